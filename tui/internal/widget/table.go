package widget

import (
	"slices"

	"github.com/vernier/vernier/tui/canvas"
)

// Table lays out rows of text under titles. The first column holds names, which may be shortened;
// a number is never cut.
type Table struct {
	Columns []Column
	// Names lists all that the first column could hold, so that a name stays apart from those scrolled away.
	Names []string
	rows  [][]canvas.Span
}

// Column is one column of a Table.
type Column struct {
	Title string
	// Left aligns the cells to the left.
	Left bool
	// Spare ranks the columns that may go when room is short; the highest goes first.
	Spare int
	// Width is the least width, and Grow the most that the column takes of the room left over.
	Width, Grow int

	// Measure, Squeeze and Layout set these.
	X, Line int
	Hidden  bool
}

// Add appends a row, with a cell for each column.
func (t *Table) Add(cells ...canvas.Span) { t.rows = append(t.rows, cells) }

// Measure widens each column to its contents, and hides the empty ones.
func (t *Table) Measure() {
	for i := range t.Columns {
		col := &t.Columns[i]
		for _, row := range t.rows {
			col.Width = max(col.Width, canvas.Width(row[i].Text))
		}
		col.Hidden = col.Width == 0
		col.Width = max(col.Width, canvas.Width(col.Title))
	}
}

// Width is the least width of a row on one line.
func (t *Table) Width() int {
	w := -1
	for _, col := range t.Columns {
		if !col.Hidden {
			w += col.Width + 1
		}
	}
	return w
}

// HideToFit hides some columns if a row needs that to fit in w cells, and then does. It reports whether a row fits.
func (t *Table) HideToFit(w int, columns ...int) bool {
	if t.Width() <= w {
		return true
	}
	before := slices.Clone(t.Columns)
	for _, i := range columns {
		t.Columns[i].Hidden = true
	}
	if t.Width() > w {
		t.Columns = before
	}
	return t.Width() <= w
}

// Squeeze drops spare columns and shortens the names until a row fits on one line of w cells.
func (t *Table) Squeeze(w int) {
	names := &t.Columns[0]
	names.Grow = max(names.Width-max(w*2/5, 6), 0)
	names.Width -= names.Grow
	for t.Width() > w {
		drop := names
		for i := range t.Columns {
			if col := &t.Columns[i]; !col.Hidden && col.Spare > drop.Spare {
				drop = col
			}
		}
		if drop == names {
			names.Width = max(names.Width-(t.Width()-w), 4)
			return
		}
		drop.Hidden = true
	}
}

// Layout places the columns in w cells, and returns the number of lines that a row takes.
func (t *Table) Layout(w int) int {
	shown := 0
	for _, col := range t.Columns {
		if !col.Hidden {
			shown++
		}
	}
	left := max(w-t.Width(), 0)
	gap := 1
	if left-t.Columns[0].Grow >= 2*shown {
		gap = 2
	}
	left -= (gap - 1) * (shown - 1)
	x, line := 0, 0
	for i := range t.Columns {
		col := &t.Columns[i]
		if col.Hidden {
			continue
		}
		extra := min(col.Grow, left)
		col.Width, left = col.Width+extra, left-extra
		if x > 0 && x+col.Width > w {
			x, line = 2, line+1
		}
		col.X, col.Line = x, line
		x += col.Width + gap
	}
	return line + 1
}

// Draw fits every row on a line of its own.
func (t *Table) Draw(c canvas.Canvas) { t.DrawRows(c, 0, len(t.rows)) }

// DrawRows is Draw for some of the rows. The columns are laid out for them all.
func (t *Table) DrawRows(c canvas.Canvas, from, to int) {
	t.Measure()
	t.Squeeze(c.W)
	t.Paint(c, t.Layout(c.W), from, to)
}

// Len is the number of rows.
func (t *Table) Len() int { return len(t.rows) }

// Paint draws the titles and a range of rows, each of which takes so many lines.
func (t *Table) Paint(c canvas.Canvas, lines, from, to int) {
	for i, col := range t.Columns {
		if col.Hidden {
			continue
		}
		col.paint(c, 0, canvas.Muted.Of(col.Title))
		for k, row := range t.rows[from:to] {
			cell := row[i]
			if i == 0 {
				cell.Text = canvas.Abbreviate(cell.Text, col.Width, t.Names)
			}
			col.paint(c, (k+1)*lines, cell)
		}
	}
}

func (col *Column) paint(c canvas.Canvas, y int, cell canvas.Span) {
	if col.Left {
		c.Text(col.X, y+col.Line, canvas.Shorten(cell.Text, col.Width), cell.Style)
	} else {
		c.Right(col.X+col.Width, y+col.Line, cell.Text, cell.Style)
	}
}
