package amendment

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// ErrUnchanged says that there is nothing to amend.
var ErrUnchanged = errors.New("the run has this problem already")

// Draft is an amendment that has been tried on a copy of the record.
type Draft struct {
	// Entry keeps the run's method. After is the record once it is applied, and must be given no other entry.
	Entry journal.Entry
	After *record.Record
	// Effects says what becomes of the results, the start and the open questions.
	Effects []string
}

// drafter holds the steps from a proposal to a draft.
type drafter struct {
	Draft
	*Proposal
	before *record.Record
	// def is the problem to store, and amendment the entry's.
	def       objectives.Definition
	amendment journal.Amendment
}

// New says why a run cannot go on with a proposal, if it cannot. Who is the entry's.
func New(r *record.Record, p *Proposal, who string) (*Draft, error) {
	d := &drafter{Proposal: p, before: r, def: *p.Definition}
	d.Entry = journal.Entry{Kind: journal.Amend, Who: who, Method: r.Method, Chosen: r.Chosen, Settings: r.Settings}
	d.def.Confirm = cmp.Or(d.def.Confirm, r.Definition.Confirm)
	for _, step := range []func() error{d.checkUnits, d.assume, d.keepStart, d.locate, d.try, d.checkResults, d.checkQuestions, d.chooseFrom, d.try} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if len(d.amendment.Changes) == 0 {
		return nil, ErrUnchanged
	}
	d.Effects = slices.Concat(describeResults(d.After), d.Effects, describeQuestions(r, d.After))
	return &d.Draft, nil
}

func (d *drafter) effect(format string, args ...any) {
	d.Effects = append(d.Effects, fmt.Sprintf(format, args...))
}

// try applies the entry as it stands to a copy of the record.
func (d *drafter) try() (err error) {
	a, problem := d.amendment, &d.def.Problem
	a.Dir, a.Domains, a.VariableOrder = d.def.Dir, d.def.Domains, problem.Space.Names()
	if problem.Several() {
		a.ObjectiveOrder = problem.ObjectiveNames()
	}
	if a.Problem, err = problemfile.Marshal(&d.def); err != nil {
		return err
	}
	after := *d.before
	after.Logbook, d.Entry.Amendment, d.After = nil, &a, &after
	return after.Apply(d.Entry)
}

func (d *drafter) checkUnits() error {
	was, now := unitsOf(d.before.Definition), unitsOf(&d.def)
	for _, name := range slices.Sorted(maps.Keys(now)) {
		if was[name] != "" && now[name] != "" && was[name] != now[name] && d.before.Count() > 0 {
			return fmt.Errorf("%s was measured in %s, and nothing is converted to %s: keep the unit, or start a new run", name, was[name], now[name])
		}
	}
	d.amendment.Changes = describeChanges(d.before, &d.def)
	return nil
}

func unitsOf(def *objectives.Definition) map[string]string {
	units := map[string]string{}
	maps.Copy(units, def.Problem.Units)
	for _, v := range def.Problem.Space {
		units[v.Name] = v.Unit
	}
	return units
}

// assume settles the values that the results do not record: those of new knobs, and of what is left out.
func (d *drafter) assume() error {
	r, space := d.before, d.def.Problem.Space
	assumed := r.Held()
	for i, v := range r.Task.Space {
		if slices.Contains(space.Names(), v.Name) || r.Here() == nil {
			continue
		}
		here := r.Here()[i]
		if !slices.ContainsFunc(r.Measurements, func(m record.Measurement) bool { return m.X[i] != here }) {
			assumed[v.Name] = v.Value(here)
		}
		if constant, is := d.def.Constants[v.Name]; is {
			if x, err := v.Parse(constant); err == nil && !record.WithinStep(&v, here, x) {
				return fmt.Errorf("%s stands at %s, more than its max_step from the constant %s: take it there first", v.Name, v.Text(here), v.Text(x))
			}
		}
	}
	for name := range d.def.Constants {
		delete(assumed, name)
	}
	for i, v := range space {
		_, err := r.Knob(v.Name)
		switch start := d.Starts[v.Name]; {
		case err == nil || assumed[v.Name] != nil:
		case d.def.IsMultiknob(i):
			assumed[v.Name] = 0.0
		case v.Count() == 1:
			assumed[v.Name] = v.Value(v.Low)
		case start != nil:
			assumed[v.Name] = start
			if r.Last != nil || r.Count() > 0 {
				d.effect("%s is taken to stand at %s, and to have stood there in each result that does not say", v.Name, engine.Text(start))
			}
		case v.When == nil && (r.Count() > 0 || r.Here() != nil):
			return fmt.Errorf("the new knob %s needs a `start`: the setting that it has had so far", v.Name)
		}
	}
	d.amendment.Assumed = assumed
	return nil
}

// translate states a point of the old problem in the new one.
func (d *drafter) translate(x engine.Point) (_ engine.Point, barred string) {
	return d.before.Translate(x, &d.def, d.amendment.Assumed)
}

// keepStart keeps the run's start, if the new problem allows it. Else chooseFrom finds another.
func (d *drafter) keepStart() error {
	r, problem := d.before, &d.def.Problem
	if r.Last == nil && d.Found == nil && problem.Start != nil && !slices.ContainsFunc(problem.Space, limitsSteps) {
		if old, _ := d.translate(r.Start()); !slices.Equal(old, problem.Start) {
			d.amendment.Changes = append(d.amendment.Changes, "the start is "+problem.Space.Describe(problem.Start))
		}
		return nil // nothing has been sent
	}
	problem.Start = nil
	d.def.TieMultiknobs()
	start, barred := d.translate(r.Task.Space.Round(r.Start()))
	switch {
	case barred != "" && d.def.Multiknobs != nil:
		return fmt.Errorf("multiknobs count from the run's start, and there %s: keep the start within the problem", barred)
	case barred == "":
		problem.Start = start
		d.def.TieMultiknobs()
	}
	return nil
}

func limitsSteps(v engine.Variable) bool { return v.MaxStep > 0 }

// locate checks that the run can go on from where the knobs stand, and notes if a machine's have been moved.
func (d *drafter) locate() error {
	r, space := d.before, d.def.Problem.Space
	present, barred := d.translate(r.Here())
	if d.Found != nil {
		found, moved := record.Locate(&d.def, present, d.Found, false)
		if moved != nil || barred != "" {
			found = space.Round(found)
			d.Entry.X, d.Entry.Why = space.Values(found), record.DescribeMoved(moved)
		}
		if moved != nil {
			d.effect("%s", d.Entry.Why)
		}
		if barred = ""; !d.def.Problem.Rules.Hold(space, found) {
			barred = "the settings break a rule"
		}
	}
	for _, v := range space {
		// After a move that failed or strayed, a knob may be anywhere between two settings.
		if i, err := r.Knob(v.Name); err == nil && v.MaxStep > 0 && d.Found == nil && r.Last != nil && (r.Position.Low[i] < v.Low || r.Position.High[i] > v.High) {
			barred = cmp.Or(barred, v.Name+" may be outside its range")
		}
	}
	if barred != "" && (d.Found != nil || slices.ContainsFunc(space, limitsSteps)) {
		return fmt.Errorf("the run must go on from where the knobs stand, and there %s: take them to settings that the new problem allows first, as with `vernier restore`", barred)
	}
	return nil
}

// checkResults refuses an objective that has never been read.
func (d *drafter) checkResults() error {
	unmeasured := func(m record.Measurement) bool { return m.Fit == record.Unmeasured }
	measured := func(m record.Measurement) bool { return m.Failure == "" && !m.Fit.Aside() }
	if all := d.After.Measurements; slices.ContainsFunc(all, unmeasured) && !slices.ContainsFunc(all, measured) {
		return fmt.Errorf("no result has a reading of %s, so it cannot be the objective: add it as an observable and measure some more, or start a new run",
			strings.Join(d.def.Problem.ObjectiveNames(), " or "))
	}
	return nil
}

// checkQuestions refuses to lose a setting that someone may be measuring.
func (d *drafter) checkQuestions() error {
	r := d.before
	for _, move := range r.Open() {
		if d.After.Pending[move.ID] == nil && (move.Question || r.Definition.Evaluator.Manual && len(r.Repeats) > 0) {
			return fmt.Errorf("question %d is open at %s, which does not fit the new problem: answer it first, or take it back with `vernier tell JOURNAL %[1]d --withdraw`",
				move.ID, r.Task.Space.Describe(move.X))
		}
	}
	return nil
}

// chooseFrom settles where the search starts from here on. That stays as it is while a result there still counts,
// unless the run has just become safe, and must repeat it first. Else it is the newest setting that has such a result,
// or failing that one to measure afresh.
func (d *drafter) chooseFrom() error {
	r, after, problem := d.before, d.After, &d.def.Problem
	counts := func(x engine.Point) bool {
		t := after.Trials.Latest(x)
		return t != nil && (t.Within || !after.Task.Safe)
	}
	from, barred := d.translate(r.SearchStart())
	switch {
	case r.Last == nil && d.Found == nil && (problem.Start != nil || !after.Task.Safe):
		return nil
	case barred != "" || from == nil || !counts(from) || after.Task.Safe && !r.Task.Safe:
		from = nil
		for _, t := range slices.Backward(after.Trials) {
			if t.Feasible() && counts(t.X) && after.Ranges.Allow(nil, t.X) {
				from = t.X
				break
			}
		}
	}
	if from == nil {
		if from = d.freshPoint(); from == nil {
			return errors.New("no setting would be known to keep the limits, and the last reading is past one: get back within them first, or give every knob a `start` that is known to be safe")
		}
		if r.Count() > 0 {
			d.effect("the search goes on from a fresh reading at %s", describeBriefly(problem.Space, from))
		}
	}
	if problem.Start == nil {
		if problem.Start = from; r.Start() != nil {
			d.effect("the new problem does not allow the start, so %s takes its place", describeBriefly(problem.Space, from))
		}
	}
	if !slices.Equal(from, problem.Start) {
		d.amendment.From = problem.Space.Values(from)
	}
	return nil
}

// freshPoint is the setting to measure first if no result counts any more: a start that the file has changed; the
// best point, if staying still is no safer; where the knobs stand; or the nearest before that. A safe run passes over
// those that were past a limit.
func (d *drafter) freshPoint() engine.Point {
	after, space := d.After, d.def.Problem.Space
	var written engine.Point
	if start := d.Definition.Problem.Start; d.Found == nil && len(d.Starts) >= len(d.def.RealKnobs()) {
		written = start
	}
	var candidates []engine.Point
	if old, _ := d.translate(d.before.Start()); written != nil && !slices.Equal(written, old) {
		candidates = append(candidates, written)
	}
	if best := d.before.Best; best != nil && (after.Task.Parallel > 1 || !after.Task.Safe) {
		if x, barred := d.translate(d.before.Task.Space.Round(best.X)); barred == "" {
			candidates = append(candidates, x)
		}
	}
	// Nothing says that an open question has been set, but max_step counts from it.
	if last := after.Last; after.Standing != nil || last == nil || !last.Barred && (!after.Unanswered() || !last.Question || slices.ContainsFunc(space, limitsSteps)) {
		candidates = append(candidates, after.Present())
	}
	for _, t := range slices.Backward(after.Trials) {
		if !t.Barred && !t.Void() && !t.Crossed && record.Find(after.Measurements, t.Index).Failure == "" {
			candidates = append(candidates, t.Move.X)
		}
	}
	past := func(x engine.Point) bool {
		n := len(after.Trials) // the newest may be set aside, but it is where the knobs are
		return after.PastLimit(x) || n > 0 && after.Trials[n-1].Crossed && slices.Equal(after.Trials[n-1].X, x)
	}
	for _, x := range append(candidates, written, d.def.Problem.Start) {
		if x != nil && after.Position.Fits(space, x) && after.Ranges.Allow(nil, x) && !(after.Task.Safe && past(x)) {
			return x
		}
	}
	if !after.Task.Safe {
		return d.middle()
	}
	return nil
}

// middle is an allowed setting for a run that has no better one.
func (d *drafter) middle() engine.Point {
	space := d.def.Problem.Space
	x, _ := d.After.Domain().Find(space.Decode(slices.Repeat([]float64{0.5}, len(space))))
	return x
}
