package record

import (
	"maps"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/table"
)

// Table restates the run for another to import, with its corrections, exclusions and suspect results.
func Table(r *Record) *table.Table {
	read := map[string]float64{}
	for _, name := range r.Problem.ObjectiveNames() {
		read[name] = 0
	}
	for _, m := range r.Measurements {
		maps.Copy(read, m.Readings)
	}
	variables, constants := r.Task.Space.Names(), slices.Sorted(maps.Keys(r.Definition.Constants))
	for _, name := range slices.Concat(variables, constants) {
		delete(read, name)
	}
	readings := slices.Sorted(maps.Keys(read))
	t := &table.Table{Path: r.Path, Columns: slices.Concat(variables, constants, readings), Exact: true, Numbered: true, Notices: r.Notices}
	t.Knobs, t.Units = variables, table.UnitsOf(r.Definition)
	for _, m := range r.Measurements {
		cells := make([]string, 0, len(t.Columns))
		for i, x := range m.X {
			cell := ""
			if r.Task.Space.Active(i, m.X) {
				cell = r.Task.Space[i].Text(x)
			}
			cells = append(cells, cell)
		}
		for _, name := range constants {
			cells = append(cells, engine.Text(r.Definition.Constants[name]))
		}
		for _, name := range readings {
			cell := ""
			if y, ok := m.Readings[name]; ok {
				cell = engine.Text(y)
			}
			cells = append(cells, cell)
		}
		t.Rows = append(t.Rows, table.Row{Line: m.Index, Cells: cells, Failure: m.Failure, Excluded: m.Excluded, Suspect: m.Suspect != "" && m.Failure == ""})
	}
	return t
}
