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
	variables := slices.Concat(r.Task.Space.Names(), FormerNames(r.Task.Space, r.Measurements))
	constants := slices.DeleteFunc(slices.Sorted(maps.Keys(r.Definition.Constants)), func(name string) bool { return slices.Contains(variables, name) })
	for _, name := range slices.Concat(variables, constants) {
		delete(read, name)
	}
	readings := slices.Sorted(maps.Keys(read))
	t := &table.Table{Path: r.Path, Columns: slices.Concat(variables, constants, readings), Exact: true, Numbered: true, Notices: r.Notices}
	t.Knobs, t.Units = variables, table.UnitsOf(r.Definition)
	for _, m := range r.Measurements {
		cells := make([]string, 0, len(t.Columns))
		settings := r.Task.Space.Values(m.X)
		maps.Copy(settings, r.Definition.Constants)
		for name, setting := range m.Former {
			settings[name] = setting.Sent
		}
		for _, name := range t.Columns[:len(variables)+len(constants)] {
			cell := ""
			if value := settings[name]; value != nil {
				cell = engine.Text(value)
			}
			cells = append(cells, cell)
		}
		for _, name := range readings {
			cell := ""
			if y, ok := m.Readings[name]; ok {
				cell = engine.Text(y)
			}
			cells = append(cells, cell)
		}
		t.Rows = append(t.Rows, table.Row{Line: m.Index, Cells: cells, Failure: m.Failure, Excluded: m.Dismissed() || m.Fit == Unmeasured, Suspect: m.Suspect != "" && m.Failure == ""})
	}
	return t
}
