// Package record holds all that follows from a journal's entries. A live run, a resumed one and a
// reader build it in the same way: one entry at a time, through Apply.
//
// Snapshots and background work share a record's lists. So a list only grows, or is replaced whole.
package record

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// Record is a run as its journal tells it.
type Record struct {
	// Path is the journal's file; empty for a run that is kept in memory.
	Path   string
	Header journal.Header
	// Notices tell of anything odd about the journal, such as a torn last line.
	Notices []string

	Setup
	Moves
	Results
	Streaks
	Readiness
	Pause
	Progress
	// Logbook lists what was changed or noted.
	Logbook []Change
	// Best is the last recommendation recorded; BestCurrent, whether nothing has changed since.
	Best        *Best
	BestCurrent bool
	// Warnings are the method's, as of that recommendation.
	Warnings []string
	// Misreport is the warning of the last reply with a setting that was not credible, if there was one.
	Misreport string
	// misreported is the move that this reply answered.
	misreported *Move
	// Lengths holds that of each list, as it first came in a measurement that worked.
	Lengths map[string]int
	// Stray is the newest warning of a knob that was reported away from its set point, if there was one.
	Stray string

	thinning thinning
}

// Best is a recommendation.
type Best struct {
	X             engine.Point
	Objective, SD float64
	// Regret is known for built-in problems.
	Regret float64

	// With several objectives, Index and Objectives are those of the point's Tradeoff, and Objective and SD
	// repeat the first. The Front is in order of that one, best first. Picked is true of the operator's choice.
	Index      int
	Objectives []engine.Belief
	Front      []Tradeoff
	Picked     bool
}

// New returns the record of a run that has no entries yet.
func New(path string, header journal.Header, def *objectives.Definition) *Record {
	r := &Record{Path: path, Header: header, Setup: newSetup(header, def), Moves: newMoves()}
	r.readbacks = newReadbacks(def)
	start := def.Problem.Space.Round(def.Problem.Start)
	r.Position = Position{}.orAt(def.Problem.Space, start) // steps count from the start even before it is measured
	if def.Evaluator.Abilities().ReadsSettings {
		r.Standing, r.Position = def.Problem.Start, r.Position.exactlyAt(def.Problem.Space, start)
	}
	return r
}

// Remaining is the number of measurements that the budget still allows.
func (r *Record) Remaining() int { return r.Task.Budget - r.Evaluations }

// Start is the problem's start, or else the first setting measured.
func (r *Record) Start() engine.Point {
	if r.Definition.Problem.Start == nil && len(r.Trials) > 0 {
		return r.Trials[0].X
	}
	return r.Definition.Problem.Start
}

// SearchStart is where the search starts, which a safe run takes for safe until it has read otherwise.
func (r *Record) SearchStart() engine.Point {
	if r.From != nil {
		return r.From
	}
	return r.Task.Space.Round(r.Start())
}

// Present is the setting from which the next move counts: the last one read or sent, or nil. The SearchStart
// stands in for one that an amendment has barred.
func (r *Record) Present() engine.Point {
	switch {
	case r.Standing != nil:
		return r.Task.Space.Round(r.Standing)
	case r.Last != nil && r.Last.Barred:
		return r.SearchStart()
	case r.Last != nil:
		return r.Last.X
	}
	return nil
}

// Found is where the machine says that its knobs are, in set-point terms, if not where they were last sent; else nil.
func (r *Record) Found() engine.Point {
	if n := len(r.Trials); r.Standing == nil && n > 0 && r.Trials[n-1].Move == r.Last && r.Trials[n-1].Strayed() {
		return r.Trials[n-1].Reached
	}
	return r.Standing
}

// Confirmed reports whether the machine is known to be at the Present setting.
func (r *Record) Confirmed() bool {
	return slices.Equal(r.Position.Confirmed, r.Present()) && (r.misreported == nil || r.misreported != r.Last)
}

// Regret is how far the true objective at x now falls short of the optimum; NaN if that is unknown.
func (r *Record) Regret(x engine.Point) float64 {
	truth := r.Definition.Truth
	if truth == nil {
		return math.NaN()
	}
	return truth.At(r.Taken()).Regret(&r.Task, x)
}

// Apply takes one entry. An unknown kind is an error: it might be a limit that must not be missed.
func (r *Record) Apply(e journal.Entry) error {
	defer r.followProcedure(e)
	r.Streaks.follow(e)
	r.Moves.follow(e)
	r.Readiness.follow(e)
	r.Pause.follow(e)
	r.followPairs(e)
	r.Progress.follow(e, r.Evaluations)
	switch e.Kind {
	case journal.Line:
		return r.addLine(r.Task.Space, e)
	case journal.Move:
		return r.applyMove(e)
	case journal.Repeat:
		return r.addRepeat(e)
	case journal.Void:
		return r.applyVoid(e)
	case journal.Position:
		return r.setStanding(r.Task.Space, e)
	case journal.Result:
		return r.applyResult(e)
	case journal.Import:
		return r.applyImport(e)
	case journal.Reject:
		return r.addRejection(r.Task.Space, e)
	case journal.Context:
		if err := r.CheckContext(e.Readings); err != nil {
			return err
		}
		r.announce(e.Readings)
	case journal.Pairs:
		return r.applyPairs(e)
	case journal.Suspect:
		return r.applySuspect(e)
	case journal.Best:
		return r.applyBest(e)
	case journal.Method, journal.Exclude, journal.Correct, journal.Replace, journal.Undo, journal.Note, journal.Confirm,
		journal.Freeze, journal.Release, journal.Range, journal.Select, journal.Limit, journal.Aim, journal.SetAside,
		journal.ExcludeRange, journal.IncludeRange, journal.Pick, journal.Restart:
		return r.applyChange(e)
	case journal.Scan, journal.ScanBack, journal.ScanToBest, journal.Restore, journal.Outcome:
		return r.applyProcedure(e)
	case journal.Amend:
		return r.applyAmendment(e)
	case journal.Approval:
		r.Approval = e.On == nil || *e.On
	case journal.Budget:
		if e.Budget < 1 {
			return errors.New("a budget must be at least 1")
		}
		r.Task.Budget = e.Budget
		r.Revision++
	case journal.Parallel:
		r.Task.Parallel = e.Parallel
		r.Revision++
	case journal.Action, journal.Finish:
	default:
		return fmt.Errorf("this release knows no entry of kind %q: the line is damaged, or needs a newer Vernier", e.Kind)
	}
	return nil
}

func (r *Record) applyMove(e journal.Entry) error {
	if e.Line != 0 && r.Lines[e.Line] == nil && r.Dropped > 0 {
		return fmt.Errorf("search line %d %w", e.Line, ErrDropped)
	}
	thins := r.Thins()
	err := r.addMove(r.Task.Space, e, r.Announced, r.Definition.Evaluator.Abilities().ReadsSettings && !e.Question)
	if err == nil && thins {
		r.thin()
	}
	return err
}

func (r *Record) applyResult(e journal.Entry) error {
	move, err := r.open(e)
	if err != nil {
		return err
	}
	reported, err := r.readReport(move, e)
	if err != nil {
		return err
	}
	// A plate's settings are made by hand, so a difference that they share is no read-back's offset.
	inPlate := move.Question && r.Task.Parallel > 1
	if e.Failure == "" && !inPlate && r.readbacks.learn(move.X, reported) {
		r.stale, r.Stray = true, r.readbacks.describe()
		r.Revision++
	}
	reached := r.readbacks.locate(move.X, reported)
	delete(r.Pending, e.ID)
	e.Readings = withContext(e.Readings, move)
	if r.Announced != nil && len(r.Pending) == 0 {
		r.announce(nil)
	}
	o := r.Task.Observe(reached, e.Readings, e.Failure != "")
	o.Line, o.Asked, o.ExpectedLimits = move.Line, move.Asked, move.ExpectedLimits
	if move.Expected.SD > 0 {
		o.Expected = engine.Belief{Mean: r.Task.Objective.Orient(move.Expected.Mean), SD: move.Expected.SD}
	}
	if o.Asked == nil && !slices.Equal(reached, move.X) {
		o.Asked = r.Task.Space.Encode(move.X)
	}
	r.add(&r.Task, move, o, Measurement{
		X: reached, Reported: reported, Readings: e.Readings, Failure: e.Failure, Time: e.Time, Why: move.Why,
		RegretBound: move.RegretBound, Expected: move.Expected, Changes: r.latestChanges(),
	})
	if r.trulyCrossed(reached) {
		r.TrueViolations++
	}
	r.stale = r.stale || move.Unasked != nil
	r.count(move, o.Failed() && o.Partial == nil || slices.ContainsFunc(o.G, math.IsNaN) && !move.lacksNewLimit(&r.Task, &o))
	if !move.Walk && (move.Purpose == Remeasure || r.Best != nil && slices.Equal(reached, r.Best.X)) && r.Standing == nil {
		r.Displaced = false
	}
	r.followReport(move, reported, !o.Failed())
	if !o.Failed() {
		r.Lengths = objectives.Lengths(r.Lengths, e.Lists)
		r.addReady(move, r.Task.Parallel > 1)
	}
	if r.stale && !r.loading {
		r.Settle()
	}
	if r.Aim != nil && move.ID >= r.Aim.From && move.Line != nil {
		r.Aim = nil
	}
	r.BestCurrent = false
	return nil
}

// applyVoid records a measurement of a machine that was not ready. It costs no budget, and the model hears only of
// a reading past a limit. The objective's own limit does not count, since the objective then means nothing.
func (r *Record) applyVoid(e journal.Entry) error {
	move, err := r.open(e)
	if err != nil {
		return err
	}
	delete(r.Pending, e.ID)
	r.Void++
	r.addVoid(move, e)
	reported, err := r.readReport(move, e)
	if err != nil {
		return err
	}
	r.followReport(move, reported, false)
	if o := observeVoid(&r.Task, move, e.Readings); Crossed(o.G) {
		r.addVoidCrossing(r.Task.Space, move, o, e.Readings)
		r.BestCurrent = false
	}
	return nil
}

// trulyCrossed reports whether a simulation's newest measurement, at x, was past a limit without its noise.
func (r *Record) trulyCrossed(x engine.Point) bool {
	truth := r.Definition.Truth
	return truth != nil && len(r.Task.Limits) > 0 && Crossed(truth.At(r.Taken()).Observe(&r.Task, x).G)
}

func (r *Record) applyImport(e journal.Entry) error {
	if e.Who == "" && (r.Last != nil || len(r.Feedback) > r.Imported) {
		return errors.New("an imported measurement must come before the run's own: is the line out of place?")
	}
	x, err := parsePoint(r.Task.Space, e.X)
	if err != nil {
		return err
	}
	o := r.Task.Observe(x, e.Readings, e.Failure != "")
	o.Imported = true
	r.add(&r.Task, nil, o, Measurement{
		X: x, Reported: x, Readings: e.Readings, Failure: e.Failure, Imported: true, Time: e.Time, Why: "imported from " + e.Source,
		RegretBound: math.NaN(), Expected: engine.Belief{Mean: math.NaN(), SD: math.NaN()}, Changes: r.latestChanges(),
	})
	r.BestCurrent = false
	return nil
}

func (r *Record) applyBest(e journal.Entry) error {
	r.Best, r.BestCurrent, r.Warnings = nil, true, e.Warnings
	regret := math.NaN()
	if e.X != nil {
		x, err := parsePoint(r.Task.Space, e.X)
		if err != nil {
			return err
		}
		best := &Best{X: r.asSetPoint(x), Objective: journal.Number(e.Objective), SD: journal.Number(e.SD)}
		if err := r.readFront(e, best); err != nil {
			return err
		}
		regret = r.RegretOf(best)
		r.Best, best.Regret = best, regret
		r.recommend(&r.Task, r.Best, r.Evaluations, r.Count())
	}
	r.setRegret(regret)
	return nil
}

// restart makes x the method's start. Of the results so far, it is to hear only where not to go.
func (r *Record) restart(e journal.Entry) error {
	x, err := parsePoint(r.Task.Space, e.X)
	if err == nil {
		r.Task.Start, r.RestartedAt, r.Displaced = r.Task.Space.Encode(x), len(r.Feedback), false
		r.From, r.Best, r.Pick = x, nil, 0
	}
	return err
}

// applyChange takes an entry that changes the run or remarks on it, and puts it in the logbook.
func (r *Record) applyChange(e journal.Entry) (err error) {
	before := r.Setup
	was, _ := r.Measurement(e.Measurement)
	switch e.Kind {
	case journal.Exclude, journal.Correct, journal.Replace, journal.Undo:
		err = r.amend(e, &r.Task, r.Definition.ReadingNames())
	case journal.ExcludeRange, journal.IncludeRange:
		if err = r.amendRange(e); err == nil {
			r.excludeDropped(e.Measurement, e.Through, e.Kind == journal.ExcludeRange)
		}
	case journal.SetAside:
		r.excludeImports()
	case journal.Restart:
		err = r.restart(e)
	case journal.Note:
		err = r.addNote(e)
	case journal.Limit:
		err = r.moveLimit(e)
		r.stale = true
	case journal.Freeze, journal.Release, journal.Range:
		err = r.changeRange(e)
	case journal.Select:
		err = r.selectKnobs(e)
	case journal.Aim:
		err = r.setAim(e.Name, r.NextID())
	case journal.Pick:
		err = r.setPick(e.Measurement)
	case journal.Method:
		r.Method, r.Chosen, r.Settings = e.Method, e.Chosen, e.Settings
	}
	if err != nil {
		return err
	}
	if e.Kind != journal.Note && e.Kind != journal.Confirm {
		r.Revision++
		r.BestCurrent = r.BestCurrent && e.Kind == journal.Aim
	}
	if !r.loading {
		r.Settle()
	}
	r.Logbook = append(r.Logbook, newChange(e, r.Count(), describe(e, &before, r, &was)))
	return nil
}

// Settle brings the results up to date with the changes so far, after which their lists may be shared.
// Only a Loader puts that off, so that a long journal is gone through once.
func (r *Record) Settle() {
	if r.stale {
		r.recount(&r.Task)
	}
	r.stale, r.unshared = false, false
}

// latestChanges lists the changes that the next measurement is the first to follow.
func (r *Record) latestChanges() []Change {
	from := len(r.Logbook)
	for from > 0 && r.Logbook[from-1].After == r.Count() {
		from--
	}
	return slices.Clone(r.Logbook[from:])
}

// TrustsImports reports whether a safe run's model still leans on imported rows.
func (r *Record) TrustsImports() bool { return r.Task.Safe && r.Imported > 0 && !r.ImportsAside }
