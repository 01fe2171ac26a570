package yamldoc

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/table"
)

// Table turns {column: {row: value}} into rows, in the order of their numbers. A row's line is
// that of its first cell.
func (d *Doc) Table(section *yaml.Node) *table.Table {
	t := &table.Table{Path: d.Name, Exact: true}
	columns := d.Entries(section, "data")
	var keys []string
	rows := map[string]*table.Row{}
	for i, column := range columns {
		t.Columns = append(t.Columns, column.Name)
		for _, cell := range d.cells(column) {
			row := rows[cell.row]
			if row == nil {
				if (len(rows)+1)*len(columns) > maxCells {
					d.Fail(&yaml.Node{Line: cell.line}, "the data has more than the limit of %d cells: move it to a CSV file, for --data", maxCells)
					return t
				}
				row = &table.Row{Line: cell.line, Cells: make([]string, len(columns))}
				rows[cell.row], keys = row, append(keys, cell.row)
			}
			row.Cells[i] = cell.text
		}
		delete(d.packed, column.Value)
	}
	slices.SortFunc(keys, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	for _, key := range keys {
		t.Rows = append(t.Rows, *rows[key])
	}
	return t
}

// cells lists a column by row. One that is a plain list counts its rows from 0.
func (d *Doc) cells(column Entry) []cell {
	if cells, ok := d.packed[column.Value]; ok {
		return cells
	}
	if column.Value.Kind == yaml.SequenceNode {
		cells := make([]cell, len(column.Value.Content))
		for i, value := range column.Value.Content {
			cells[i] = cell{strconv.Itoa(i), cellText(value), value.Line}
		}
		return cells
	}
	entries := d.Entries(column.Value, "the data of "+column.Name)
	cells := make([]cell, len(entries))
	for i, e := range entries {
		cells[i] = cell{e.Name, cellText(e.Value), e.Key.Line}
	}
	return cells
}

// cellText is empty for null, a list or a map, and spells YAML's .nan and .inf as tables do.
func cellText(n *yaml.Node) string {
	switch {
	case IsNull(n):
		return ""
	case isPlain(n) && strings.ContainsAny(n.Value, "nN") && NotFinite(n.Value):
		return strings.Replace(n.Value, ".", "", 1)
	}
	return n.Value
}
