package report

import (
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sheet is a grid of charts under one title. They share a legend, in which each label has one colour.
type Sheet struct {
	Title, Subtitle string
	Charts          []Chart
}

// Chart is some series on a pair of axes.
type Chart struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	Series                []Series
}

// Series is a curve, or marks. One without a label is grey, and is left out of the legend.
type Series struct {
	Label string
	Mark  Mark
	X, Y  []float64
	// Low and High are nil, or a band around a curve, or a bar through each mark.
	Low, High []float64
}

// Mark says how a series is drawn.
type Mark int

// The marks.
const (
	Curve   = Mark(curve)
	Dots    = Mark(dots)
	Crosses = Mark(crosses)
)

// seriesColours begins with Okabe and Ito's, which the colour-blind can tell apart.
var seriesColours = []uint32{0x0072b2, 0xd55e00, 0x009e73, 0xe69f00, 0xcc79a7, 0x56b4e9, 0x1c2530, 0x7b3fc4, 0x8c6d31, 0x9db300, 0xe0218a, 0x7f8c99}

const chartWidth, chartHeight, sheetHead, sheetMargin = 3.6 * vg.Inch, 2.9 * vg.Inch, 0.85 * vg.Inch, 12

// Image draws the sheet as SVG, or else as PNG.
func (s *Sheet) Image(svg bool) io.WriterTo {
	columns := min(len(s.Charts), 3)
	if len(s.Charts)%4 == 0 {
		columns = min(len(s.Charts)/2, 4)
	}
	rows := (len(s.Charts) + columns - 1) / columns
	width := vg.Length(max(columns, 2))*chartWidth + legendWidth
	height := vg.Length(rows)*chartHeight + sheetHead
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if !svg {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Rectangle.Path())
	pen := text.Style{Color: color.Black, Font: sans(13), Handler: plot.DefaultTextHandler}
	whole.FillText(pen, vg.Point{X: sheetMargin, Y: height - 22}, s.Title)
	pen.Color, pen.Font, pen.YAlign = color.Gray{Y: 0x60}, sans(9), text.YTop
	whole.FillText(pen, vg.Point{X: sheetMargin, Y: height - 29}, s.Subtitle)

	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding, legend.TextStyle.Font = true, true, 4, sans(9)
	var labels []string
	styleOf := func(series Series) style {
		look := style{shape: shape(series.Mark), colour: 0xb4bac2ff}
		if series.Label == "" {
			return look
		}
		isNew := !slices.Contains(labels, series.Label)
		if isNew {
			labels = append(labels, series.Label)
		}
		look.colour = seriesColours[slices.Index(labels, series.Label)%len(seriesColours)]<<8 | 0xff
		if isNew {
			legend.Add(series.Label, look)
		}
		return look
	}
	grid := draw.Crop(whole, sheetMargin, -legendWidth-sheetMargin, sheetMargin, -sheetHead)
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: sheetMargin, PadY: sheetMargin}
	for i, chart := range s.Charts {
		f, p := chart.figure(styleOf), plot.New()
		p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = chart.Title, sans(11), 6
		dress(&p.X, f.X)
		dress(&p.Y, f.Y)
		p.Add(f)
		p.Draw(tiles.At(grid, i%columns, i/columns))
	}
	legend.Draw(draw.Crop(whole, width-legendWidth, 0, 0, -sheetHead-18))
	return canvas
}

func (c Chart) figure(styleOf func(Series) style) *figure {
	var xs, ys []float64
	for _, s := range c.Series {
		xs, ys = append(xs, s.X...), slices.Concat(ys, s.Y, s.Low, s.High)
	}
	f := &figure{X: axisOver(xs, c.LogX, c.XLabel), Y: axisOver(ys, c.LogY, c.YLabel)}
	for _, s := range c.Series {
		look := styleOf(s)
		if s.Mark == Curve && s.Low != nil {
			back := pairs(s.X, s.High)
			slices.Reverse(back)
			f.add(style{shape: area, colour: look.colour&^0xff | 0x26}, append(pairs(s.X, s.Low), back...))
			continue
		}
		for i := range s.Low {
			f.add(style{shape: curve, colour: look.colour&^0xff | 0x80}, []point{{s.X[i], s.Low[i]}, {s.X[i], s.High[i]}})
		}
	}
	for _, s := range c.Series {
		f.add(styleOf(s), pairs(s.X, s.Y))
	}
	return f
}

// axisOver holds the values with a little room; on a log scale, those above 0.
func axisOver(values []float64, log bool, label string) (a axis) {
	const roomShare = 0.03
	var e extent
	for _, x := range values {
		if log {
			x = math.Log(x)
		}
		e.add(x)
	}
	room := roomShare * (e.high - e.low)
	if room == 0 {
		room = 1
	}
	if a = linearAxis(e.low-room, e.high+room, 0); log {
		a = roundLogAxis(math.Exp(e.low-room), math.Exp(e.high+room))
	}
	a.Label = label
	return a
}

// roundLogAxis has ticks at 1, 2 and 5 times a power of ten where even ones would crowd at the top.
func roundLogAxis(low, high float64) axis {
	a := logAxis(low, high)
	if high > 8*low && high < 100*low {
		a.Ticks = nil
		for x := roundStep(low); x <= high; x = roundStep(1.5 * x) {
			a.Ticks = append(a.Ticks, tick{a.place(x), figures(x, 1)})
		}
	}
	return a
}

func pairs(xs, ys []float64) []point {
	points := make([]point, len(xs))
	for i := range xs {
		points[i] = point{xs[i], ys[i]}
	}
	return points
}
