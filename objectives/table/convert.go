package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// unusable is why one row is left out. Any other error condemns the file.
type unusable string

func (u unusable) Error() string { return string(u) }

func unusablef(format string, args ...any) error { return unusable(fmt.Sprintf(format, args...)) }

const leftKnob = "%s was a knob, and the problem does not say where it stands now: make it a constant to use the rows at that value"

func (m *matcher) convert(row *Row) (objectives.Row, error) {
	if m.summaries[row] == summary {
		return objectives.Row{}, unusable("a summary of other rows")
	}
	failure, unused := m.judge(row)
	if unused != "" {
		return objectives.Row{}, unusable(unused)
	}
	space := m.def.Problem.Space
	out := objectives.Row{Readings: map[string]float64{}, Failure: failure, Source: m.source(row.Line)}
	var remarks []string
	var err error
	out.X, err = m.settings(row)
	switch {
	case err != nil:
		return out, err
	case !slices.Equal(space.Round(out.X), out.X):
		remarks = append(remarks, "outside a range or off a grid, so only the model learns from it: never recommended or sent")
	case m.candidates() != nil && m.candidates().At(space.Encode(out.X)) < 0:
		remarks = append(remarks, "not among the candidates, so only the model learns from it: never recommended or sent")
	case !m.def.Problem.Rules.Hold(space, out.X):
		remarks = append(remarks, "against a rule, so only the model learns from it: never recommended or sent")
	}
	for _, name := range m.constants {
		if err := m.agree(row, name, m.def.Constants[name]); err != nil {
			return out, err
		}
	}
	for _, column := range m.leftKnobs {
		name := m.Columns[column]
		switch {
		case row.cell(column) == "": // it was inactive
		case m.def.Problem.Safe:
			return out, unusablef(leftKnob, name)
		case m.Knobs != nil:
			return out, unusablef(leftKnob+", or an observable to use them all", name)
		default:
			remarks = append(remarks, fmt.Sprintf("%s was a knob, and is now left out, so the model takes its effect for noise", name))
		}
	}
	gaps, err := m.readReadings(row, &out)
	if err != nil {
		return out, err
	}
	if name := m.def.Unready(out.Readings); name != "" {
		out.Readings = objectives.Crossings(m.def.Problem.Limits(), out.Readings)
		if len(out.Readings) == 0 {
			return out, unusablef("by its %s, the machine was not ready", name)
		}
		out.Failure = "the machine was not ready"
		gaps = []string{fmt.Sprintf("by its %s, the machine was not ready, so only the reading past a limit counts", name)}
	}
	if len(row.Cells) < len(m.Columns) && m.separator != 0 {
		remarks = append(remarks, "fewer cells than the header, so the last columns are taken as empty")
	}
	if m.summaries[row] == perhapsSummary {
		remarks = append(remarks, "its numbers are a mean, a sum or the like of the rows above: delete it if it is a summary")
	}
	for _, remark := range append(remarks, gaps...) {
		m.remarks.add(remark, row.Line)
	}
	return out, nil
}

func (m *matcher) candidates() *engine.Candidates { return m.def.Problem.Rules.Candidates() }

// readReadings fills in a row's readings, and says what its gaps mean.
func (m *matcher) readReadings(row *Row, out *objectives.Row) (gaps []string, _ error) {
	var pending error
	for _, name := range m.readings {
		column := m.of(name)
		if column < 0 {
			continue
		}
		y, err := m.read(row, column)
		switch {
		case err == nil:
			out.Readings[name] = y
		case !errors.Is(err, errNotNumber) && !errors.Is(err, errEmpty):
			return nil, err
		case out.Failure != "" || errors.Is(err, errEmpty):
		case m.isNeeded(name) && isPending(row.cell(column)):
			pending = cmp.Or(pending, unusablef("%s is not measured yet", name))
		case m.isNeeded(name):
			return nil, unusablef("%s %v", name, err)
		default:
			gaps = append(gaps, fmt.Sprintf("%s is left out, as it %v", name, err))
		}
	}
	given := !slices.ContainsFunc(m.def.Problem.ObjectiveNames(), func(name string) bool { _, read := out.Readings[name]; return !read })
	failure := m.derive(out)
	remark := "a formula gives no finite number"
	switch name := m.def.Lacking(out.Readings, nil); {
	case failure == "" && m.def.Problem.Partial(out.Readings):
		gaps = append(gaps, "no reading of "+name+", so it teaches the other objectives, but cannot be on the front")
	case pending != nil:
		return nil, pending
	case name != "" && !given:
		failure = "no reading of " + name
		remark = failure
	}
	switch {
	case out.Failure != "":
		return nil, nil
	case failure != "":
		out.Failure = failure
		return append(gaps, remark+", so taken as failed"), nil
	}
	for _, name := range m.readings[len(m.def.Problem.Objectives()):m.needed] {
		if _, read := out.Readings[name]; !read && m.canGive(name) {
			gaps = append(gaps, "no reading of "+name+", so not counted as within the limits")
		}
	}
	return gaps, nil
}

// derive calculates a row's derived readings. Such a reading's own column counts only where its parts
// are missing, or where it is past a limit: it may hold the worst of several repeats.
func (m *matcher) derive(out *objectives.Row) (failure string) {
	problem := &m.def.Problem
	if problem.Derived == nil {
		return ""
	}
	both := objectives.Result{Readings: out.Readings, Repeats: []map[string]float64{maps.Clone(out.Readings)}}
	failure = problem.Derived.Calculate(out.X, both.Readings)
	out.Readings = both.Judged(problem.Limits())
	return failure
}

// farthest is how many widths of its range a setting may lie outside it, before it would only harm
// the model's arithmetic.
const farthest = 1e6

// settings reads a row's point. The cell of an inactive knob may hold anything.
func (m *matcher) settings(row *Row) (engine.Point, error) {
	space := m.def.Problem.Space
	x, faults := make(engine.Point, len(space)), map[int]error{}
	for i := range space {
		var err error
		x[i], err = m.setting(row, i)
		if _, ofRow := errors.AsType[unusable](err); ofRow && space[i].When != nil {
			x[i], faults[i] = space[i].Low, err
		} else if err != nil {
			return nil, err
		}
	}
	for i := range space {
		if faults[i] != nil && space.Active(i, x) {
			return nil, faults[i]
		}
	}
	return space.Rest(x), nil
}

func (m *matcher) setting(row *Row, i int) (float64, error) {
	v := &m.def.Problem.Space[i]
	column := m.of(v.Name)
	switch {
	case v.Count() == 1:
		return v.Setting(0), m.agree(row, v.Name, v.Value(v.Setting(0)))
	case column < 0: // a table of candidates may leave a knob free
		return v.Low, nil
	case v.Labels != nil:
		return m.label(row, i, column)
	}
	x, err := m.read(row, column)
	nearest := v.Round(x)
	switch {
	case errors.Is(err, errEmpty):
		return 0, unusablef("no setting of %s", v.Name)
	case errors.Is(err, errNotNumber):
		return 0, unusablef("%s %v", v.Name, err)
	case err != nil:
		return 0, err
	case math.Abs(x-nearest) <= max(1e-9*v.Step, 1e-14*math.Abs(x)): // binary dust
		return nearest, nil
	case x > v.High && v.High <= 1 && v.Unit == "" && strings.HasSuffix(row.cell(column), "%"):
		return 0, unusablef("%s is in %%, and its range seems to be a fraction: convert the column, or the range", v.Name)
	case v.Log && x <= 0:
		return 0, unusablef("%s is not above 0, as its log scale needs", v.Name)
	case !(math.Abs(v.Encode(x)) <= farthest):
		return 0, unusablef("%s is very far outside its range", v.Name)
	}
	return x, nil
}

func (m *matcher) label(row *Row, i, column int) (float64, error) {
	v, cell := &m.def.Problem.Space[i], row.cell(column)
	k, met := m.labels[i][cell]
	if !met {
		if m.labels[i] == nil {
			m.labels[i] = map[string]int{}
		}
		k = labelIndex(v.Labels, m.plain(cell))
		if _, isParameter := parameter(m.Columns[column]); cell == "" && isParameter && k < 0 {
			k = labelIndex(v.Labels, noneLabel)
		}
		m.labels[i][cell] = k
	}
	switch {
	case k >= 0:
		return float64(k), nil
	case isMissing(cell):
		return 0, unusablef("no setting of %s", v.Name)
	}
	return 0, unusablef("%s has no value %q", v.Name, clip(cell, 30))
}

// labelIndex finds the label that a cell spells, or else the only one that it resembles; or returns -1.
func labelIndex(labels []any, cell string) int {
	if k := slices.IndexFunc(labels, func(label any) bool { return engine.Text(label) == cell }); k >= 0 {
		return k
	}
	like := func(label any) bool { return resembles(cell, label) }
	k := slices.IndexFunc(labels, like)
	if slices.ContainsFunc(labels[k+1:], like) {
		return -1
	}
	return k
}

// resembles takes 99.0 for 99, TRUE for true and " Fast" for fast.
func resembles(cell string, value any) bool {
	text := engine.Text(value)
	if want, ok := value.(bool); ok {
		got, ok := truth(cell)
		return ok && got == want
	}
	a, errA := textfile.ParseNumber(cell)
	b, errB := textfile.ParseNumber(text)
	return cmp.Or(errA, errB) == nil && a == b || fold(cell) == fold(text)
}

// agree refuses a row that was measured with another value of something that this run holds still.
// Numbers may differ by a spreadsheet's rounding.
func (m *matcher) agree(row *Row, name string, value any) error {
	column, text := m.of(name), engine.Text(value)
	cell := row.cell(column)
	if cell == text || isMissing(cell) {
		return nil
	}
	same := resembles(cell, value)
	if want, isNumber := textfile.ScanNumber(text); isNumber {
		x, err := m.read(row, column)
		if err != nil && !errors.Is(err, errNotNumber) {
			return err
		}
		same = err == nil && math.Abs(x-want.Value) <= 1e-8*math.Abs(want.Value)
	}
	if !same {
		return unusablef("%s differs from the problem's %s", name, clip(text, 30))
	}
	return nil
}
