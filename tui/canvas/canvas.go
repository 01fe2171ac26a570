// Package canvas is a grid of styled cells that views draw into. Drawing is clipped, and text is
// cleaned, so no size and no text can damage the screen.
package canvas

import "strings"

// Cell is one character position. The right half of a wide rune has Rune 0.
type Cell struct {
	Rune  rune
	Style Style
	// Edge, unless 0, says that the tint of a blank cell covers only so many quarters of it: from the bottom,
	// or if negative from the top.
	Edge int8
}

// Canvas is a rectangle of a screen. Copies and parts share the screen's cells.
type Canvas struct {
	W, H   int
	Theme  *Theme
	cells  []Cell
	stride int
	x, y   int
	// shapes is nil unless the canvas is smooth.
	shapes *[]Shape
}

// New returns a blank screen.
func New(w, h int, theme *Theme) Canvas {
	w, h = max(w, 0), max(h, 0)
	cells := make([]Cell, w*h)
	for i := range cells {
		cells[i].Rune = ' '
	}
	return Canvas{W: w, H: h, Theme: theme, cells: cells, stride: w}
}

// Part returns a rectangle of c, cut to what lies inside.
func (c Canvas) Part(x, y, w, h int) Canvas {
	x, y = min(max(x, 0), c.W), min(max(y, 0), c.H)
	c.x, c.y = c.x+x, c.y+y
	c.W, c.H = max(min(w, c.W-x), 0), max(min(h, c.H-y), 0)
	return c
}

// Rows splits c after its first n rows.
func (c Canvas) Rows(n int) (top, rest Canvas) { return c.Part(0, 0, c.W, n), c.Part(0, n, c.W, c.H) }

// Columns splits c after its first n columns, and leaves a gap between the parts.
func (c Canvas) Columns(n, gap int) (left, rest Canvas) {
	return c.Part(0, 0, n, c.H), c.Part(n+gap, 0, c.W, c.H)
}

// At returns a cell, or nil outside c.
func (c Canvas) At(x, y int) *Cell {
	if x < 0 || y < 0 || x >= c.W || y >= c.H {
		return nil
	}
	return &c.cells[(c.y+y)*c.stride+c.x+x]
}

// Set draws one narrow rune. The cell keeps its shade.
func (c Canvas) Set(x, y int, r rune, style Style) {
	cell := c.At(x, y)
	if cell == nil {
		return
	}
	// Half a wide rune would shift the rest of its row, so the other half goes too.
	i := (c.y+y)*c.stride + c.x + x
	if cell.Rune == 0 {
		c.cells[i-1].Rune = ' '
	} else if i+1 < len(c.cells) && c.cells[i+1].Rune == 0 {
		c.cells[i+1].Rune = ' '
	}
	if c.Theme.ASCII && r > '~' {
		r = asciiFor(r)
	}
	tint := cell.Style & tints
	if cell.Edge == 1 || cell.Edge == -1 {
		tint = 0 // a glyph has a whole cell's tint or none
	}
	*cell = Cell{Rune: r, Style: style | tint}
}

// Fill draws n copies of a narrow rune from x rightwards.
func (c Canvas) Fill(x, y, n int, r rune, style Style) {
	for i := max(x, 0); i < min(x+n, c.W); i++ {
		c.Set(i, y, r, style)
	}
}

// Text draws one line, with an ellipsis if it is cut, and returns the column after it.
func (c Canvas) Text(x, y int, text string, style Style) int {
	if y < 0 || y >= c.H {
		return x
	}
	x = max(x, 0)
	for _, r := range Clean(text) {
		w := runeWidth(r)
		if x+w > c.W {
			c.Set(c.W-1, y, '…', style)
			return c.W
		}
		if w == 2 {
			c.Set(x+1, y, ' ', style)
		}
		c.Set(x, y, r, style)
		if w == 2 {
			c.At(x+1, y).Rune = 0
		}
		x += w
	}
	return x
}

// Right draws text so that it ends before column end.
func (c Canvas) Right(end, y int, text string, style Style) { c.Text(end-Width(text), y, text, style) }

// Line draws spans one after another, and returns the column after them.
func (c Canvas) Line(x, y int, line Line) int {
	for _, span := range line {
		x = c.Text(x, y, span.Text, span.Style)
	}
	return x
}

// Lines draws a line on each row from the top.
func (c Canvas) Lines(lines []Line) {
	for y, line := range lines[:min(len(lines), c.H)] {
		c.Line(0, y, line)
	}
}

// Box draws a titled frame on the edge of c, and returns the padded inside.
func (c Canvas) Box(title string, style Style) Canvas {
	for y := range c.H {
		left, middle, right := '│', ' ', '│'
		if y == 0 {
			left, middle, right = '╭', '─', '╮'
		} else if y == c.H-1 {
			left, middle, right = '╰', '─', '╯'
		}
		c.Fill(0, y, c.W, middle, style)
		c.Set(0, y, left, style)
		c.Set(c.W-1, y, right, style)
	}
	c.Part(1, 0, c.W-2, 1).Text(0, 0, " "+title+" ", style|Bold)
	return c.Part(2, 1, c.W-4, c.H-2)
}

// blankStyle keeps the pen across a short gap before more of the same style, which saves two escape
// sequences. Other blanks have their tint alone, so that the terminal can erase them in runs.
func (c Canvas) blankStyle(x, y int, pen Style) Style {
	const longestGap = 8
	tint := c.At(x, y).Style & tints
	if pen&(tints|Reverse) != tint {
		return tint
	}
	for i := x + 1; i <= min(x+longestGap, c.W-1); i++ {
		if next := c.At(i, y); next.Rune != ' ' {
			if next.Style == pen {
				return pen
			}
			break
		}
	}
	return tint
}

// edgeGlyph draws a tint that covers part of a cell. Fonts have only the blocks that stand on the bottom, so one
// that hangs from the top is drawn in reverse.
func edgeGlyph(cell Cell) (rune, Style) {
	blocks := [...]rune{1: '▂', '▄', '▆'}
	if cell.Edge > 0 {
		return blocks[cell.Edge], cell.Style&tints | tintInk
	}
	return blocks[4+cell.Edge], cell.Style&tints | tintInk | Reverse
}

// String renders the cells with the theme's escape sequences.
func (c Canvas) String() string {
	var b strings.Builder
	b.Grow(c.W * c.H * 3)
	for y := range c.H {
		if y > 0 {
			b.WriteByte('\n')
		}
		pen := Plain
		for x := range c.W {
			cell := *c.At(x, y)
			if cell.Rune == ' ' && cell.Edge != 0 && cell.Style&tints != 0 {
				cell.Rune, cell.Style = edgeGlyph(cell)
			} else if cell.Rune == ' ' && cell.Style&Reverse == 0 {
				cell.Style = c.blankStyle(x, y, pen)
			}
			if cell.Style != pen {
				pen = cell.Style
				b.WriteString(c.Theme.escape(pen))
			}
			if cell.Rune != 0 {
				b.WriteRune(cell.Rune)
			}
		}
		if pen != Plain {
			b.WriteString(c.Theme.escapes[Plain])
		}
	}
	return b.String()
}
