package plot

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
)

// Level draws a line across the chart at y.
func (ch Chart) Level(y float64, style canvas.Style) {
	if ch.area.Smooth() {
		ch.stroke([]float64{ch.X.Low, ch.X.High}, []float64{y, y}, '─', style)
	} else if engine.Finite(y) {
		ch.area.Fill(0, ch.Row(y), ch.area.W, '─', style)
	}
}

// Bar draws a level line at y from one x to just short of another, so that neighbours share no cell.
func (ch Chart) Bar(from, to, y float64, glyph rune, style canvas.Style) {
	if ch.area.Smooth() {
		ch.stroke([]float64{from, to}, []float64{y, y}, glyph, style)
		return
	}
	first, last := ch.Columns(from, to)
	ch.area.Fill(first, ch.Row(y), max(last-first, 1), glyph, style)
}

// Upright draws a vertical line at x.
func (ch Chart) Upright(x float64, glyph rune, style canvas.Style) {
	if ch.area.Smooth() {
		ch.stroke([]float64{x, x}, []float64{ch.Y.Low, ch.Y.High}, glyph, style)
		return
	}
	for row := range ch.area.H {
		ch.area.Set(ch.Column(x), row, glyph, style)
	}
}

// Stem dots a vertical line at x from one y to another. It takes no cell that is in use.
func (ch Chart) Stem(x, from, to float64, style canvas.Style) {
	if ch.area.Smooth() {
		ch.stroke([]float64{x, x}, []float64{from, to}, '┊', style)
		return
	}
	a, b := ch.Row(from), ch.Row(to)
	for row := max(min(a, b), 0); row <= min(max(a, b), ch.area.H-1); row++ {
		if cell := ch.area.At(ch.Column(x), row); cell != nil && cell.Rune == ' ' {
			ch.area.Set(ch.Column(x), row, '┊', style)
		}
	}
}

// Columns returns the columns of the plotting area from one x to another; none if either is NaN.
func (ch Chart) Columns(from, to float64) (first, last int) {
	if math.IsNaN(from + to) {
		return 0, -1
	}
	return max(ch.Column(min(from, to)), 0), min(ch.Column(max(from, to)), ch.area.W-1)
}

// XAxis draws the x axis and its labels in two rows of c, which is as wide as the chart with its
// gutter. It returns the part of the axis line that lies under the plotting area.
func (ch Chart) XAxis(c canvas.Canvas, name string, ticks []Tick) canvas.Canvas {
	gutter := c.W - ch.area.W
	c.Set(gutter-1, 0, '└', canvas.Muted)
	c.Fill(gutter, 0, c.W, '─', canvas.Muted)
	free := c.Part(0, 1, gutter-1, 1).Text(0, 0, name, canvas.Muted) + 1
	for _, t := range ticks {
		column, w := ch.Column(t.Value), canvas.Width(t.Label)
		x := min(gutter+column-w/2, c.W-w)
		if column < 0 || column >= ch.area.W || x < free {
			continue
		}
		if c.Smooth() {
			at := float64(gutter) + ch.X.At(t.Value)*float64(ch.area.W)
			tick(c, canvas.Point{X: at, Y: 0.5}, canvas.Point{X: at, Y: 0.8}, canvas.Point{X: min(at, float64(c.W+1)-float64(w)/2), Y: 1.4}, t.Label)
		} else {
			c.Set(gutter+column, 0, '┬', canvas.Muted)
			c.Text(x, 1, t.Label, canvas.Muted)
		}
		free = x + w + 1
	}
	return c.Part(gutter, 0, c.W, 1)
}

// Flag draws a glyph at x on the axis line that XAxis returned.
func (ch Chart) Flag(axis canvas.Canvas, x float64, glyph rune, style canvas.Style) {
	Chart{ch.X, Axis{High: 1}, axis}.Point(x, 1, glyph, style)
}

// Span draws the axis line that XAxis returned with another glyph, from one x to another.
func (ch Chart) Span(axis canvas.Canvas, from, to float64, glyph rune, style canvas.Style) {
	if axis.Smooth() {
		Chart{ch.X, Axis{High: 1}, axis}.Bar(from, to, 1, glyph, style)
		return
	}
	first, last := ch.Columns(from, to)
	axis.Fill(first, 0, last-first+1, glyph, style)
}
