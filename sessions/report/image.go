package report

import (
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

const imageWidth, imageHeight, legendWidth = 9 * vg.Inch, 4 * vg.Inch, 1.6 * vg.Inch

// Image draws the plot of that name, as SVG or else as PNG. It fails if the run has no such plot.
func (r *Report) Image(name string, svg bool) (io.WriterTo, error) {
	f, err := r.figure(name)
	if err != nil {
		return nil, err
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(imageWidth, imageHeight)
	if !svg {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(imageWidth, imageHeight), vgimg.UseDPI(192))}
	}
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = clip(r.Problem.Name+": "+f.Title, 90), sans(13), 10
	dress(&p.X, f.X)
	dress(&p.Y, f.Y)
	p.Add(f)
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 4, sans(9)
	for _, s := range (gallery{f}).Legend() {
		legend.Add(s.Label, s)
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Rectangle.Path())
	p.Draw(draw.Crop(whole, 10, -legendWidth-10, 10, -10))
	legend.Draw(draw.Crop(whole, imageWidth-legendWidth, 0, 0, -36))
	return canvas, nil
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func dress(to *plot.Axis, a axis) {
	var ticks plot.ConstantTicks
	for _, t := range a.Ticks {
		ticks = append(ticks, plot.Tick{Value: min(max(t.At, 0), 1), Label: t.Text})
	}
	to.Min, to.Max, to.Padding = 0, 1, 0
	to.Label.Text, to.Label.TextStyle.Font, to.Label.Padding = clip(a.Caption(), 60), sans(10), 6
	to.Tick.Marker, to.Tick.Label.Font, to.Tick.Length = ticks, sans(9), 4
}

// Plot makes a figure a plot.Plotter.
func (f *figure) Plot(c draw.Canvas, _ *plot.Plot) {
	for _, t := range f.Y.Ticks {
		c.StrokeLine2(draw.LineStyle{Color: color.Gray{Y: 0xe4}, Width: 0.5}, c.Min.X, c.Y(t.At), c.Max.X, c.Y(t.At))
	}
	for _, l := range f.Layers {
		l.paint(&c)
	}
}

// Thumbnail draws a style in a legend.
func (s style) Thumbnail(c *draw.Canvas) {
	points := []point{{0.5, 0.5}}
	switch s.shape {
	case curve:
		points = []point{{0, 0.5}, {1, 0.5}}
	case area:
		points = []point{{0, 0}, {1, 0}, {1, 1}, {0, 1}}
	}
	layer{s, points}.paint(c)
}

func (l layer) paint(c *draw.Canvas) {
	ink := color.NRGBA{uint8(l.colour >> 24), uint8(l.colour >> 16), uint8(l.colour >> 8), uint8(l.colour)}
	pen := draw.LineStyle{Color: ink, Width: 1.3}
	if l.style == limitStyle || l.shape == rules {
		pen.Width, pen.Dashes = 1, []vg.Length{4, 3}
	}
	var points []vg.Point
	for _, p := range l.points {
		at := vg.Point{X: c.X(p.x), Y: c.Y(p.y)}
		switch l.shape {
		case dots:
			c.DrawGlyphNoClip(draw.GlyphStyle{Color: ink, Radius: 2, Shape: draw.CircleGlyph{}}, at)
		case crosses:
			c.StrokeLine2(pen, at.X-2.5, at.Y-2.5, at.X+2.5, at.Y+2.5)
			c.StrokeLine2(pen, at.X-2.5, at.Y+2.5, at.X+2.5, at.Y-2.5)
		case rules:
			c.StrokeLine2(pen, at.X, c.Min.Y, at.X, c.Max.Y)
		case stubs:
			c.StrokeLine2(pen, at.X, c.Min.Y, at.X, c.Min.Y+7)
		}
		points = append(points, at)
	}
	switch l.shape {
	case curve:
		c.StrokeLines(pen, points)
	case area:
		c.FillPolygon(ink, points)
	}
}
