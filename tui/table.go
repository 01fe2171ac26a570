package tui

import "github.com/vernier/vernier/tui/canvas"

// table lays out rows of text under titles. The first column holds names, which may be shortened;
// a number is never cut.
type table struct {
	columns []column
	rows    [][]canvas.Span
}

type column struct {
	title string
	left  bool
	// spare ranks the columns that may go when room is short; the highest goes first.
	spare int
	// width is the least width, and grow the most that the column takes of the room left over.
	width, grow int

	// layout sets these.
	x, line int
	hidden  bool
}

func (t *table) add(cells ...canvas.Span) { t.rows = append(t.rows, cells) }

// measure widens each column to its contents, and hides the empty ones.
func (t *table) measure() {
	for i := range t.columns {
		col := &t.columns[i]
		for _, row := range t.rows {
			col.width = max(col.width, canvas.Width(row[i].Text))
		}
		col.hidden = col.width == 0
		col.width = max(col.width, canvas.Width(col.title))
	}
}

func (t *table) width() int {
	w := -1
	for _, col := range t.columns {
		w += choose(col.hidden, 0, col.width+1)
	}
	return w
}

// squeeze drops spare columns and shortens the names until a row fits on one line of w cells.
func (t *table) squeeze(w int) {
	names := &t.columns[0]
	names.grow = max(names.width-max(w*2/5, 6), 0)
	names.width -= names.grow
	for t.width() > w {
		drop := names
		for i := range t.columns {
			if col := &t.columns[i]; !col.hidden && col.spare > drop.spare {
				drop = col
			}
		}
		if drop == names {
			names.width = max(names.width-(t.width()-w), 4)
			return
		}
		drop.hidden = true
	}
}

// layout places the columns in w cells, and returns the number of lines that a row takes.
func (t *table) layout(w int) int {
	shown := 0
	for _, col := range t.columns {
		shown += choose(col.hidden, 0, 1)
	}
	left := max(w-t.width(), 0)
	gap := choose(left-t.columns[0].grow >= 2*shown, 2, 1)
	left -= (gap - 1) * (shown - 1)
	x, line := 0, 0
	for i := range t.columns {
		col := &t.columns[i]
		if col.hidden {
			continue
		}
		extra := min(col.grow, left)
		col.width, left = col.width+extra, left-extra
		if x > 0 && x+col.width > w {
			x, line = 2, line+1
		}
		col.x, col.line = x, line
		x += col.width + gap
	}
	return line + 1
}

// draw fits every row on a line of its own.
func (t *table) draw(c canvas.Canvas) {
	t.measure()
	t.squeeze(c.W)
	t.paint(c, t.layout(c.W), 0, len(t.rows))
}

// paint draws the titles and a range of rows, each of which takes so many lines.
func (t *table) paint(c canvas.Canvas, lines, from, to int) {
	for i, col := range t.columns {
		if col.hidden {
			continue
		}
		col.paint(c, 0, canvas.Muted.Of(col.title))
		for k, row := range t.rows[from:to] {
			col.paint(c, (k+1)*lines, row[i])
		}
	}
}

func (col *column) paint(c canvas.Canvas, y int, cell canvas.Span) {
	if col.left {
		c.Text(col.x, y+col.line, canvas.Shorten(cell.Text, col.width), cell.Style)
	} else {
		c.Right(col.x+col.width, y+col.line, cell.Text, cell.Style)
	}
}
