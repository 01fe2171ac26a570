package sessions

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/findings"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/record"
)

// Summary is the outcome of a run so far.
type Summary struct {
	Problem         *engine.Problem
	Method, Journal string
	Seed            uint64

	Budget int
	record.Counts
	// Gaps tells of the measurements of a long run on which the best point and the verdict do not rest.
	Gaps record.Gaps
	// Simulated is true if TrueViolations and the best point's Regret are known.
	Simulated bool
	Best      *record.Best
	// Carried is nil unless the run began from earlier ones.
	Carried *Carried
	// Evidence is what Judge goes by.
	Evidence findings.Run
	judged   *judged
	// LastReading is the run's last measurement that gave any reading, or nil. Disagrees is true if it
	// contradicts the model; a warning then says how.
	LastReading *record.Measurement
	Disagrees   bool
	// Warnings are those that still stand.
	Warnings []string
	// State and Reason are those of a Snapshot, if the run is Live.
	Live   bool
	State  State
	Reason string
	// InControl is the remote operator in control. Its Screen is 0 if there is none.
	InControl access.User
	// Resolution is the least change of the objective worth showing; NaN if unknown.
	Resolution float64

	// Start is the first setting and Present the last one sent; nil if there is none.
	Start, Present engine.Point
	// Standing is where the machine was read to be, if that is not where it was last sent.
	Standing engine.Point
	// AtBest is true if the knobs are at the recommendation; Unanswered, if Present has no result.
	AtBest, Unanswered bool
	// Unconfirmed is true if the machine may not be at Present: the move failed or was void, or it reported
	// settings that were not credible.
	Unconfirmed bool
	// Changes is the logbook of what the operator changed or noted.
	Changes []record.Change
	// Exhausted is true if the run ended early with nothing left to measure.
	Exhausted bool
	// Stopping says which rule of the problem ended the search, if one did.
	Stopping string
	record.Procedures
	// Profile is what the Scan has measured, or nil.
	Profile *record.Profile
	// Plates is true if the settings went out in batches of questions, so that none is where the knobs stand. Open counts
	// those without an answer.
	Plates bool
	Open   int
	// Asked is true if the run goes on by ask and tell.
	Asked bool
	// CallsPython is true if it goes on by the Python call that began it.
	CallsPython bool
	// Command is the timed command at the best settings, or nil.
	Command *objectives.Program
	// Interrupted is true if a signal or a lost terminal cut the run short.
	Interrupted bool
}

// judged is a verdict that all copies of a Summary share.
type judged struct {
	once  sync.Once
	found *findings.Findings
	err   error
}

// Judge gives the verdict; nil without a best point. It is worked out on the first call, since most callers want none.
func (s Summary) Judge() (*findings.Findings, error) {
	j := cmp.Or(s.judged, &judged{})
	j.once.Do(func() { j.found, j.err = s.Evidence.Judge(context.Background()) })
	return j.found, j.err
}

func newSummary(r *record.Record, best *record.Best, methodWarnings []string) Summary {
	s := Summary{
		Problem: r.Problem, Changes: r.Logbook, Method: r.Chosen, Journal: r.Path, Seed: r.Task.Seed,
		Budget: r.Task.Budget, Counts: r.Counts, Gaps: r.Gaps, Simulated: r.Definition.Truth != nil,
		Warnings: standingWarnings(r, best, methodWarnings), Disagrees: disagreement(r, best) != "",
		Best: best, Carried: newCarried(r, methodWarnings), Resolution: resolution(r.Measurements),
		Stopping: r.Stopping, Start: r.Start(), Standing: r.Found(), Unanswered: r.Unanswered(),
	}
	s.Evidence, s.judged = findings.Run{Setup: r.Setup, Results: r.Results, Start: s.Start, Best: best}, &judged{}
	s.Warnings = append(s.Warnings, s.Evidence.Warnings()...)
	s.CallsPython = r.Definition.Evaluator.CallsPython()
	if timed := r.Definition.Evaluator.Time; timed != nil && best != nil {
		s.Command = new(r.Definition.ProgramAt(timed, r.Task.Space.Round(best.X)))
	}
	if space := r.Task.Space; best != nil && s.Standing != nil {
		s.AtBest = slices.Equal(space.Round(s.Standing), space.Round(best.X))
	} else if best != nil {
		s.AtBest = slices.Equal(r.Present(), space.Round(best.X))
	}
	if s.Procedures = r.Procedures; r.Scan != nil {
		s.Profile = r.Scan.Profile(r.Problem, r.Measurements)
	}
	if r.Last != nil {
		s.Present, s.Asked = r.Last.X, r.Last.Question && !r.Definition.Evaluator.Abilities().NeedsPerson
		s.Plates, s.Open = r.Last.Question && r.Task.Parallel > 1, len(r.Open())
		s.Unconfirmed = !r.Confirmed()
		if r.Last.Barred {
			s.Present, s.AtBest, s.Unconfirmed = nil, s.AtBest && s.Standing != nil, false
		}
	}
	for _, m := range slices.Backward(r.Measurements) {
		if !m.Imported && len(m.Heeded()) > 0 {
			if m.Suspect != "" {
				m.Objective = m.Readings[r.Task.Objective.Name]
			}
			s.LastReading = &m
			break
		}
	}
	return s
}

func (c *core) summary() Summary {
	s := newSummary(c.record, c.method.best, c.method.warnings)
	s.Live, s.State, s.Reason = c.state != Stopped, c.state, c.reason()
	s.InControl = c.control.InControl
	s.Exhausted, s.Interrupted = c.method.exhausted && s.Stopping == "", c.end != nil && c.end.interrupted
	return s
}

// Summarise sums up a recorded run. If the run was killed or is still going, its recommendation is
// rebuilt from the results. Should that fail, the summary holds the last one recorded.
func Summarise(ctx context.Context, r *record.Record) (summary Summary, err error) {
	summary = newSummary(r, r.Best, r.Warnings)
	if r.BestCurrent || len(r.Measurements) == 0 {
		return summary, nil
	}
	defer panics.Recover(&err, "the method")
	plan, err := methods.Choose(r.Chosen, r.Task, r.Settings)
	if err != nil {
		return summary, err
	}
	optimizer := &planner.Optimizer{}
	best, err := planner.Recommend(ctx, optimizer, planner.NewSituation(r, plan, nil))
	switch {
	case err != nil:
		return summary, err
	case best != nil:
		best.Regret = r.RegretOf(best)
	}
	return newSummary(r, best, optimizer.Warnings()), nil
}
