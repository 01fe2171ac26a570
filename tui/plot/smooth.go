package plot

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
)

// On a smooth canvas a chart draws shapes in place of dots. They are made in the unit square, and clipped to it.
var unitSquare = draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: 1, Y: 1}}}

// unit is a point's place in the unit square, or near enough to it for clipping to stay exact.
func (ch Chart) unit(x, y float64) vg.Point {
	near := func(at float64) vg.Length { return vg.Length(min(max(at, -1e6), 1e6)) }
	return vg.Point{X: near(ch.X.At(x)), Y: near(ch.Y.At(y))}
}

// depth is how far a height in the unit square lies below the top of the area, in rows. The square begins in the
// middle of the first row, so that a label or a symbol at its top stays clear of the title.
func (ch Chart) depth(height float64) float64 { return 0.5 + (1-height)*(float64(ch.area.H)-0.5) }

// stretches cuts the indices of some lists into the runs at which all are finite.
func stretches(lists ...[]float64) (runs [][]int) {
	n := math.MaxInt
	for _, list := range lists {
		n = min(n, len(list))
	}
	for i, joined := 0, false; i < n; i++ {
		finite := true
		for _, list := range lists {
			finite = finite && engine.Finite(list[i])
		}
		if finite && !joined {
			runs = append(runs, nil)
		}
		if joined = finite; finite {
			runs[len(runs)-1] = append(runs[len(runs)-1], i)
		}
	}
	return runs
}

// add puts a shape on the chart. It leaves out the paths that have a point with no place.
func (ch Chart) add(s canvas.Shape, paths ...[]vg.Point) {
	for _, path := range paths {
		placed, sum := make([]canvas.Point, len(path)), 0.0
		for i, p := range path {
			placed[i] = canvas.Point{X: float64(p.X) * float64(ch.area.W), Y: ch.depth(float64(p.Y))}
			sum += placed[i].X + placed[i].Y
		}
		if len(path) > 0 && engine.Finite(sum) {
			s.Paths = append(s.Paths, placed)
		}
	}
	ch.area.Add(s)
}

// stroke joins points with a line like the glyph, and leaves a gap at each that is not finite.
func (ch Chart) stroke(xs, ys []float64, glyph rune, style canvas.Style) {
	var lines [][]vg.Point
	for _, run := range stretches(xs, ys) {
		line := make([]vg.Point, len(run))
		for k, i := range run {
			line[k] = ch.unit(xs[i], ys[i])
		}
		lines = append(lines, line)
	}
	ch.add(canvas.Shape{Kind: canvas.Stroke, Glyph: glyph, Style: style}, unitSquare.ClipLinesXY(lines...)...)
}

// Frame draws the sides of a rectangle, given by its least and greatest corner, on a smooth canvas.
func (ch Chart) Frame(low, high [2]float64, style canvas.Style) {
	ch.stroke([]float64{low[0], high[0], high[0], low[0], low[0]}, []float64{low[1], low[1], high[1], high[1], low[1]}, '─', style)
}

// fill tints a polygon of the unit square.
func (ch Chart) fill(corners []vg.Point, tint canvas.Style) {
	ch.add(canvas.Shape{Kind: canvas.Area, Style: tint}, unitSquare.ClipPolygonXY(corners))
}

// fillBetween tints the area between two curves, from one x to another.
func (ch Chart) fillBetween(xs, lower, upper []float64, from, to float64, tint canvas.Style) {
	if math.IsNaN(from + to) {
		return
	}
	a, b, window := ch.unit(from, 0).X, ch.unit(to, 0).X, unitSquare
	window.Min.X, window.Max.X = min(a, b), max(a, b)
	for _, run := range stretches(xs, lower, upper) {
		corners := make([]vg.Point, 2*len(run))
		for k, i := range run {
			corners[k], corners[len(corners)-1-k] = ch.unit(xs[i], upper[i]), ch.unit(xs[i], lower[i])
		}
		ch.fill(window.ClipPolygonX(corners), tint)
	}
}

// marker draws a glyph at a place in the unit square, and not elsewhere.
func (ch Chart) marker(at vg.Point, glyph rune, style canvas.Style) {
	if unitSquare.Contains(at) {
		ch.add(canvas.Shape{Kind: canvas.Marker, Glyph: glyph, Style: style}, []vg.Point{at})
	}
}

// tick draws a short line on c from a point of an axis, and a label at another.
func tick(c canvas.Canvas, from, to, middle canvas.Point, label string) {
	c.Add(canvas.Shape{Kind: canvas.Stroke, Glyph: '─', Style: canvas.Muted, Paths: [][]canvas.Point{{from, to}}})
	c.Add(canvas.Shape{Kind: canvas.Label, Text: label, Style: canvas.Muted, Paths: [][]canvas.Point{{middle}}})
}

// region is where sign·(value − level) is positive, in the unit square, by marching squares. Its
// areas leave out each square of the grid that has an unknown corner. Edge is its border within the grid.
func (f Field) region(level, sign float64) (areas, edge [][]vg.Point) {
	h := len(f.Values) / max(f.W, 1)
	at := func(i, j int) vg.Point {
		return vg.Point{X: vg.Length(i) / vg.Length(f.W-1), Y: vg.Length(j) / vg.Length(h-1)}
	}
	for j := range h - 1 {
		wholeSoFar := false
		for i := range f.W - 1 {
			var corners [4]vg.Point
			var heights [4]float64
			for k, d := range [4][2]int{{0, 0}, {1, 0}, {1, 1}, {0, 1}} {
				corners[k], heights[k] = at(i+d[0], j+d[1]), sign*(f.Values[(j+d[1])*f.W+i+d[0]]-level)
			}
			area, cuts := positivePart(corners, heights)
			whole := area != nil && cuts == nil
			if last := len(areas) - 1; whole && wholeSoFar {
				areas[last][1], areas[last][2] = area[1], area[2]
			} else if area != nil {
				areas, edge = append(areas, area), append(edge, cuts...)
			}
			wholeSoFar = whole
		}
	}
	return areas, edge
}

// positivePart is the part of a square in which heights, interpolated along its sides, are positive, and
// the lines that cut it off.
func positivePart(corners [4]vg.Point, heights [4]float64) (area []vg.Point, cuts [][]vg.Point) {
	if !engine.Finite(heights[0] + heights[1] + heights[2] + heights[3]) {
		return nil, nil
	}
	var exits []int
	for k, here := range heights {
		next := heights[(k+1)%4]
		if here > 0 {
			area = append(area, corners[k])
		}
		if here > 0 && next <= 0 {
			exits = append(exits, len(area))
		}
		if here > 0 != (next > 0) {
			area = append(area, corners[k].Add(corners[(k+1)%4].Sub(corners[k]).Scale(vg.Length(here/(here-next)))))
		}
	}
	for _, k := range exits {
		cuts = append(cuts, []vg.Point{area[k], area[(k+1)%len(area)]})
	}
	return area, cuts
}

// fillLevels paints a heat map as filled contours, from the darkest level up.
func (ch Chart) fillLevels(f Field, scale Scale) {
	levels := len(scale.Edges) - 1
	for level := range levels {
		edge, sign := scale.Edges[level], 1.0
		if scale.Falling {
			edge, sign = scale.Edges[levels-level], -1
		}
		if scale.flat() && level != scale.level(edge) {
			continue
		} else if level == 0 || scale.flat() {
			edge = -sign * largest
		}
		areas, _ := f.region(edge, sign)
		ch.add(canvas.Shape{Kind: canvas.Area, Style: canvas.HeatTint(level)}, areas...)
	}
}
