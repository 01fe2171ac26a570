package table

import (
	"errors"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/textfile"
)

// marks records which decimal marks some numbers show beyond doubt.
type marks struct{ point, comma bool }

// only is the one mark shown, or 0.
func (m marks) only() byte {
	switch {
	case m.point == m.comma:
		return 0
	case m.point:
		return '.'
	}
	return ','
}

// numbers reads a table's cells as numbers. The others settle whether 1,234 is over a thousand.
type numbers struct {
	*Table
	columns map[int]marks
	all     marks
}

func (t *Table) numbers(columns []int) *numbers {
	n := &numbers{Table: t, columns: map[int]marks{}}
	found := make([]marks, len(columns))
	for i := 0; i < len(t.Rows) && !t.Exact; i++ {
		for k, column := range columns {
			cell, m := t.Rows[i].cell(column), &found[k]
			if m.point && !strings.Contains(cell, ",") || m.comma && !strings.Contains(cell, ".") {
				continue
			}
			if x, ok := textfile.ScanNumber(cell); ok && x.Grouped == 0 {
				m.point, m.comma = m.point || x.Mark == '.', m.comma || x.Mark == ','
			}
		}
	}
	for k, m := range found {
		n.columns[columns[k]], n.all = m, marks{n.all.point || m.point, n.all.comma || m.comma}
	}
	return n
}

var (
	errEmpty     = errors.New("the cell holds no value")
	errNotNumber = errors.New("the cell holds no number")
)

// read returns a cell's number, errEmpty, errNotNumber, or an error about the whole file.
func (n *numbers) read(row *Row, column int) (float64, error) {
	cell := row.cell(column)
	x, ok := textfile.ScanNumber(cell)
	if !ok {
		if isMissing(cell) {
			return 0, errEmpty
		}
		// A spreadsheet keeps a number as text with '1.5 or ="1.5".
		if x, ok = textfile.ScanNumber(strings.Trim(strings.TrimPrefix(cell, `="`), `'"`)); !ok || strings.IndexAny(cell, `='`) != 0 {
			return 0, errNotNumber
		}
	}
	own := n.columns[column]
	switch unmarked := own == (marks{}); {
	case x.Grouped == 0, own.only() == x.Mark, unmarked && n.all.only() == x.Mark:
	case x.Mark == '.' && !n.all.comma && n.separator != ';':
	case own.only() != 0:
		return x.Grouped, nil
	default:
		return 0, n.errorf(row.Line, "%s is %q, which could be %s or %s, and its column does not show which: write it as %s0 or %s",
			n.Columns[column], cell, engine.Text(x.Value), engine.Text(x.Grouped), cell, engine.Text(x.Grouped))
	}
	return x.Value, nil
}

// isMissing knows how programs and people write that there is no finite value.
func isMissing(cell string) bool {
	switch strings.TrimLeft(strings.ToLower(cell), "+-.\u2212\u2013\u2014") {
	case "", "nan", "na", "n/a", "<na>", "null", "none", "inf", "infinity", "∞", "#n/a", "#nv", "#num!", "#div/0!", "#value!":
		return true
	}
	return false
}
