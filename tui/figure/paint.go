package figure

import (
	"image/color"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
)

// point is a position on a surface, in cell widths from its top left corner.
type point struct{ x, y float64 }

func place(x, y float64) point { return point{x + sideMargin, 2 * (y + topMargin)} }

// pen is a line's width, and the length of its dashes and gaps if it has any.
type pen struct{ width, dash float64 }

// surface is a kind of file to paint on. Lengths are in cell widths.
type surface interface {
	fill(paths [][]point, colour color.RGBA)
	stroke(paths [][]point, p pen, colour color.RGBA)
	// text draws words from a point on their baseline, a cell to a letter.
	text(at point, words string, bold bool, colour color.RGBA)
}

// fontSize makes a letter of a usual monospaced font one cell wide. Baseline lies so far below the middle of a row.
const fontSize, baseline = 1 / 0.6, 0.5

// paint draws the cells' backgrounds and lines, then the shapes, and the cells' words and symbols on top.
func paint(s surface, c canvas.Canvas) {
	for y := range c.H {
		paintBackgrounds(s, c, y)
	}
	paintLines(s, c)
	for _, shape := range c.Shapes() {
		paintShape(s, shape)
	}
	for y := range c.H {
		paintGlyphs(s, c, y)
	}
}

func paintShape(s surface, shape canvas.Shape) {
	paths := make([][]point, len(shape.Paths))
	for i, path := range shape.Paths {
		for _, p := range path {
			paths[i] = append(paths[i], place(p.X, p.Y))
		}
	}
	at, colour, bold := paths[0][0], ink(shape.Style), shape.Style&canvas.Bold != 0
	switch shape.Kind {
	case canvas.Stroke:
		s.stroke(paths, lines[shape.Glyph].pen, colour)
	case canvas.Area:
		s.fill(paths, tint(shape.Style))
	case canvas.Marker:
		if paintSymbol(s, at, shape.Glyph, shape.Style) {
			break
		}
		if p := shape.Paths[0][0]; shape.Style&canvas.Reverse != 0 {
			s.fill(rectangle(p.X-0.6, p.Y-0.4, p.X+0.6, p.Y+0.4), colour)
			colour = paper
		}
		s.text(point{at.x - 0.5, at.y + baseline}, string(shape.Glyph), bold, colour)
	case canvas.Label:
		s.text(point{at.x - float64(canvas.Width(shape.Text))/2, at.y + baseline}, shape.Text, bold, colour)
	}
}

// reversed reports whether a cell has its ink for a background. A symbol is enlarged instead.
func reversed(cell *canvas.Cell) bool {
	_, symbol := symbols[cell.Rune]
	return cell.Style&canvas.Reverse != 0 && !symbol
}

func rectangle(left, top, right, bottom float64) [][]point {
	return [][]point{{place(left, top), place(right, top), place(right, bottom), place(left, bottom)}}
}

func paintBackgrounds(s surface, c canvas.Canvas, y int) {
	background := func(x int) color.RGBA {
		if cell := c.At(x, y); reversed(cell) {
			return ink(cell.Style)
		}
		return tint(c.At(x, y).Style)
	}
	for from, to := 0, 0; from < c.W; from = to {
		for to < c.W && background(to) == background(from) {
			to++
		}
		if background(from) != paper {
			s.fill(rectangle(float64(from), float64(y), float64(to), float64(y+1)), background(from))
		}
	}
}

// paintLines draws the runes that are parts of lines. It joins neighbours, so that no seam shows and dashes run on.
func paintLines(s surface, c canvas.Canvas) {
	type look struct {
		pen    pen
		colour color.RGBA
	}
	// follow draws along one row or column of n cells, from half a cell to half a cell.
	follow := func(n int, cell func(i int) *canvas.Cell, arms string, at func(along float64) point) {
		lookAt := func(half int) look {
			here, side := cell(half/2), half%2
			if _, symbol := symbols[here.Rune]; symbol { // a neighbour's line runs on to its middle
				here, side = cell(half/2+2*side-1), 1-side
			}
			if here == nil || !strings.Contains(lines[here.Rune].arms, arms[side:side+1]) {
				return look{}
			}
			return look{lines[here.Rune].pen, ink(here.Style)}
		}
		for from, to := 0, 0; from < 2*n; from = to {
			l := lookAt(from)
			for to < 2*n && lookAt(to) == l {
				to++
			}
			if l != (look{}) {
				s.stroke([][]point{{at(float64(from) / 2), at(float64(to) / 2)}}, l.pen, l.colour)
			}
		}
	}
	for y := range c.H {
		follow(c.W, func(x int) *canvas.Cell { return c.At(x, y) }, "lr", func(x float64) point { return place(x, float64(y)+0.5) })
	}
	for x := range c.W {
		follow(c.H, func(y int) *canvas.Cell { return c.At(x, y) }, "ud", func(y float64) point { return place(float64(x)+0.5, y) })
	}
}

// paintGlyphs draws a row's symbols and blocks, and each run of its words in one style.
func paintGlyphs(s surface, c canvas.Canvas, y int) {
	top := float64(y)
	for x := 0; x < c.W; x++ {
		cell, left := c.At(x, y), float64(x)
		switch r := cell.Rune; {
		case isBlock(r):
			s.fill(rectangle(left, top+float64('█'-r)/8, left+1, top+1), ink(cell.Style))
		case !isLetter(r):
			paintSymbol(s, place(left+0.5, top+0.5), r, cell.Style)
		default:
			words, colour := []rune{r}, ink(cell.Style)
			for ; x+1 < c.W && continuesWords(c, x+1, y, cell.Style); x++ {
				if r := c.At(x+1, y).Rune; r != 0 {
					words = append(words, r)
				}
			}
			if reversed(cell) {
				colour = paper
			}
			at := place(left, top+0.5)
			s.text(point{at.x, at.y + baseline}, string(words), cell.Style&canvas.Bold != 0, colour)
		}
	}
}

// continuesWords reports whether a cell is a letter in the style, or a single space before one.
func continuesWords(c canvas.Canvas, x, y int, style canvas.Style) bool {
	cell := c.At(x, y)
	if cell.Rune == ' ' {
		cell = c.At(x+1, y)
	}
	return cell != nil && (cell.Rune == 0 || isLetter(cell.Rune) && cell.Style == style)
}
