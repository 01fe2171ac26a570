package tui

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

const (
	// A column is at least leastColumn wide. Its name is shortened to fit, and words in it beyond widestColumn.
	leastColumn, widestColumn = 6, 28
	columnGap                 = 2
	// leastView is the fewest rows in which the view behind the plate is worth drawing.
	leastView = 9
)

// draw puts the table at the foot of c, and returns the room above it.
func (f *plateForm) draw(c canvas.Canvas) canvas.Canvas {
	sheet := &f.sheet
	text, style := f.advice()
	advice := canvas.Wrap(text, c.W-4, style)
	titles := 1
	for column := range sheet.columns {
		if sheet.unit(column) != "" {
			titles = 2
		}
	}
	const frame, adviceRows = 2, 2 // the table keeps its place while the advice changes
	height := frame + titles + len(sheet.Rows) + max(len(advice), adviceRows)
	if c.H-height < leastView {
		height = c.H
	}
	above, box := c.Rows(c.H - height)
	from, to := f.position.Around(f.row, len(sheet.Rows), max(height-frame-titles-len(advice), 1))
	widths := f.columnWidths(c.W - 4)
	columns := f.columnsShown(widths, c.W-4)
	inside := box.Box(f.title(columns), canvas.Accent)
	x := 0
	for _, column := range columns {
		w := widths[column]
		align := func(y int, span canvas.Span) {
			if span.Text = canvas.Shorten(span.Text, w); sheet.holdsWords(column) {
				span.Text = format.PadRight(span.Text, w)
			}
			inside.Right(x+w, y, strings.Repeat(" ", w-canvas.Width(span.Text))+span.Text, span.Style)
		}
		align(0, canvas.Bold.Of(canvas.Abbreviate(sheet.columns[column], w, sheet.columns)))
		if titles > 1 {
			align(1, canvas.Muted.Of(sheet.unit(column)))
		}
		for row := from; row < to; row++ {
			align(titles+row-from, f.cellSpan(row, column))
		}
		x += w + columnGap
	}
	inside.Part(0, titles+to-from, inside.W, inside.H).Lines(advice)
	return above
}

func (f *plateForm) title(columns []int) string {
	title := fmt.Sprintf("Plate: %d of %d answered", len(f.sheet.Rows)-len(f.sheet.Open()), len(f.sheet.Rows))
	if f.sheet.Choosing {
		title = fmt.Sprintf("Plate: choosing, %d so far", len(f.sheet.Open()))
	}
	if hidden := len(f.sheet.columns) - len(columns); hidden > 0 {
		title += "  ← → " + format.Count(hidden, "more column")
	}
	return strings.TrimSpace(title + "  " + f.position.Note())
}

func (s *plateSheet) holdsWords(column int) bool {
	v := s.knob(column)
	return column == s.status() || column > 0 && column < s.firstKnob || v != nil && v.Labels != nil
}

func (f *plateForm) cellSpan(row, column int) canvas.Span {
	sheet, r := &f.sheet, &f.sheet.Rows[row]
	text, typed := sheet.cell(row, column)
	style := canvas.Plain
	switch {
	case column == sheet.status():
		return sheet.state(row)
	case column == 0:
		return canvas.Accent.Of(widget.Cursor(row == f.row) + text)
	case typed:
		style = canvas.Next | canvas.Bold
	case slices.ContainsFunc(r.Slips, func(slip record.Slip) bool { return slip.Name == sheet.columns[column] }):
		style = canvas.Warn | canvas.Bold
	case text == "":
		text, style = "·", canvas.Muted
	}
	if row == f.row && column == f.column {
		style |= canvas.Reverse
	}
	return style.Of(text)
}

// state says how far a row has come.
func (s *plateSheet) state(row int) canvas.Span {
	r := &s.Rows[row]
	switch {
	case s.typed[r.ID][s.status()] != "":
		return canvas.Next.Of("failed?")
	case s.typed[r.ID] != nil:
		return canvas.Next.Of("not recorded")
	case r.Answer == nil:
		return canvas.Muted.Of("open")
	case r.Answer.Excluded:
		return canvas.Muted.Of("excluded")
	case r.Answer.Failure != "":
		return canvas.Warn.Of("failed")
	case r.Slips != nil:
		return canvas.Warn.Of("a slip?")
	case r.Answer.Crossed:
		return canvas.Bad.Of("past a limit")
	case s.lacksAt(row) != "":
		return canvas.Warn.Of("has gaps")
	}
	return canvas.Good.Of("recorded")
}

// columnWidths shortens the names, longest first, until all columns fit in w cells or none can be shorter. No number is cut.
func (f *plateForm) columnWidths(w int) []int {
	sheet := &f.sheet
	least, widths := make([]int, len(sheet.columns)), make([]int, len(sheet.columns))
	for column := range sheet.columns {
		least[column] = leastColumn
		for row := range sheet.Rows {
			least[column] = min(max(least[column], canvas.Width(f.cellSpan(row, column).Text)), widestColumn)
		}
	}
	least[0], least[sheet.status()] = canvas.Width(f.cellSpan(len(sheet.Rows)-1, 0).Text), len("not recorded")
	for longest := widestColumn; longest >= leastColumn; longest-- {
		total := -columnGap
		for column, name := range sheet.columns {
			widths[column] = max(least[column], min(canvas.Width(name), longest))
			total += widths[column] + columnGap
		}
		if total <= w {
			break
		}
	}
	return widths
}

// columnsShown lists the IDs, as many columns around the cursor as fit, and the status.
func (f *plateForm) columnsShown(widths []int, w int) []int {
	status := f.sheet.status()
	for f.left = min(max(f.left, 1), f.column); ; f.left++ {
		columns, room := []int{0}, w-widths[0]-widths[status]-columnGap
		for column := f.left; column < status && (column == f.left || widths[column]+columnGap <= room); column++ {
			columns, room = append(columns, column), room-widths[column]-columnGap
		}
		if slices.Contains(columns, f.column) {
			return append(columns, status)
		}
	}
}
