package table

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/objectives"
)

// MissingError says that a table has no column for something that every row needs.
type MissingError struct{ error }

// AddTo matches the table's columns to the problem by name. It appends the rows that can be used
// to def.Imported, and an account of what was used and what was not to def.Notices. After an error
// def is unchanged. If the table lacks a variable or the objective, the error is a *MissingError.
func (t *Table) AddTo(def *objectives.Definition) error {
	m, err := t.matcher(def)
	if err != nil {
		return err
	}
	rows, failures := make([]objectives.Row, 0, len(t.Rows)), 0
	for i := range t.Rows {
		row, err := m.convert(&t.Rows[i])
		if why, ok := errors.AsType[unusable](err); ok {
			m.unused.add(string(why), t.Rows[i].Line)
			continue
		}
		if err != nil {
			return err
		}
		if rows = append(rows, row); row.Failure != "" {
			failures++
		}
	}
	used := fmt.Sprintf("%s: used %d of %s", t.Path, len(rows), count(len(t.Rows), "row"))
	if failures > 0 {
		used += fmt.Sprintf(", %d of them as failed measurements", failures)
	}
	def.Imported = append(def.Imported, rows...)
	def.Notices = slices.Concat(def.Notices, t.Notices, []string{used}, m.unused.tell(t, "not used"), m.remarks.tell(t, "used"), m.columnNotices())
	return nil
}

// matcher turns a table's rows into a problem's.
type matcher struct {
	*numbers
	*layout
	statuses
	def       *objectives.Definition
	constants []string
	// The first needed readings are the objective and those with limits.
	readings []string
	needed   int
	// labels holds, for each variable with labels, the positions of the cells met so far.
	labels    []map[string]int
	summaries map[*Row]verdict
	leftKnobs []int

	unused, remarks account
}

func (t *Table) matcher(def *objectives.Definition) (*matcher, error) {
	l, err := t.layOut(def)
	if err != nil {
		return nil, err
	}
	m := t.newMatcher(def, l)
	var lacking []string
	for _, v := range def.Problem.Space {
		if l.of(v.Name) < 0 && v.Count() != 1 {
			lacking = append(lacking, v.Name)
		}
	}
	for _, objective := range def.Problem.ObjectiveNames() {
		switch {
		case m.canGive(objective):
		case def.Problem.Derived.Find(objective) == nil:
			lacking = append(lacking, "the objective "+objective)
		default:
			lacking = append(lacking, slices.DeleteFunc(def.Problem.Derived.Parts(objective), m.canGive)...)
		}
	}
	if lacking != nil {
		told := strings.Join(append([]string{""}, t.Notices...), "\n") // A guessed encoding may be the cause.
		return nil, &MissingError{t.errorf(t.HeaderLine, "there is no column for %s, so no row can be used: rename or add one (the columns are %s)%s", list(lacking), list(t.Columns), told)}
	}
	m.leftKnobs = t.leftKnobs(l)
	measured := maps.Clone(l.owners)
	var choices []int
	for _, v := range def.Problem.Space {
		if column := l.of(v.Name); column >= 0 && v.Labels != nil {
			choices = append(choices, column)
			delete(measured, column)
		}
	}
	m.summaries = m.findSummaries(slices.Sorted(maps.Keys(measured)), choices)
	return m, nil
}

// newMatcher can read the cells of a layout's columns.
func (t *Table) newMatcher(def *objectives.Definition, l *layout) *matcher {
	m := &matcher{layout: l, statuses: t.statuses(l.owners), def: def, constants: slices.Sorted(maps.Keys(def.Constants))}
	m.readings, m.needed = readingsOf(def)
	m.labels = make([]map[string]int, len(def.Problem.Space))
	m.numbers = t.numbers(slices.Collect(maps.Keys(l.owners)))
	for name, unit := range UnitsOf(def) {
		if column := l.of(name); column >= 0 {
			m.units[column].declared = unit
		}
	}
	for _, v := range def.Problem.Space {
		if column := l.of(v.Name); column >= 0 && v.Labels != nil {
			m.units[column] = &cellUnits{}
		}
	}
	return m
}

// leftKnobs lists the columns that are known as knobs, and were moved, of which the problem says nothing.
func (t *Table) leftKnobs(l *layout) (columns []int) {
	for column, name := range t.Columns {
		_, used := l.owners[column]
		moved := func(r Row) bool { return r.cell(column) != t.Rows[0].cell(column) }
		if !used && (slices.Contains(t.Knobs, name) || t.newProfile(column).parameter) && slices.ContainsFunc(t.Rows, moved) {
			columns = append(columns, column)
		}
	}
	return columns
}

// canGive reports whether a reading has a column, or each of its parts has.
func (m *matcher) canGive(name string) bool {
	absent := func(part string) bool { return m.of(part) < 0 }
	return !absent(name) || !slices.ContainsFunc(m.def.Problem.Derived.Parts(name), absent)
}

// isNeeded reports whether the objective or a limit goes by a measured reading.
func (m *matcher) isNeeded(name string) bool {
	return slices.ContainsFunc(m.readings[:m.needed], func(needed string) bool { return m.def.Problem.Derived.Needs(needed, name) })
}

// columnNotices names the readings without a column, and the columns without a use.
func (m *matcher) columnNotices() (notices []string) {
	var absent, idle, suffixed []string
	for _, name := range m.readings[:m.needed] {
		if !m.canGive(name) {
			absent = append(absent, name)
		}
	}
	for column, name := range m.Columns {
		key := fold(name)
		ignoredStatus := (key == "status" || key == "state") && column != m.status
		period := (key == "time" || key == "duration") && len(m.Rows) > 0 && isQuantity(m.Rows[0].cell(column))
		switch owner, used := m.owners[column]; {
		case !used && column != m.fault && (ignoredStatus || period || !bookkeeping.MatchString(key)):
			idle = append(idle, name)
		case used && m.units[column].suffixed > 0 && m.units[column].unit() != "":
			suffixed = append(suffixed, owner+" in "+m.units[column].unit())
		}
	}
	for _, objective := range m.def.Problem.ObjectiveNames() {
		if column := m.of(objective); column >= 0 && !slices.ContainsFunc(aliases(m.Columns[column]), func(a alias) bool { return a.key == fold(objective) }) {
			notices = append(notices, fmt.Sprintf("%s: the column %s is taken as the objective %s", m.Path, m.Columns[column], objective))
		}
	}
	if absent != nil {
		notices = append(notices, fmt.Sprintf("%s: there is no column for %s, so no row counts as within the limits", m.Path, list(absent)))
	}
	if suffixed != nil {
		notices = append(notices, fmt.Sprintf("%s: numbers are taken as written, without their units (41%% is 41): %s", m.Path, list(suffixed)))
	}
	if idle != nil && m.def.Problem.Safe && m.Knobs == nil {
		notices = append(notices, fmt.Sprintf("%s: columns not used: %s. If one of them was a knob, make it a constant, or the rows may vouch for settings that are not safe now", m.Path, list(idle)))
	} else if idle != nil {
		notices = append(notices, fmt.Sprintf("%s: columns not used: %s", m.Path, list(idle)))
	}
	return notices
}
