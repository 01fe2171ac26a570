package record

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Fit says how a result stands to the problem in force. Only an amendment makes it anything but Fits, and a
// later one may undo that.
type Fit int

const (
	Fits Fit = iota
	// Outside is a result at settings that a range, a grid or a rule no longer allows. The model learns from
	// it as from an imported row, and it vouches for nothing.
	Outside
	// Unmeasured is a result without a reading of the objective. The model hears of it only if it is past a limit.
	Unmeasured
	// Foreign is a result at settings that the problem cannot state. The model does not hear of it.
	Foreign
)

// Aside reports whether such a result is set aside.
func (f Fit) Aside() bool { return f >= Unmeasured }

// Allowed reports whether the problem allows the settings of such a result.
func (f Fit) Allowed() bool { return f == Fits || f == Unmeasured }

// Setting is the value of a knob or a constant, as it was sent and as it was reported. Nil is an unknown one.
type Setting struct{ Sent, Reported any }

// farthest is how many ranges away a setting may lie and still be of use to a model.
const farthest = 1e6

// translation states settings and readings of one problem in the terms of the next.
type translation struct {
	old, new *objectives.Definition
	// held is what stood still under the old problem: its constants, and the knobs that it had lost.
	held    map[string]any
	assumed map[string]any
	// measured names the readings that the new problem measures, and observed also those that it reduces from lists.
	measured, observed []string
	// suffix marks a reading by a formula of the old problem.
	suffix string
}

// placed is a point in the new problem's terms.
type placed struct {
	x   engine.Point
	fit Fit
	// why says what does not fit. Barred does so for x alone, and is empty if x may be sent.
	why, barred string
	// former holds the settings that x cannot.
	former map[string]Setting
}

func (p *placed) misfit(fit Fit, format string, args ...any) {
	if fit > p.fit {
		p.fit, p.why = fit, fmt.Sprintf(format, args...)
	}
}

// settings names all that is known of a point of the old problem.
func (t *translation) settings(x, reported engine.Point, former map[string]Setting) map[string]Setting {
	named, space := map[string]Setting{}, t.old.Problem.Space
	for name, value := range t.held {
		named[name] = Setting{value, value}
	}
	for i := range space {
		switch v := &space[i]; {
		case t.old.IsMultiknob(i) && !slices.Contains(t.new.Problem.Space.Names(), v.Name):
			named[v.Name] = Setting{nil, v.Value(reported[i])} // the real knobs say it all
		case space.Active(i, x):
			named[v.Name] = Setting{v.Value(x[i]), v.Value(reported[i])}
		}
	}
	maps.Copy(named, former)
	return named
}

// point places a point of the old problem. Former is that of its measurement, or nil.
func (t *translation) point(x engine.Point, former map[string]Setting) placed {
	if x == nil {
		return placed{}
	}
	return t.place(t.settings(x, x, former))
}

// place finds the point of some named settings, and judges whether the new problem allows it.
func (t *translation) place(named map[string]Setting) placed {
	space := t.new.Problem.Space
	p, lacking := placed{x: make(engine.Point, len(space)), former: maps.Clone(named)}, make([]bool, len(space))
	for i := range space {
		value := named[space[i].Name].Sent
		if value == nil {
			value = t.assumed[space[i].Name]
		}
		p.x[i], lacking[i] = position(&space[i], value)
	}
	for i := range space {
		v := &space[i]
		switch was := named[v.Name]; {
		case !space.Active(i, p.x):
		case lacking[i] && was.Sent == nil:
			p.former[v.Name] = was
			p.misfit(Foreign, "the setting of %s is not known", v.Name)
		case lacking[i]:
			p.misfit(Foreign, "%s is at a setting that the problem no longer has", v.Name)
		default:
			delete(p.former, v.Name)
			if v.Round(p.x[i]) != p.x[i] {
				p.misfit(Outside, "%s is outside its range or off its grid", v.Name)
			}
		}
	}
	p.x = space.Rest(p.x)
	if p.fit == Fits && !t.new.Problem.Rules.Hold(space, p.x) {
		p.misfit(Outside, "the settings break a rule")
	}
	p.barred = p.why
	for _, name := range slices.Sorted(maps.Keys(p.former)) {
		t.judgeFormer(&p, name)
	}
	if len(p.former) == 0 {
		p.former = nil
	}
	return p
}

// position is a value as a setting of v, if a model can make use of it.
func position(v *engine.Variable, value any) (x float64, lacking bool) {
	if value == nil {
		return v.Low, true
	}
	x, err := parseSetting(v, value)
	if err != nil || v.Log && x <= 0 || v.Count() == 1 && x != v.Low || !(math.Abs(v.Encode(x)) < farthest) {
		return v.Low, true
	}
	return x, false
}

// judgeFormer judges a setting that is no active knob's in the new problem.
func (t *translation) judgeFormer(p *placed, name string) {
	was := p.former[name].Sent
	constant, isConstant := t.new.Constants[name]
	switch {
	case was == nil || slices.Contains(t.new.Problem.Space.Names(), name):
	case isConstant && !SameValue(was, constant):
		p.misfit(Foreign, "%s is not at its constant value", name)
	case isConstant && SameValue(was, t.old.Constants[name]):
		delete(p.former, name)
	case !isConstant && !slices.Contains(t.observed, name) && !SameValue(was, t.assumed[name]):
		p.misfit(Foreign, "the problem leaves out %s, which was moved", name)
	}
}

// SameValue reports whether two settings are the same, whether a number is held as whole or not.
func SameValue(a, b any) bool { return a != nil && b != nil && engine.Text(a) == engine.Text(b) }

// reported lays over a new point the settings that were reported at the old one, where they differ from those sent.
func (t *translation) reported(x engine.Point, named map[string]Setting) engine.Point {
	x = slices.Clone(x)
	for i := range x {
		v := &t.new.Problem.Space[i]
		if reported, lacking := position(v, named[v.Name].Reported); !lacking && t.new.Problem.Space.Active(i, x) {
			x[i] = reported
		}
	}
	return x
}

// readings returns a result's readings by the new problem's formulas, and the names of those that an old formula
// gave. Each of those is kept under its name and the suffix. A point is nil if its problem cannot state it.
func (t *translation) readings(stored map[string]float64, from, to engine.Point) (readings map[string]float64, renamed []string) {
	readings = maps.Clone(stored)
	supersede := func(name string) {
		if y, read := readings[name]; read {
			readings[name+t.suffix], renamed = y, append(renamed, name)
			delete(readings, name)
		}
	}
	for _, name := range t.observed {
		if t.new.Problem.Derived.Find(name) == nil && formulaOf(t.old, name) != formulaOf(t.new, name) {
			supersede(name) // a reduction needs lists and repeats, which are gone
		}
	}
	if stored == nil || t.new.Problem.Derived == nil {
		return readings, renamed
	}
	before, after := calculated(t.old.Problem.Derived, from, stored), calculated(t.new.Problem.Derived, to, readings)
	for _, d := range t.new.Problem.Derived {
		y, known := after[d.Name]
		was, derived := before[d.Name]
		sameFormula := formulaOf(t.old, d.Name) == d.Formula
		// A stored value may be the worst of several repeats, so it stands while the formula gives the same.
		if _, read := readings[d.Name]; read && (known && (derived && y == was || y == stored[d.Name]) || !known && sameFormula && (!derived || to == nil)) {
			continue
		}
		if supersede(d.Name); known {
			readings[d.Name] = y
		}
	}
	return readings, renamed
}

// calculated returns the readings with the derived ones worked out afresh.
func calculated(derived engine.Derivations, x engine.Point, readings map[string]float64) map[string]float64 {
	fresh := maps.Clone(readings)
	for _, d := range derived {
		delete(fresh, d.Name)
	}
	derived.Calculate(x, fresh)
	return fresh
}

// formulaOf is empty for a reading that is measured.
func formulaOf(def *objectives.Definition, name string) string {
	if d := def.Problem.Derived.Find(name); d != nil {
		return d.Formula
	}
	if reduction := def.Reduction(name); reduction != nil {
		return reduction.Formula.String()
	}
	return ""
}

// measurement restates one in place, and returns all its settings by name. What it shares with others is replaced.
func (t *translation) measurement(m *Measurement) map[string]Setting {
	named := t.settings(m.X, m.Reported, m.Former)
	m.Readings = maps.Clone(m.Readings)
	t.exchange(named, m.Readings)
	p := t.place(named)
	from, to := m.X, p.x
	if p.fit == Foreign {
		to = nil
	}
	exact := from
	if m.Fit == Foreign {
		exact = nil
	}
	var renamed []string
	m.Readings, renamed = t.readings(m.Readings, exact, to)
	if o := m.Original; o != nil {
		readings, _ := t.readings(o.Readings, exact, to)
		m.Original = &Original{readings, o.Failure, t.reported(p.x, t.settings(from, o.Reported, m.Former))}
	}
	if renamed != nil {
		m.Limits = slices.Clone(m.Limits)
	}
	for k, limit := range m.Limits {
		if slices.Contains(renamed, limit.Name) {
			m.Limits[k].Name += t.suffix // a crossing is judged by the formula of its own time
		}
	}
	problem := &t.new.Problem
	if name := problem.Unread(m.Readings); name != "" && m.Failure == "" && !problem.Partial(m.Readings) {
		fit := Unmeasured
		if p.fit != Fits {
			fit = Foreign // it is of no use, and may not be sent
		}
		p.misfit(fit, "%s was not measured", name)
	}
	excluded := m.Dismissed()
	m.X, m.Reported, m.Former, m.Fit, m.Misfit = p.x, t.reported(p.x, named), p.former, p.fit, p.why
	m.exclude(excluded)
	return named
}

// exchange turns the reading of an observable that has become a knob into a setting, and the reverse.
func (t *translation) exchange(named map[string]Setting, readings map[string]float64) {
	for _, v := range t.new.Problem.Space {
		if y, read := readings[v.Name]; read && named[v.Name].Sent == nil {
			named[v.Name] = Setting{y, y}
			delete(readings, v.Name)
		}
	}
	for _, name := range t.measured {
		if y, err := (&engine.Variable{}).Parse(named[name].Reported); err == nil && readings != nil {
			readings[name] = y
			delete(named, name)
		}
	}
}
