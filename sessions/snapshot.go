package sessions

import (
	"time"

	"github.com/vernier/vernier/engine"
)

// Snapshot is the state of a run at one moment, in the user's units. Nothing in it is ever
// modified, so any goroutine may keep it. Unknown numbers are NaN.
type Snapshot struct {
	Problem *engine.Problem
	// Observables are readings that are recorded but not tuned.
	Observables []string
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
	Ranges Ranges
	// Revision changes whenever earlier measurements may have.
	Revision int
	// Verdict is the outcome of the last command that edits the run.
	Verdict Verdict
	Journal string
	Seed    uint64

	// Replay is nil in a live run. A replay's State is Paused until it has stopped.
	Replay *Playhead
	State  State
	// Reason says why the run is paused, finished or stopped, and what to do about it.
	Reason string
	// Approval is true while each step needs the operator's consent; LineApproved, while the rest
	// of the current line has it.
	Approval, LineApproved bool
	// Manual is true if the operator types the readings.
	Manual bool
	// Repeats is the number of readings averaged per measurement, at least 1.
	Repeats int
	// Pace is the least time between two measurements, in seconds.
	Pace float64
	// UnderWay counts the measurements of a parallel run that await their results, in any State.
	UnderWay int

	Budget, Evaluations, Failed, Violations int
	// Measurements holds all results in order, imported ones first.
	Measurements []Measurement
	// Optimum is the best feasible objective, known for built-in problems.
	Optimum float64

	// Start is the first setting and Present the last one sent; nil while there is none.
	Start, Present engine.Point
	Best           *Best
	// Next is the step that is proposed, awaits approval or is being measured.
	Next *Step
	// Own is nil unless a point of the operator's is on offer, or is being walked to.
	Own  *OwnPoint
	Line *Line
	// Slices holds the objective first, then the constraints, tightest first.
	Slices []Slice
	// Offers is the kinds of picture that the method has; TruthLook is there for a simulation.
	// Sights holds those that any client looks at, from a moment after it has asked.
	Offers Kind
	Sights map[Look]*Sight

	// Warnings hold now; Events is the tail of the log, oldest first.
	Warnings []string
	Events   []Event
	// Company is empty unless the run is served.
	Company Company
}

// OwnPoint is the state of a point that the operator has proposed.
type OwnPoint struct {
	// Sliding is true if it lies on the line, and has not been Approved yet.
	Sliding, Approved bool
}

// Verdict says what an edit did, or why it was refused. Serial counts edits from 1.
type Verdict struct {
	Serial  int
	Refused bool
	Text    string
}

// State is what a run is doing.
type State int

const (
	// Thinking: the method is choosing a point, or the run waits out its pace.
	Thinking State = iota
	Measuring
	Paused
	AwaitingApproval
	// AwaitingReadings: the operator is to set the knobs to Next and type the readings.
	AwaitingReadings
	// Finished: the budget is spent. An attended run still takes commands.
	Finished
	// Stopped: the loop has ended, and this snapshot is the last.
	Stopped
)

// Measurement is one recorded result.
type Measurement struct {
	// Index counts from 1, imported rows included.
	Index    int
	X        engine.Point
	Readings map[string]float64
	// Objective is NaN if the measurement failed, and Failure then says why.
	Objective float64
	Failure   string
	// Crossed is true if a reading was past a limit.
	Crossed  bool
	Imported bool
	// Time is when the result came, and Why the phrase of its step.
	Time time.Time
	Why  string
	// Expected is what the model predicted of the objective beforehand; NaN if there was no model.
	Expected engine.Belief
	// BestReading is the best feasible reading up to here. Regret is the true regret of the
	// recommendation after this result. RegretBound is the model's bound along the line then.
	BestReading, Regret, RegretBound float64

	// An Excluded measurement keeps its Readings, but has no Objective and has not Crossed.
	Excluded bool
	// Original is nil unless the operator has corrected the readings.
	Original *Original
	Notes    []string
	// Changes are the operator's since the measurement before.
	Changes []Change
	// limits are those that were in force.
	limits []engine.Limit
}

// Original is a result as it was measured.
type Original struct {
	Readings map[string]float64
	Failure  string
}

// Best is the recommendation.
type Best struct {
	X             engine.Point
	Objective, SD float64
	// Regret is known for built-in problems.
	Regret float64
}

// Step is a move that has passed the guard's checks.
type Step struct {
	// ID differs for every step offered, so that an answer cannot apply to another step.
	ID int
	X  engine.Point
	// Why is a short phrase: "widen the safe interval", "go back to the best safe point".
	Why string
	// Expected is the predicted objective; Margins are the limits' predictions, tightest first.
	Expected engine.Belief
	Margins  []Margin
	// Repeated counts the repeats that the operator has typed for this step. Each gives it a new ID.
	Repeated int
	// Goal is set on the way to a point of the operator's, and describes that point.
	Goal *Step
	// Unsafe marks such a step if it is not known to be safe. Once approved it is Confirming: it
	// awaits ConfirmUnsafe.
	Unsafe, Confirming bool
}

// Margin is the room that the model predicts before a limit, in the reading's units.
type Margin struct {
	Limit engine.Limit
	// Expected is the mean room, and Pessimistic the room at the edge of the safety band.
	Expected, Pessimistic float64
}

// Line is the line being searched.
type Line struct {
	Number int
	Oracle string
	Origin engine.Point
	// Direction has length 1 in the unit cube: each knob's share of the move, with its sign.
	Direction []float64
	// Knob is the only knob that moves, or -1 if several do.
	Knob int
	// T holds the slices' increasing positions, as unit-cube distances from the origin. Along
	// holds the setting of Knob at each of them, and is nil if several knobs move.
	T, Along []float64
	// SafeLow, SafeHigh and Next are positions on the scale of T.
	SafeLow, SafeHigh, Next float64
	RegretBound             float64

	source *engine.Line
}

// Slice is one reading's model along the line.
type Slice struct {
	Name      string
	Objective bool
	// Mean and the band from Lower to Upper have one value for each of Line.T.
	Mean, Lower, Upper []float64
	Marks              []engine.Mark
	// Low and High are the reading's limits; an open side is infinite.
	Low, High float64
}

// Event is one line of the log. Its text may come from a program: clean it before showing it.
type Event struct {
	// Serial counts events from 1, and Step is the number of measurements finished by then.
	Serial, Step int
	Kind         EventKind
	Text         string
	// By is the guest whose command caused the event. Its Key is empty if there is none.
	By Guest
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
