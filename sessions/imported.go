package sessions

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/sessions/journal"
)

// Imported measurements come first in a record's measurements and lessons. They have no visit: the
// run never sent the machine there, so they vouch for no step and say nothing of where it stands.

func (c *record) applyImport(e journal.Entry) error {
	if c.last != nil || len(c.lessons) > c.imported {
		return errors.New("an imported measurement must come before the run's own: is the line out of place?")
	}
	x, err := c.point(e.X)
	if err != nil {
		return err
	}
	o := c.task.Observe(x, e.Readings, e.Failure != "")
	o.Imported = true
	c.lessons = append(c.lessons, lesson{observation: o})
	c.count(Measurement{
		X: x, Readings: e.Readings, Failure: e.Failure, Imported: true, Why: "imported from " + e.Source,
		RegretBound: math.NaN(), Expected: engine.Belief{Mean: math.NaN(), SD: math.NaN()},
	}, &o)
	c.bestCurrent = false
	return nil
}

// importRows records rows, durably, before anything is sent.
func (r *Run) importRows(rows []objectives.Row) error {
	for _, row := range rows {
		entry := journal.Entry{Kind: journal.Import, X: r.task.Space.Values(row.X), Readings: row.Readings, Failure: row.Failure, Source: row.Source}
		if r.journal != nil {
			if err := r.journal.Append(entry); err != nil {
				return err
			}
		}
		if err := r.apply(entry); err != nil {
			return err
		}
	}
	r.seal()
	if r.journal == nil || len(rows) == 0 {
		return nil
	}
	return r.journal.Sync()
}

// unimported returns those of a definition's rows that the record still lacks. It fails unless they
// are the rows that the run began with.
func (c *record) unimported(def *objectives.Definition) ([]objectives.Row, error) {
	if def == nil || len(def.Imported) == 0 {
		return nil, nil
	}
	same := func(m Measurement, row objectives.Row) bool {
		return slices.Equal(m.X, row.X) && (m.Original != nil || maps.Equal(m.Readings, row.Readings))
	}
	if len(def.Imported) != c.header.Imported || c.imported > len(def.Imported) || !slices.EqualFunc(c.measurements[:c.imported], def.Imported[:c.imported], same) {
		return nil, fmt.Errorf("the run in %s began with other data, and takes no more: leave the data out to go on, or name a new journal", c.path)
	}
	if len(c.lessons) > c.imported || c.last != nil {
		return nil, nil
	}
	return def.Imported[c.imported:], nil
}

// importNotices tells of a journal that was cut short among its imported rows.
func (c *record) importNotices() []string {
	if c.imported >= c.header.Imported {
		return nil
	}
	return []string{fmt.Sprintf("%s holds only %d of the %d rows that were being imported: start a new run to have them all", c.path, c.imported, c.header.Imported)}
}

// settingOf is the setting that repeats a measurement. An imported one may have none.
func (c *record) settingOf(m *Measurement) (engine.Point, error) {
	if !m.Imported {
		return allowed(c.task.Space, c.visits[m.Index-1-c.imported].x), nil
	}
	if err := checkMove(c.task.Space, nil, m.X); err != nil {
		return nil, fmt.Errorf("measurement %d was imported, and %w: enter a point of your own near it", m.Index, err)
	}
	return m.X, nil
}

// importedAt returns the settings of an imported row at a point of the unit cube, digit for digit;
// nil if there is none that may be sent.
func (s *situation) importedAt(u []float64) engine.Point {
	for i := range s.imported {
		if x := s.imported[i].X; engine.SamePoint(s.lessons[i].observation.X, u) && checkMove(s.task.Space, nil, x) == nil {
			return x
		}
	}
	return nil
}

// Table restates the run for another to import, with its corrections and exclusions.
func (c *Record) Table() *table.Table {
	read := map[string]float64{c.task.Objective.Name: 0}
	for _, m := range c.measurements {
		maps.Copy(read, m.Readings)
	}
	variables, constants := variableNames(c.task.Space), slices.Sorted(maps.Keys(c.def.Constants))
	for _, name := range slices.Concat(variables, constants) {
		delete(read, name)
	}
	readings := slices.Sorted(maps.Keys(read))
	t := &table.Table{Path: c.path, Columns: slices.Concat(variables, constants, readings), Exact: true, Numbered: true, Notices: c.notices}
	for _, m := range c.measurements {
		cells := make([]string, 0, len(t.Columns))
		for i, x := range m.X {
			cells = append(cells, c.task.Space[i].Text(x))
		}
		for _, name := range constants {
			cells = append(cells, engine.Text(c.def.Constants[name]))
		}
		for _, name := range readings {
			cell := ""
			if y, ok := m.Readings[name]; ok {
				cell = engine.Text(y)
			}
			cells = append(cells, cell)
		}
		t.Rows = append(t.Rows, table.Row{Line: m.Index, Cells: cells, Failure: m.Failure, Excluded: m.Excluded})
	}
	return t
}
