// Package figure turns what a view draws into a file for a slide: a picture (SVG or PNG), an animation
// (GIF) or a recording of a terminal (asciicast). The view draws as it does for a terminal, but on a
// smooth canvas, so that there is only one drawing of each.
package figure

import (
	"bytes"
	"image/png"

	"github.com/charmbracelet/colorprofile"

	"github.com/vernier/vernier/tui/canvas"
)

// A picture has so many cells, each twice as tall as it is wide. With its margins it is about 16:9, and
// its letters are 15 pt on a slide that it fills.
const columns, rows = 100, 27

// Margins, in cells.
const sideMargin, topMargin = 2, 1

// pngCell is the width of a cell in a PNG, in pixels. The picture is then 2080 by 1160.
const pngCell = 20

var theme = canvas.NewTheme(colorprofile.TrueColor, canvas.Light, false)

// Picture is a finished drawing.
type Picture struct{ c canvas.Canvas }

// Draw has a picture drawn.
func Draw(draw func(canvas.Canvas)) Picture {
	c := canvas.NewSmooth(columns, rows, theme)
	draw(c)
	return Picture{c}
}

// SVG returns the picture as a file of that kind. Its words stay text.
func (p Picture) SVG() []byte {
	s := newSVG(p.c)
	paint(s, p.c)
	return s.finish()
}

// PNG returns the picture as a file of that kind.
func (p Picture) PNG() ([]byte, error) {
	r, err := newRaster(p.c, pngCell)
	if err != nil {
		return nil, err
	}
	paint(r, p.c)
	var file bytes.Buffer
	err = png.Encode(&file, r.image)
	return file.Bytes(), err
}

// size is the width and height of a canvas with its margins, in the units of a surface.
func size(c canvas.Canvas) (w, h float64) {
	return float64(c.W) + 2*sideMargin, 2 * (float64(c.H) + 2*topMargin)
}
