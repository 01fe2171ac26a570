package table

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vernier/vernier/engine/space"
	"github.com/vernier/vernier/objectives"
)

// Descriptors guesses which columns of a table of candidates a model can go by: those that every row has, and
// that hold a quantity or one of a few words. Each becomes a knob that spans its column.
func (t *Table) Descriptors() (knobs space.Space, _ error) {
	profiles, err := t.survey()
	for _, p := range profiles {
		v := space.Variable{Name: p.name, Unit: p.unit}
		switch key := fold(t.Columns[p.column]); {
		case p.name == "" || p.gaps > 0 || !p.varies() || indexName.MatchString(key) || bookkeeping.MatchString(key):
			continue
		case p.words == 0:
			v.Low, v.High, v.Log = p.values[0], p.values[len(p.values)-1], p.logarithmic()
		case len(p.labels) <= min(mostLabels, p.filled()/2): // more would be names
			for _, l := range p.labels {
				v.Labels = append(v.Labels, l.text)
			}
		default:
			continue
		}
		knobs = append(knobs, v)
	}
	if err == nil && knobs == nil {
		err = t.errorf(t.HeaderLine, "no column describes the candidates: add some that hold numbers, or a few kinds, in every row")
	}
	return knobs, err
}

// Candidates takes the rows for the settings that the problem may ask for. The knobs without a column stay
// free. The notices account for the rows and columns that are left out.
func (t *Table) Candidates(def *objectives.Definition) (_ *space.Candidates, notices []string, _ error) {
	l, err := t.layOut(def)
	if err != nil {
		return nil, nil, err
	}
	m, all := t.newMatcher(def, l), def.Problem.Space
	var knobs, shown []int
	var free, names []string
	for i, v := range all {
		if l.of(v.Name) >= 0 {
			knobs = append(knobs, i)
		} else {
			free = append(free, v.Name)
		}
	}
	for column, name := range t.Columns {
		if _, used := l.owners[column]; !used && name != "" && !slices.Contains(names, t.plain(name)) {
			shown, names = append(shown, column), append(names, t.plain(name))
		}
	}
	if knobs == nil {
		return nil, nil, t.errorf(t.HeaderLine, "no column of the candidates is a knob's: name them as the variables (the columns are %s)", list(t.Columns))
	}
	c := space.NewCandidates(all, knobs, names, len(t.Rows))
	own := slices.DeleteFunc(slices.Clone(def.Problem.Rules), func(r space.Rule) bool {
		return slices.ContainsFunc(r.Knobs, func(i int) bool { return !slices.Contains(knobs, i) })
	})
	for i := range t.Rows {
		err := m.addCandidate(c, &t.Rows[i], shown, own)
		if why, ok := errors.AsType[unusable](err); ok {
			m.unused.add(string(why), t.Rows[i].Line)
		} else if err != nil {
			return nil, nil, err
		}
	}
	notices = slices.Concat(t.Notices, m.unused.tell(t, "left out of the candidates"))
	if free != nil {
		notices = append(notices, fmt.Sprintf("%s has no column for %s, which may take any setting with each candidate", t.Path, list(free)))
	}
	if slices.ContainsFunc(slices.Collect(maps.Values(l.owners)), func(name string) bool { return slices.Contains(def.MeasuredNames(), name) }) {
		notices = append(notices, t.Path+": the candidates' readings are not used. If they are results, give the table with --data too")
	}
	return c, notices, nil
}

func (m *matcher) addCandidate(c *space.Candidates, row *Row, shown []int, rules space.Rules) error {
	x, err := m.settings(row)
	if err != nil {
		return err
	}
	all := m.def.Problem.Space
	for _, i := range c.Knobs {
		if all[i].Round(x[i]) != x[i] {
			return unusablef("%s is outside its range or off its grid", all[i].Name)
		}
	}
	cells := make([]string, len(shown))
	for k, column := range shown {
		cells[k] = m.plain(row.cell(column))
	}
	switch {
	case !rules.Hold(all, x):
		return unusable("against a rule")
	case !c.Add(x, cells):
		return unusable("the same settings as an earlier row, so the model could not tell them apart")
	}
	return nil
}
