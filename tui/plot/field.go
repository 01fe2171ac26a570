package plot

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
)

// Field is values on an even grid that spans a chart: rows of W values, from the bottom up.
type Field struct {
	W      int
	Values []float64
}

// at interpolates at shares of the grid's width and height.
func (f Field) at(x, y float64) float64 {
	h := len(f.Values) / max(f.W, 1)
	if f.W < 2 || h < 2 {
		return math.NaN()
	}
	x, y = x*float64(f.W-1), y*float64(h-1)
	i, j := min(int(x), f.W-2), min(int(y), h-2)
	x, y = x-float64(i), y-float64(j)
	low, high := f.Values[j*f.W+i:], f.Values[(j+1)*f.W+i:]
	below, above := low[0]+x*(low[1]-low[0]), high[0]+x*(high[1]-high[0])
	return below + y*(above-below)
}

// Scale sorts values into the levels of a heat map.
type Scale struct {
	// Edges rise from the least value to the greatest, and bound the levels. There are none if no
	// value was finite.
	Edges []float64
	// Falling makes the lowest values the brightest.
	Falling bool
}

// NewScale spends most levels near the bright end. Each edge lies between where equal steps and
// equal areas would put it, nearer the brighter: steps alone would waste the colours on one steep
// wall, and areas alone on a plain's ripples.
func NewScale(levels int, falling bool, layers ...[]float64) Scale {
	var all Extent
	var sample []float64
	for _, values := range layers {
		all.Add(values...)
		for i := 0; i < len(values); i += len(values)/200 | 1 {
			if math.Abs(values[i]) <= largest {
				sample = append(sample, values[i])
			}
		}
	}
	scale := Scale{Falling: falling}
	if len(sample) == 0 {
		return scale
	}
	slices.Sort(sample)
	for k := range levels + 1 {
		byArea, bySteps := sample[k*(len(sample)-1)/levels], all.Low+(all.High-all.Low)*float64(k)/float64(levels)
		low, high, share := min(byArea, bySteps), max(byArea, bySteps), 0.8
		if falling {
			share = 0.2
		}
		scale.Edges = append(scale.Edges, low+share*(high-low))
	}
	scale.Edges[0], scale.Edges[levels] = all.Low, all.High
	return scale
}

// flat reports whether the values differ by no more than rounding does.
func (s Scale) flat() bool {
	low, high := s.Edges[0], s.Edges[len(s.Edges)-1]
	return high-low <= 1e-13*math.Abs(high)
}

func (s Scale) level(v float64) int {
	inner := s.Edges[1 : len(s.Edges)-1]
	k, _ := slices.BinarySearch(inner, v)
	if s.flat() {
		return len(inner) / 2
	} else if s.Falling {
		return len(inner) - k
	}
	return k
}

// Draw draws the scale as an upright bar with the brightest level on top, and beside it the value
// in the middle of each level.
func (s Scale) Draw(c canvas.Canvas) {
	levels := len(s.Edges) - 1
	if levels < 1 {
		return
	}
	resolution, size := math.Inf(1), max(math.Abs(s.Edges[0]), math.Abs(s.Edges[levels]))
	for k := range levels {
		resolution = min(resolution, s.Edges[k+1]-s.Edges[k])
	}
	rows, last := min(c.H, levels*min(max(c.H/levels, 1), 2)), -1
	for row := range rows {
		level := levels - 1 - row*levels/rows
		if rows < levels {
			level = (levels - 1) * (rows - 1 - row) / max(rows-1, 1)
		}
		c.Heat(0, row, level)
		c.Heat(1, row, level)
		if k := level; level != last {
			if s.Falling {
				k = levels - 1 - level
			}
			c.Text(3, row, Fixed(s.Edges[k]/2+s.Edges[k+1]/2, resolution/2, size), canvas.Muted)
		}
		last = level
	}
}

// Heat paints the whole plotting area, but for the cells where the field is not finite.
func (ch Chart) Heat(f Field, scale Scale) {
	if ch.area.Smooth() {
		ch.fillLevels(f, scale)
		return
	}
	for row := range ch.area.H {
		for column := range ch.area.W {
			v := f.at((float64(column)+0.5)/float64(ch.area.W), 1-(float64(row)+0.5)/float64(ch.area.H))
			if engine.Finite(v) && scale.Edges != nil {
				ch.area.Heat(column, row, scale.level(v))
			}
		}
	}
}

// Patch paints a rectangle, given by its least and greatest corner, as a heat map paints a value.
func (ch Chart) Patch(low, high [2]float64, value float64, scale Scale) {
	if !engine.Finite(value) || scale.Edges == nil {
		return
	}
	if ch.area.Smooth() {
		a, b := ch.unit(low[0], low[1]), ch.unit(high[0], high[1])
		ch.fill([]vg.Point{a, {X: b.X, Y: a.Y}, b, {X: a.X, Y: b.Y}}, canvas.HeatTint(scale.level(value)))
		return
	}
	for row := ch.Row(high[1]); row <= ch.Row(low[1]); row++ {
		for column, last := ch.Columns(low[0], high[0]); column <= last; column++ {
			ch.area.Heat(column, row, scale.level(value))
		}
	}
}

// Shade tints the inside of a convex polygon.
func (ch Chart) Shade(corners [][2]float64) {
	if ch.area.Smooth() {
		var placed []vg.Point
		for _, p := range corners {
			placed = append(placed, ch.unit(p[0], p[1]))
		}
		ch.fill(placed, canvas.Shaded)
		return
	}
	for row := range ch.area.H {
		y := ch.Y.High - (ch.Y.High-ch.Y.Low)*(4*float64(row)+1.5)/float64(4*ch.area.H-1)
		var across Extent
		for i, p := range corners {
			if q := corners[(i+1)%len(corners)]; p[1] < y != (q[1] < y) {
				across.Add(p[0] + (y-p[1])/(q[1]-p[1])*(q[0]-p[0]))
			}
		}
		for column, last := ch.Columns(across.Low, across.High); across.Any && column <= last; column++ {
			ch.area.At(column, row).Style |= canvas.Shaded
		}
	}
}

// Outline dots the edge of the region where the field is positive.
func (ch Chart) Outline(f Field, style canvas.Style) {
	w, h := 2*ch.area.W, 4*ch.area.H
	if f.Values == nil {
		return
	}
	if ch.area.Smooth() {
		_, edge := f.region(0, 1)
		ch.add(canvas.Shape{Kind: canvas.Stroke, Glyph: '⠒', Style: style}, edge...)
		return
	}
	above := make([]bool, w)
	for y := range h {
		for x := range w {
			inside := f.at(float64(x)/float64(w-1), 1-float64(y)/float64(h-1)) > 0
			if x > 0 && inside != above[x-1] || y > 0 && inside != above[x] {
				ch.dot(x, y, pen{style, '+'})
			}
			above[x] = inside
		}
	}
}

// Dashes draws one in so many dots of a straight line, or in ASCII a glyph for each. The ends may
// lie far outside the chart.
func (ch Chart) Dashes(from, to [2]float64, every int, ascii rune, style canvas.Style) {
	if ch.area.Smooth() {
		glyph := '⠂'
		if every == 1 {
			glyph = '⠒'
		}
		ch.stroke([]float64{from[0], to[0]}, []float64{from[1], to[1]}, glyph, style)
		return
	}
	w, h := float64(2*ch.area.W-1), float64(4*ch.area.H-1)
	x, y := ch.X.At(from[0])*w, (1-ch.Y.At(from[1]))*h
	dx, dy := ch.X.At(to[0])*w-x, (1-ch.Y.At(to[1]))*h-y
	steps := math.Ceil(max(math.Abs(dx), math.Abs(dy), 1))
	for k := 0.0; k <= steps && steps < 1e5; k += float64(every) {
		ch.dot(int(math.Round(x+dx*k/steps)), int(math.Round(y+dy*k/steps)), pen{style, ascii})
	}
}

// Point draws a glyph at a point, unless that is off the chart.
func (ch Chart) Point(x, y float64, glyph rune, style canvas.Style) {
	if ch.area.Smooth() {
		ch.marker(ch.unit(x, y), glyph, style)
	} else {
		ch.area.Set(ch.Column(x), ch.Row(y), glyph, style)
	}
}

// Curve is Line with a glyph of its own in ASCII, to tell it from another.
func (ch Chart) Curve(xs, ys []float64, ascii rune, style canvas.Style) {
	ch.join(xs, ys, pen{style, ascii})
}
