package figure

import (
	"image"
	"image/color"
	"image/draw"
	"math"

	"codeberg.org/go-fonts/liberation/liberationmonobold"
	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"git.sr.ht/~sbinet/gg"
	"github.com/golang/freetype/truetype"
	"golang.org/x/image/font"
	"golang.org/x/image/math/fixed"

	"github.com/vernier/vernier/tui/canvas"
)

// raster paints on an image.
type raster struct {
	image *image.RGBA
	dc    *gg.Context
	// cell is the width of one in pixels.
	cell float64
	// faces holds the font by whether it is bold.
	faces map[bool]font.Face
}

// newRaster returns a blank image for canvases of the size of c.
func newRaster(c canvas.Canvas, cell float64) (*raster, error) {
	w, h := size(c)
	r := &raster{image: image.NewRGBA(image.Rect(0, 0, int(w*cell), int(h*cell))), cell: cell, faces: map[bool]font.Face{}}
	r.dc = gg.NewContextForRGBA(r.image)
	for bold, file := range map[bool][]byte{false: liberationmonoregular.TTF, true: liberationmonobold.TTF} {
		parsed, err := truetype.Parse(file)
		if err != nil {
			return nil, err
		}
		r.faces[bold] = truetype.NewFace(parsed, &truetype.Options{Size: fontSize * cell})
	}
	r.clear()
	return r, nil
}

func (r *raster) clear() {
	draw.Draw(r.image, r.image.Rect, image.NewUniform(paper), image.Point{}, draw.Src)
}

func (r *raster) trace(path []point) {
	r.dc.NewSubPath()
	for _, p := range path {
		r.dc.LineTo(p.x*r.cell, p.y*r.cell)
	}
}

func (r *raster) fill(paths [][]point, colour color.RGBA) {
	r.dc.SetColor(colour)
	for _, path := range paths {
		r.trace(path)
		r.dc.ClosePath()
	}
	r.dc.Fill()
}

func (r *raster) stroke(paths [][]point, p pen, colour color.RGBA) {
	r.dc.SetColor(colour)
	for _, path := range paths {
		r.trace(path)
	}
	r.dc.SetLineWidth(p.width * r.cell)
	if p.dash > 0 {
		r.dc.SetDash(p.dash * r.cell)
	}
	r.dc.Stroke()
	r.dc.SetDash()
}

func (r *raster) text(at point, words string, bold bool, colour color.RGBA) {
	d := font.Drawer{Dst: r.image, Src: image.NewUniform(colour), Face: r.faces[bold]}
	for _, letter := range words {
		d.Dot = fixed.P(int(math.Round(at.x*r.cell)), int(math.Round(at.y*r.cell)))
		d.DrawString(string(letter))
		at.x += float64(canvas.Width(string(letter)))
	}
}
