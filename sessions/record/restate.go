package record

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
	"github.com/vernier/vernier/sessions/journal"
)

// applyAmendment puts another problem in force, and restates all that the record holds in its terms. The lists keep
// their length and order. Nothing that the record shares is changed, so it may be tried on a copy.
func (r *Record) applyAmendment(e journal.Entry) error {
	a := e.Amendment
	if a == nil || a.Problem == nil || e.Chosen == "" {
		return errors.New("the line is damaged: an amendment needs a problem and a method")
	}
	def, err := ParseAmendment(a)
	if err != nil {
		return err
	}
	r.Settle()
	r.endProcedure("the problem was amended")
	t, before := r.translationTo(def, a.Assumed), r.Setup
	r.Header.Confirm = confirmAfter(r.Header.Confirm, t)
	if err := r.restateSetup(t, e); err != nil {
		return err
	}
	redefined := func(name string) bool { return formulaOf(t.old, name) != formulaOf(def, name) }
	sameReadings := before.Task.Objective == r.Task.Objective && !slices.ContainsFunc(t.old.ReadingNames(), redefined)
	moves := &moveTranslation{t, map[*Move]*Move{}, before.Task.Space, sameReadings, nil}
	for _, c := range def.Problem.Constraints {
		if redefined(c.Name) || !slices.ContainsFunc(t.old.Problem.Constraints, func(old engine.Constraint) bool { return old.Name == c.Name }) {
			moves.newLimits = append(moves.newLimits, c.Name)
		}
	}
	r.restateResults(moves)
	r.restateMoves(moves)
	r.restateDropped(t)
	if e.X != nil {
		if err := r.setStanding(r.Task.Space, e); err != nil {
			return err
		}
	}
	if m, err := r.Measurement(before.Pick); err == nil && r.Problem.Several() && m.Fit == Fits {
		r.Pick = before.Pick
	}
	r.Best, r.BestCurrent, r.Warnings, r.Lengths = nil, false, nil, nil
	r.Streaks, r.Pairs = Streaks{}, Pairs{round: r.Pairs.round}
	r.Progress.amended(r.Evaluations, sameReadings)
	r.recount(&r.Task)
	text := "amended the problem: "
	if e.Who == journal.Guard {
		text = "the knobs were found outside their relative ranges, so "
	}
	r.Logbook = append(r.Logbook, newChange(e, r.Count(), text+strings.Join(a.Changes, "; ")))
	return nil
}

// confirmAfter is the number of pairs with which the run is to end. It changes only if the problem's does.
func confirmAfter(pairs int, t *translation) int {
	if now, was := t.new.Confirm, t.old.Confirm; now != nil && (was == nil || *was != *now) {
		return *now
	}
	return pairs
}

func (r *Record) translationTo(def *objectives.Definition, assumed map[string]any) *translation {
	t := &translation{
		old: r.Definition, new: def, held: r.Held(), assumed: assumed, measured: def.MeasuredNames(), observed: def.MeasuredNames(),
		suffix: fmt.Sprint("_v", r.Amendments+1),
	}
	for _, reduction := range def.Reductions {
		t.observed = append(t.observed, reduction.Name)
	}
	return t
}

// Held returns the values that stand still: the constants, and what an amendment has dropped at a known value.
func (s *Setup) Held() map[string]any {
	held := map[string]any{}
	if s.Amendment != nil {
		maps.Copy(held, s.Amendment.Assumed)
	}
	for _, name := range s.Task.Space.Names() {
		delete(held, name)
	}
	for name, value := range s.Definition.Constants {
		if text, structured := value.(objectives.JSON); structured {
			value = string(text)
		}
		held[name] = value
	}
	return held
}

// Translate states a point of the problem in force in the terms of another. Barred says why that does not allow it.
func (r *Record) Translate(x engine.Point, def *objectives.Definition, assumed map[string]any) (_ engine.Point, barred string) {
	p := r.translationTo(def, assumed).point(x, nil)
	return p.x, p.barred
}

// restateSetup keeps what the operator has changed, unless the new problem changes that too.
func (r *Record) restateSetup(t *translation, e journal.Entry) (err error) {
	before := r.Setup
	r.Setup = newSetup(r.Header, t.new)
	r.Method, r.Chosen, r.Settings, r.Approval = e.Method, e.Chosen, e.Settings, before.Approval
	r.Amendment, r.Amendments, r.Revision = e.Amendment, before.Amendments+1, before.Revision+1
	r.Task.Budget, r.Task.Parallel = cmp.Or(e.Budget, before.Task.Budget), cmp.Or(e.Parallel, before.Task.Parallel)
	r.Task.Past, r.Task.Coupling = before.Task.Past, rescale(before.Task.Coupling, before.Task.Space, r.Task.Space)
	if before.Announced != nil && r.CheckContext(before.Announced) == nil {
		r.announce(before.Announced)
	}
	if e.Amendment.From != nil {
		if r.From, err = parsePoint(r.Task.Space, e.Amendment.From); err != nil {
			return err
		}
		r.Task.Start = r.Task.Space.Encode(r.From)
	}
	problem := t.new.Problem
	problem.Constraints = slices.Clone(problem.Constraints)
	for k, c := range problem.Constraints {
		if i := slices.Index(t.old.Problem.Constraints, c); i >= 0 {
			problem.Constraints[k] = before.Problem.Constraints[i]
		}
	}
	r.Problem, r.Task.Limits = &problem, problem.Limits()
	if before.Ranges != nil {
		return r.restateRanges(&before, e.Who == journal.Guard)
	}
	return nil
}

// restateRanges keeps frozen knobs and narrowed ranges. A new range replaces a narrowed one, unless the guard has only
// stretched it.
func (s *Setup) restateRanges(before *Setup, stretched bool) error {
	ranges, narrowed := s.openRanges(), false
	for i := range ranges {
		v, now := &s.Task.Space[i], &ranges[i]
		k, err := before.Knob(v.Name)
		if err != nil {
			continue
		}
		old, was := &before.Task.Space[k], before.Ranges[k]
		kept := v.Low == old.Low && v.High == old.High || stretched && (was.Low != old.Low || was.High != old.High)
		if kept && v.Labels == nil && old.Labels == nil && v.Round(was.Low) == was.Low && v.Round(was.High) == was.High {
			now.Low, now.High = was.Low, was.High
		}
		if was.Frozen {
			if err := now.change(v, journal.Entry{Kind: journal.Freeze, Value: old.Value(was.At)}); err != nil {
				return fmt.Errorf("%s is frozen at %s, which the new problem does not allow: release it first", v.Name, old.Text(was.At))
			}
			now.LeftOut = was.LeftOut
		}
		narrowed = narrowed || now.Frozen || now.Low != v.Low || now.High != v.High
	}
	if narrowed {
		s.setRanges(ranges)
	}
	return nil
}

// rescale restates a coupling, whose steps are shares of the ranges.
func rescale(c engine.Coupling, from, to engine.Space) engine.Coupling {
	named := NameCoupling(from, c)
	c = parseCoupling(to, named)
	for i := range c {
		stretch := 0.0
		if k := slices.Index(from.Names(), to[i].Name); k >= 0 && from[k].Labels == nil && to[i].Labels == nil {
			stretch = from[k].Encode(to[i].High) - from[k].Encode(to[i].Low)
		}
		for j := range c {
			c[i][j] *= stretch
			c[j][i] *= stretch
		}
	}
	return c
}

// moveTranslation restates each move once, so that those who shared a move still do.
type moveTranslation struct {
	*translation
	done map[*Move]*Move
	// space is the old one. SameReadings is true if what the model expected of the readings still means the same.
	space        engine.Space
	sameReadings bool
	// newLimits names the readings that the old problem did not limit.
	newLimits []string
}

// move restates one whose measurement has these settings, which are nil if it has none. A line or a proposal
// belongs to the old unit cube, so it goes.
func (t *moveTranslation) move(old *Move, measured map[string]Setting) *Move {
	if old == nil || t.done[old] != nil {
		return t.done[old]
	}
	named := t.settings(old.X, old.X, old.Former)
	for name, setting := range measured {
		if named[name].Sent == nil {
			named[name] = setting
		}
	}
	p := t.place(named)
	move := *old
	move.X, move.Line, move.Asked, move.Former, move.Fit, move.Barred = p.x, nil, nil, p.former, p.fit, p.barred != ""
	if t.newLimits != nil {
		move.Unasked = slices.Concat(old.Unasked, t.newLimits)
	}
	if !t.sameReadings {
		move.RegretBound, move.Expected, move.ExpectedLimits = math.NaN(), engine.Belief{Mean: math.NaN(), SD: math.NaN()}, nil
	}
	t.done[old] = &move
	return &move
}

// restateResults leaves the judging to recount.
func (r *Record) restateResults(t *moveTranslation) {
	r.Measurements, r.Trials, r.Feedback = slices.Clone(r.Measurements), slices.Clone(r.Trials), slices.Clone(r.Feedback)
	space := r.Task.Space
	measurements, trials := r.Measurements, r.Trials
	for k := range r.Feedback {
		f := &r.Feedback[k]
		switch {
		case f.Rejected != nil:
			p := t.point(t.space.Decode(f.Rejected), nil)
			f.Rejected, f.Excluded = space.Encode(p.x), f.Excluded || p.fit != Fits
		case f.Void:
			trial := &trials[0]
			old := trial.Move.X
			trial.Move, trials = t.move(trial.Move, nil), trials[1:]
			trial.Readings, _ = t.readings(trial.Readings, old, trial.Move.X)
			trial.X, trial.Reached, trial.U, trial.Carried = trial.Move.X, trial.Move.X, space.Encode(trial.Move.X), true
			f.Excluded = trial.Fit == Foreign || !Crossed(observeVoid(&r.Task, trial.Move, trial.Readings).G)
		default:
			m := &measurements[0]
			r.archive.restore(m)
			named := t.measurement(m)
			if !t.sameReadings {
				m.Expected, m.RegretBound, m.Delivered = engine.Belief{Mean: math.NaN(), SD: math.NaN()}, math.NaN(), math.NaN()
			}
			o := &f.Observation
			if o.X, o.Asked, o.Line = space.Encode(m.X), nil, nil; !t.sameReadings {
				o.Expected, o.ExpectedLimits = engine.Belief{}, nil
			}
			if measurements = measurements[1:]; m.Imported {
				continue
			}
			trial := &trials[0]
			trial.Move, trial.Reached, trial.U, trials = t.move(trial.Move, named), m.X, o.X, trials[1:]
			if trial.X = trial.Move.X; !slices.Equal(m.X, trial.X) {
				o.Asked = space.Encode(trial.Move.X)
			}
			if m.Fit == Outside && trial.Fit == Fits {
				m.Fit, m.Misfit = Fits, "" // only its read-back is
			}
		}
	}
	old := r.readbacks
	r.readbacks = newReadbacks(t.new)
	r.readbacks.reported = old.reported
	for i := range space {
		if k := slices.Index(t.space.Names(), space[i].Name); k >= 0 && space[i].Labels == nil {
			r.readbacks.offsets[i] = old.offsets[k]
		}
	}
}

func (r *Record) restateMoves(t *moveTranslation) {
	space, old := r.Task.Space, r.Moves
	r.Last, r.lastButOne, r.misreported = t.move(old.Last, nil), nil, t.move(r.misreported, nil)
	r.Pending, r.Lines, r.Onward, r.stood = map[int]*Move{}, map[int]*engine.Line{}, nil, nil
	for id, move := range old.Pending {
		if move = t.move(move, nil); move.Fit == Fits {
			r.Pending[id] = move
		}
	}
	r.Plate.Moves, r.Plate.Outdated = nil, true
	for _, move := range old.Plate.Moves {
		if move = t.move(move, nil); move.Fit != Foreign {
			r.Plate.Moves = append(r.Plate.Moves, move)
		}
	}
	r.Interrupted, r.voids = nil, nil
	allowed := func(x engine.Point) engine.Point {
		if p := t.point(t.space.Round(x), nil); p.barred == "" {
			return p.x
		}
		return nil
	}
	r.Standing = allowed(old.Standing)
	r.Position = Position{}
	if present := r.Here(); present != nil {
		r.Position = r.Position.orAt(space, present)
	}
	for i := range r.Position.Low {
		if k := slices.Index(t.space.Names(), space[i].Name); k >= 0 && old.Last != nil && space[i].Labels == nil && t.space[k].Labels == nil {
			r.Position.Low[i], r.Position.High[i] = old.Position.Low[k], old.Position.High[k]
		}
	}
	r.Position.Confirmed = allowed(old.Position.Confirmed)
}
