package problemfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/table"
)

// ParseData reads only the `data` of an Xopt dump, whatever the rest says. Messages call it name.
func ParseData(name string, data []byte) (*table.Table, error) {
	r := newReader(name, "")
	root, err := r.parse(data)
	if err != nil {
		return nil, err
	}
	section := peek(root, "data")
	if isEmpty(section) {
		return nil, fmt.Errorf("%s has no `data` section with measurements: name an Xopt dump, a CSV file or a journal", name)
	}
	rows := r.table(section)
	if len(r.faults) > 0 {
		return nil, r.report()
	}
	rows.Notices = r.def.Notices
	return rows, nil
}

// embeddedData brings in a dump's own rows. Without a column that all rows need, the problem still stands.
func (r *reader) embeddedData(section *yaml.Node) {
	if isEmpty(section) {
		return
	}
	rows := r.table(section)
	if len(r.faults) > 0 || len(rows.Rows) == 0 {
		return
	}
	err := rows.AddTo(r.def)
	if _, missing := errors.AsType[*table.MissingError](err); missing {
		r.notice("%v. The problem stands without the %d rows under `data`", err, len(rows.Rows))
	} else if err != nil {
		r.fail(section, "the data cannot be read: %v", err)
	}
}

// table turns {column: {row: value}} into rows, in the order of their numbers. A row's line is
// that of its first cell.
func (r *reader) table(section *yaml.Node) *table.Table {
	t := &table.Table{Path: r.file, Exact: true}
	columns := r.entries(section, "data")
	var keys []string
	rows := map[string]*table.Row{}
	for i, column := range columns {
		t.Columns = append(t.Columns, column.name)
		for _, cell := range r.cells(column) {
			row := rows[cell.row]
			if row == nil {
				if (len(rows)+1)*len(columns) > maxCells {
					r.fail(&yaml.Node{Line: cell.line}, "the data has more than the limit of %d cells: move it to a CSV file, for --data", maxCells)
					return t
				}
				row = &table.Row{Line: cell.line, Cells: make([]string, len(columns))}
				rows[cell.row], keys = row, append(keys, cell.row)
			}
			row.Cells[i] = cell.text
		}
		delete(r.packed, column.value)
	}
	slices.SortFunc(keys, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	for _, key := range keys {
		t.Rows = append(t.Rows, *rows[key])
	}
	return t
}

// cells lists a column by row. One that is a plain list counts its rows from 0.
func (r *reader) cells(column entry) []cell {
	if cells, ok := r.packed[column.value]; ok {
		return cells
	}
	if column.value.Kind == yaml.SequenceNode {
		cells := make([]cell, len(column.value.Content))
		for i, value := range column.value.Content {
			cells[i] = cell{strconv.Itoa(i), cellText(value), value.Line}
		}
		return cells
	}
	entries := r.entries(column.value, "the data of "+column.name)
	cells := make([]cell, len(entries))
	for i, e := range entries {
		cells[i] = cell{e.name, cellText(e.value), e.key.Line}
	}
	return cells
}

// cellText is empty for null, a list or a map, and spells YAML's .nan and .inf as tables do.
func cellText(n *yaml.Node) string {
	switch {
	case isNull(n):
		return ""
	case isPlain(n) && strings.ContainsAny(n.Value, "nN") && notFinite.MatchString(n.Value):
		return strings.Replace(n.Value, ".", "", 1)
	}
	return n.Value
}
