package sessions

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// Snapshot is the state of a run at one moment, in the user's units. Nothing in it is ever
// modified, so any goroutine may keep it. Unknown numbers are NaN.
type Snapshot struct {
	Problem    *engine.Problem
	Multiknobs []objectives.Multiknob
	// Observables are readings that are recorded but not tuned.
	Observables []string
	// Ready holds the conditions without which a measurement is void.
	Ready []engine.Constraint
	// Method is the method in use; Choice says why, if auto chose it.
	Method, Choice string
	// Settings holds the settings in force, defaults included. Oracles lists the values that the
	// oracle setting can take, and is nil if the method has none.
	Settings engine.Settings
	Oracles  []string
	// Tunable lists the method's settings. Aims is true if AimLine can choose its next line.
	Tunable []engine.Setting
	Aims    bool
	// Ranges is where the operator lets the knobs go.
	Ranges record.Ranges
	record.Procedures
	// Carried is nil unless the run began from earlier ones.
	Carried *Carried
	// Pick is the measurement that the operator has chosen from the front, or 0.
	Pick int
	// Revision changes whenever earlier measurements may have.
	Revision int
	// Definition is the problem in force, after so many Amendments. Amendment is nil unless another is on offer.
	Definition *objectives.Definition
	Amendments int
	Amendment  *AmendmentOffer
	// Verdict is the outcome of the last command that edited the run, or was refused.
	Verdict Verdict
	Journal string
	Seed    uint64

	// Replay is nil in a live run. A replay's State is Paused until it has stopped.
	Replay *Playhead
	State  State
	// Reason says why the run is held, waiting, finished or stopped, and what to do about it.
	Reason string
	// Outage is nil unless the machine is not ready.
	Outage *record.Outage
	// Approval is true while each step needs the operator's consent; LineApproved, while the rest
	// of the current line has it.
	Approval, LineApproved bool
	// Manual is true if the operator types the readings.
	Manual bool
	// Plate is nil unless they type them a plate at a time, or a batch of questions is open. Next is then none of its rows.
	Plate *Plate
	// Repeats is the number of readings averaged per measurement, at least 1.
	Repeats int
	// Pace is the least time between two measurements, in seconds.
	Pace float64
	// Pausing is true if the run is to be held once the measurement under way has ended.
	Pausing bool
	// SentAt is when the last step was sent, and Took how long the measurement before it lasted.
	SentAt time.Time
	Took   time.Duration
	// Awaiting says what a long measurement of a machine is waiting for. Clean it before showing it.
	Awaiting string
	// Disagrees is true if the last reading contradicts the model. A warning says how.
	Disagrees bool
	// UnderWay counts the measurements of a parallel run that await their results, in any State.
	UnderWay int

	Budget int
	record.Counts
	// Measurements holds the results in order, imported ones first: all but for the Gaps of a long run.
	Measurements []record.Measurement
	Gaps         record.Gaps
	// Optimum is the best feasible objective, known for built-in problems.
	Optimum float64

	// Start is the first setting and Present the last one sent; nil while there is none.
	Start, Present engine.Point
	Best           *record.Best
	// Next is the step that is proposed, awaits approval or is being measured.
	Next *guard.Step
	// Own is nil unless a point of the operator's is on offer, or is being walked to.
	Own  *OwnPoint
	Line *plots.Line
	// Slices holds the objective first, then the constraints, tightest first.
	Slices []plots.Slice
	// Offers is the kinds of plot that the method has; TruthKind is there for a simulation.
	// Plots holds those that any client draws, from a moment after it has asked.
	Offers plots.Kind
	Plots  map[plots.Request]*plots.Plot

	// Warnings hold now; Events is the tail of the log, oldest first.
	Warnings []string
	Events   []Event
	// Live is nil unless the machine has been looked at since the last step was sent.
	Live  *Live
	Looks LookLog
	// Roster is empty unless the run is served.
	Roster access.Roster

	reductions []objectives.Reduction
}

// Typed lists the readings that a person can give, which are those that are not derived, and of them
// the ones that a measurement requires.
func (s *Snapshot) Typed() (names, required []string) {
	def := objectives.Definition{Problem: *s.Problem, Observables: s.Observables, Ready: s.Ready, Reductions: s.reductions}
	return def.MeasuredNames(), def.Required()
}

// OwnPoint is the state of a point that the operator has proposed.
type OwnPoint struct {
	// Sliding is true if it lies on the line, and has not been Approved yet.
	Sliding, Approved bool
}

// Verdict says what an edit did, or why a command was refused. Serial counts them from 1.
type Verdict struct {
	Serial  int
	Refused bool
	Text    string
}

// Playhead is where a replay stands. Its position is the snapshot's Evaluations.
type Playhead struct {
	// Length is the number of results in the journal.
	Length  int
	Playing bool
	// Rebuilding is true while the model, and all that is drawn from it, is still to come.
	Rebuilding bool
}

// Event is one line of the log. Its text may come from a program: clean it before showing it.
type Event struct {
	// Serial counts events from 1, and Step is the number of measurements finished by then.
	Serial, Step int
	Time         time.Time
	Kind         EventKind
	Text         string
	// By is the remote user whose command caused the event. Its Key is empty if there is none.
	By access.User
}

// Signed is an event's text, after the name of the remote user who caused it if one did.
func (e Event) Signed() string {
	if e.By.Key == "" {
		return e.Text
	}
	return e.By.Name + ": " + e.Text
}

// EventKind sorts events for display.
type EventKind int

const (
	Info EventKind = iota
	Warning
	// Action is something that the operator did.
	Action
	// Output is a line that the evaluator wrote.
	Output
)

// StepsTo counts the steps of the straight walk from the present setting to x. It is 0 if there is none.
func (s *Snapshot) StepsTo(x engine.Point) int {
	if s.Present == nil {
		return 1
	}
	return guard.CountSteps(s.Problem.Space, s.Present, record.Stop{X: s.Problem.Space.Round(x)})
}

// NewSnapshot shows all that follows from a record and its method's plan, which may be nil.
func NewSnapshot(r *record.Record, plan *methods.Plan) *Snapshot {
	def := r.Definition
	s := &Snapshot{
		Problem: r.Problem, Multiknobs: def.Multiknobs, Observables: def.Observables, Method: r.Chosen, Settings: r.Settings,
		Ranges: r.Ranges, Procedures: r.Procedures, Pick: r.Pick, Revision: r.Revision + r.Marks, Journal: r.Path, Seed: r.Task.Seed,
		Definition: def, Carried: newCarried(r, r.Warnings), Amendments: r.Amendments, Approval: r.Approval, Repeats: max(def.Evaluator.Repeats, 1),
		Budget: r.Task.Budget, Counts: r.Counts, Measurements: slices.Clip(r.Measurements), Gaps: r.Gaps, Optimum: math.NaN(),
		Outage: r.Outage, Ready: def.Ready, reductions: def.Reductions, Start: r.Start(), Present: r.Present(), Best: r.Best,
	}
	if def.Truth != nil {
		s.Optimum = def.Truth.Optimum
	}
	if plan == nil {
		return s
	}
	s.Settings, s.Tunable = plan.Settings, plan.Spec.Settings
	for _, setting := range plan.Spec.Settings {
		if setting.Key == "oracle" {
			s.Oracles = setting.Choices
		}
	}
	return s
}

func (c *core) snapshot() *Snapshot {
	s, d, consent := NewSnapshot(c.record, c.method.plan), &c.display, &c.course.consent
	s.State, s.Reason, s.Manual, s.Pace = c.state, c.reason(), c.driver.source() != fromEvaluator, c.pace
	s.Pausing, s.SentAt, s.Took, s.Disagrees = c.hold.active() && c.sent() != nil, c.course.sentAt, c.course.took, d.disagrees
	if c.state == Measuring {
		s.Awaiting = d.awaiting
	}
	s.Choice, s.Aims, s.Offers = c.method.choice, c.method.aims, c.method.plots
	s.Best, s.Warnings = c.method.best, d.warnings
	s.Counts, s.Measurements, s.Verdict = d.counts, d.measurements, d.verdict
	s.Line, s.Slices, s.Plots = d.line, d.slices, d.plots.Plots
	s.Live, s.Looks, s.Amendment = c.lookout.live, c.lookout.log, c.amending.offer
	s.Events, s.Roster = slices.Clip(c.out.events), c.control.Roster
	if s.Plate = c.plate(); c.record.Task.Parallel > 1 && !c.onPlates() {
		s.UnderWay = len(c.course.underWay)
	}
	if goal := &c.course.goal; goal.purpose == record.OwnPoint {
		s.Own = &OwnPoint{Sliding: goal.own.line != nil && !consent.CoversWalk(), Approved: consent.CoversWalk()}
	}
	s.LineApproved = s.Approval && consent.HasLine()
	if next := c.next(); next != nil && c.state != Stopped && !c.awaitsPlate() {
		step := next.Step
		s.Next, s.LineApproved = &step, s.Approval && consent.CoversLine(next.Walk.Proposal.Line)
	}
	return s
}

// next is the step being measured, or else the one on offer, or nil.
func (c *core) next() *planner.Offer {
	return cmp.Or(c.sent(), c.course.offer)
}
