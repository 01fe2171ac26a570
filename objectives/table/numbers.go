package table

import (
	"errors"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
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

// numbers reads a table's cells as numbers. The others settle whether 1,234 is over a thousand, and
// whether a unit is the column's.
type numbers struct {
	*Table
	columns map[int]marks
	all     marks
	units   map[int]*cellUnits
}

func (t *Table) numbers(columns []int) *numbers {
	n := &numbers{Table: t, columns: map[int]marks{}, units: map[int]*cellUnits{}}
	found, units := make([]marks, len(columns)), make([]cellUnits, len(columns))
	for i := 0; i < len(t.Rows) && !t.Exact; i++ {
		for k, column := range columns {
			q, ok := scanQuantity(t.Rows[i].cell(column))
			if !ok {
				continue
			}
			units[k].add(q)
			if m := &found[k]; q.Grouped == 0 {
				m.point, m.comma = m.point || q.Mark == '.', m.comma || q.Mark == ','
			}
		}
	}
	for k, m := range found {
		n.columns[columns[k]], n.all = m, marks{n.all.point || m.point, n.all.comma || m.comma}
		units[k].declared = t.unit(columns[k])
		n.units[columns[k]] = &units[k]
	}
	return n
}

var (
	errEmpty     = errors.New("has no value")
	errNotNumber = errors.New("is not a number")
)

// read returns a cell's number, errEmpty, errNotNumber, or an error about the whole file.
func (n *numbers) read(row *Row, column int) (float64, error) {
	cell := row.cell(column)
	x, ok := scanQuantity(cell)
	switch {
	case !ok && isMissing(cell):
		return 0, errEmpty
	case !ok:
		return 0, errNotNumber
	case x.unit != "":
		if err := n.units[column].check(x.unit); err != nil {
			return 0, err
		}
	}
	own := n.columns[column]
	// A workbook's true numbers all have points, which says nothing of a number that was typed as text.
	typed := n.Sheet != "" && x.Mark == ','
	switch unmarked := own == (marks{}); {
	case x.Grouped == 0, own.only() == x.Mark, unmarked && n.all.only() == x.Mark:
	case x.Mark == '.' && !n.all.comma && n.separator != ';':
	case own.only() != 0 && !typed:
		return x.Grouped, nil
	default:
		return 0, n.errorf(row.Line, "%s is %q, which could be %s or %s, and its column does not show which: write it as %s0 or %s",
			n.Columns[column], cell, engine.Text(x.Value), engine.Text(x.Grouped),
			strings.Replace(strconv.FormatFloat(x.Value, 'f', 3, 64), ".", string(x.Mark), 1), engine.Text(x.Grouped))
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
