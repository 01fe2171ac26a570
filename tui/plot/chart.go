package plot

import (
	"math"
	"slices"

	"github.com/NimbleMarkets/ntcharts/canvas/runes"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/tui/canvas"
)

// Chart is a plotting area of two by four dots a cell. What is drawn later covers the rest.
type Chart struct {
	X, Y Axis
	area canvas.Canvas
}

// pen is how dots are drawn; in ASCII a dot takes its whole cell.
type pen struct {
	style canvas.Style
	ascii rune
}

// dots holds the braille rune of each single dot, by column and row.
var dots = func() (table [2][4]rune) {
	for x := range table {
		for y := range table[x] {
			grid := runes.NewPatternDotsGrid(2, 4)
			grid.Set(x, y)
			table[x][y] = grid.BraillePatterns()[0][0]
		}
	}
	return table
}()

func yTicks(y Axis, rows int) []Tick { return y.Ticks(min((rows+1)/2, 7)) }

// Gutter is the width that a y axis of so many rows needs. Stacked charts share the widest.
func Gutter(y Axis, rows int) int { return gutterFor(yTicks(y, rows)) }

func gutterFor(ticks []Tick) int {
	w := 5
	for _, tick := range ticks {
		w = max(w, canvas.Width(tick.Label))
	}
	return w + 1
}

// New draws the y axis in the first gutter columns of c, and returns the chart beside it.
func New(c canvas.Canvas, x, y Axis, gutter int) Chart { return frame(c, x, y, yTicks(y, c.H), gutter) }

// Labelled is New for a y axis with ticks of the caller's.
func Labelled(c canvas.Canvas, x, y Axis, ticks []Tick) Chart {
	return frame(c, x, y, ticks, min(gutterFor(ticks), max(c.W/3, 1)))
}

func frame(c canvas.Canvas, x, y Axis, ticks []Tick, gutter int) Chart {
	ch := Chart{x, y, c.Part(gutter, 0, c.W, c.H)}
	for row := range c.H {
		c.Set(gutter-1, row, '│', canvas.Muted)
	}
	taken := map[int]bool{}
	for _, t := range ticks {
		row := ch.Row(t.Value)
		switch {
		case taken[row] || c.At(gutter-1, row) == nil:
		case c.Smooth():
			label, line, at := canvas.Shorten(t.Label, gutter-1), float64(gutter)-0.5, ch.depth(y.At(t.Value))
			tick(c, canvas.Point{X: line, Y: at}, canvas.Point{X: line - 0.4, Y: at}, canvas.Point{X: line - 0.7 - float64(canvas.Width(label))/2, Y: min(at, float64(c.H)-0.25)}, label)
		default:
			c.Part(0, 0, gutter-1, c.H).Right(gutter-1, row, t.Label, canvas.Muted)
			c.Set(gutter-1, row, '┤', canvas.Muted)
		}
		taken[row] = true
	}
	return ch
}

// scale turns a position into one of n dots. Positions far outside, and NaN, stay just outside.
func scale(at float64, n int) int {
	if !(at > -1) {
		return -n - 4
	}
	return int(math.Round(min(at, 2) * float64(n-1)))
}

func (ch Chart) dotX(x float64) int { return scale(ch.X.At(x), 2*ch.area.W) }
func (ch Chart) dotY(y float64) int { return scale(1-ch.Y.At(y), 4*ch.area.H) }

// Area is the plotting area.
func (ch Chart) Area() canvas.Canvas { return ch.area }

// Column is the column of the plotting area in which x lies.
func (ch Chart) Column(x float64) int { return ch.dotX(x) >> 1 }

// Row is the row of the plotting area in which y lies.
func (ch Chart) Row(y float64) int { return ch.dotY(y) >> 2 }

func (ch Chart) dot(x, y int, p pen) {
	cell := ch.area.At(x>>1, y>>2)
	if cell == nil {
		return
	}
	r := dots[x&1][y&3]
	if ch.area.Theme.ASCII {
		r = p.ascii
	} else if cell.Style.Untinted() == p.style && runes.IsBraillePattern(cell.Rune) {
		r |= cell.Rune
	}
	ch.area.Set(x>>1, y>>2, r, p.style)
}

// Scatter draws points as dots.
func (ch Chart) Scatter(xs, ys []float64, style canvas.Style) {
	for i, y := range ys {
		if ch.area.Smooth() {
			ch.Point(xs[i], y, '·', style)
		} else {
			ch.dot(ch.dotX(xs[i]), ch.dotY(y), pen{style, '.'})
		}
	}
}

// Line joins points, and leaves a gap at each that is not finite.
func (ch Chart) Line(xs, ys []float64, style canvas.Style) { ch.join(xs, ys, pen{style, '*'}) }

func (ch Chart) join(xs, ys []float64, p pen) {
	if ch.area.Smooth() {
		ch.stroke(xs, ys, '⠒', p.style)
		return
	}
	lastX, lastY, joined := 0, 0, false
	for i := range min(len(xs), len(ys)) {
		x, y := xs[i], ys[i]
		if !engine.Finite(x + y) {
			joined = false
			continue
		}
		toX, toY := ch.dotX(x), ch.dotY(y)
		if !joined {
			lastX, lastY = toX, toY
		} else if toX == lastX && toY == lastY {
			continue
		}
		dx, dy := toX-lastX, toY-lastY
		steps := max(dx, -dx, dy, -dy, 1)
		for k := range steps + 1 {
			share := float64(k) / float64(steps)
			ch.dot(lastX+int(math.Round(share*float64(dx))), lastY+int(math.Round(share*float64(dy))), p)
		}
		lastX, lastY, joined = toX, toY, true
	}
}

// Band tints the area between two curves over the same increasing xs. Where tints do not show, it dots the two edges.
func (ch Chart) Band(xs, lower, upper []float64) {
	if ch.area.Smooth() {
		ch.fillBetween(xs, lower, upper, ch.X.Low, ch.X.High, canvas.Banded)
		return
	}
	for column := range ch.area.W {
		x := ch.X.Low + (ch.X.High-ch.X.Low)*(2*float64(column)+0.5)/float64(2*ch.area.W-1)
		low, high := Interpolate(xs, lower, x), Interpolate(xs, upper, x)
		switch top, bottom := ch.dotY(high), ch.dotY(low); {
		case !engine.Finite(low + high):
		case ch.area.Theme.Shades:
			ch.tint(column, top, bottom)
		case column%2 == 0:
			ch.dot(2*column, top, pen{canvas.Band, '.'})
			ch.dot(2*column, bottom, pen{canvas.Band, '.'})
		}
	}
}

// tint covers a column from one row of dots down to another. Within a single cell, or in ASCII, it covers whole cells.
func (ch Chart) tint(column, top, bottom int) {
	for row := max(top>>2, 0); row <= min(bottom>>2, ch.area.H-1); row++ {
		cell := ch.area.At(column, row)
		cell.Style |= canvas.Banded
		switch {
		case top>>2 == bottom>>2 || ch.area.Theme.ASCII:
		case row == top>>2:
			cell.Edge = int8(4-top&3) % 4
		case row == bottom>>2:
			cell.Edge = -int8(bottom&3+1) % 4
		}
	}
}

// Interpolate is the height at x of a curve over increasing xs, or NaN outside it.
func Interpolate(xs, ys []float64, x float64) float64 {
	i, exact := slices.BinarySearch(xs, x)
	switch {
	case i >= min(len(xs), len(ys)) || i == 0 && !exact:
		return math.NaN()
	case exact:
		return ys[i]
	}
	return ys[i-1] + (x-xs[i-1])/(xs[i]-xs[i-1])*(ys[i]-ys[i-1])
}

// Mark draws a glyph at a point. A value beyond the y axis shows as an arrow at the edge.
func (ch Chart) Mark(x, y float64, glyph rune, style canvas.Style) {
	if math.IsNaN(y) {
		return
	}
	if row := ch.Row(y); row < 0 {
		glyph = '↑'
	} else if row >= ch.area.H {
		glyph = '↓'
	}
	ch.Point(x, min(max(y, ch.Y.Low), ch.Y.High), glyph, style)
}

// SafeBand is Band with another tint from one x to another. If only is set, it leaves out the rest of the
// band. Where tints do not show, it draws the two ends in the style edge.
func (ch Chart) SafeBand(xs, lower, upper []float64, from, to float64, edge canvas.Style, only bool) {
	if ch.area.Smooth() {
		if !only {
			ch.Band(xs, lower, upper)
		}
		ch.fillBetween(xs, lower, upper, from, to, canvas.Shaded)
		return
	}
	ch.Band(xs, lower, upper)
	if !ch.area.Theme.Shades {
		ch.Upright(from, '┊', edge)
		ch.Upright(to, '┊', edge)
	}
	first, last := ch.Columns(from, to)
	for row := range ch.area.H {
		for column := range ch.area.W {
			switch cell := ch.area.At(column, row); {
			case cell.Style&canvas.Banded == 0:
			case column >= first && column <= last:
				cell.Style = cell.Style&^canvas.Banded | canvas.Shaded
			case only:
				cell.Style &^= canvas.Banded
			}
		}
	}
}
