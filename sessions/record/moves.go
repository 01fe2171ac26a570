package record

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Purpose is why the machine is sent somewhere. The journal holds these words.
type Purpose string

const (
	Search  Purpose = "search"
	Begin   Purpose = "start"
	Retreat Purpose = "retreat"
	Park    Purpose = "park"
	// Remeasure goes to the best point when the guard keeps refusing the method's proposals.
	Remeasure Purpose = "regroup"
	ToBest    Purpose = "go-to-best"
	ToStart   Purpose = "go-to-start"
	// Wait looks whether the machine is ready again.
	Wait Purpose = "wait"
	// OwnPoint goes to a point that the operator chose.
	OwnPoint Purpose = "operator"
	// Pair goes to the best point or the start, for a confirmation.
	Pair Purpose = "confirm"
)

var purposeWords = map[Purpose]string{
	Begin:     "measure the start",
	Retreat:   "go back to the best safe point",
	Park:      "park at the best point",
	Remeasure: "measure the best point again",
	ToBest:    "go to the best point",
	ToStart:   "go back to the start",
	Wait:      "see if the machine is ready",
	Pair:      "compare the best point with the start",
}

// Words is the phrase for the operator. It is empty if each step has its own.
func (p Purpose) Words() string { return purposeWords[p] }

// Move is a setting that was sent.
type Move struct {
	ID      int
	X       engine.Point
	Why     string
	Purpose Purpose
	// Walk marks a step on the way to a farther point.
	Walk        bool
	Line        *engine.Line
	RegretBound float64
	// Asked is the method's proposal in the unit cube, if X differs from it.
	Asked    []float64
	Expected engine.Belief
	// ExpectedLimits is by reading, in its own units.
	ExpectedLimits map[string]engine.Belief
	// Context is what had been announced when the move was made, or nil.
	Context map[string]float64
	// Question is true if the move was handed to a caller to measure.
	Question bool

	// Fit and Former are as in a Measurement. Barred is true if the problem no longer allows X.
	Fit    Fit
	Former map[string]Setting
	Barred bool
	// Unasked names the readings that an amendment has given a limit since the move was made.
	Unasked []string
}

// lacksNewLimit reports whether the move's result has no reading of such a limit.
func (m *Move) lacksNewLimit(task *engine.Task, o *engine.Observation) bool {
	for k, limit := range task.Limits {
		if math.IsNaN(o.G[k]) && slices.Contains(m.Unasked, limit.Name) {
			return true
		}
	}
	return false
}

// Proposal is the move as the method asked for it.
func (m *Move) Proposal(space engine.Space) engine.Proposal {
	u := m.Asked
	if u == nil {
		u = space.Encode(m.X)
	}
	return engine.Proposal{X: u, Why: m.Why, Line: m.Line}
}

// Moves is where the machine has been sent.
type Moves struct {
	// Last is the newest move. Pending holds those without a result, by ID.
	Last    *Move
	Pending map[int]*Move
	// questions holds the IDs of the moves handed to a caller, and not dropped since. Those of a batch have no
	// order, so they stay open when the run is resumed; a single one does not.
	questions []int
	batch     bool
	Plate     Plate
	// Standing is where the knobs were read to be, or nil if a setting has been sent since.
	Standing engine.Point
	Position Position
	// Displaced is true from when the knobs are found elsewhere than the run put them, until it is back at
	// its best point, has begun again, or the operator has turned down the way back.
	Displaced bool
	// Unread is true if no result has come since the knobs were so found, or since a halt or a resume.
	Unread bool
	// Repeats holds the readings that have been typed for the last move, while more are to come.
	Repeats []map[string]float64
	// Onward is the rest of the last move's walk, if the journal holds it and nothing has called it off.
	Onward *journal.Onward
	// Lines holds the search lines by number.
	Lines map[int]*engine.Line

	// lastButOne and stood are what Retract restores.
	lastButOne *Move
	stood      engine.Point
}

func newMoves() Moves { return Moves{Pending: map[int]*Move{}, Lines: map[int]*engine.Line{}} }

// Unanswered reports whether the last setting sent has no result.
func (m *Moves) Unanswered() bool { return m.Last != nil && m.Pending[m.Last.ID] != nil }

// Open lists, oldest first, the moves that a caller may still answer.
func (m *Moves) Open() (open []*Move) {
	for _, id := range m.questions {
		if move := m.Pending[id]; move != nil && move != m.Last {
			open = append(open, move)
		}
	}
	if m.Unanswered() {
		open = append(open, m.Last)
	}
	return open
}

// NextID is the ID of the next move.
func (m *Moves) NextID() int {
	if m.Last == nil {
		return 1
	}
	return m.Last.ID + 1
}

// Retract takes back the last move, which reached neither the journal nor the machine.
func (m *Moves) Retract() {
	delete(m.Pending, m.Last.ID)
	m.Last, m.Standing = m.lastButOne, m.stood
}

// follow takes note of any entry. All but those of a walk's own progress call off the rest of the walk.
func (m *Moves) follow(e journal.Entry) {
	m.Plate.follow(e)
	if !slices.Contains([]journal.Kind{journal.Result, journal.Repeat, journal.Best, journal.Suspect, journal.Line}, e.Kind) {
		m.Onward = nil
	}
	switch {
	case e.Action == journal.Withdraw:
		delete(m.Pending, e.ID)
	case e.Action == journal.Resume && !m.batch:
		m.questions = nil
	}
	switch {
	case e.Action == journal.Resume, e.Action == journal.Halt:
		m.Unread = true
	case e.Kind == journal.Result:
		m.Unread = false
	case e.Action == "reject-"+string(Remeasure):
		m.Displaced = false
	}
}

func (m *Moves) addLine(space engine.Space, e journal.Entry) error {
	line := parseLine(space, e.Line, e.Origin, e.Direction, e.Oracle)
	if line == nil {
		return errors.New("a line needs an origin and a direction with one number per variable")
	}
	m.Lines[e.Line] = line
	return nil
}

// open returns the move that an entry answers.
func (m *Moves) open(e journal.Entry) (*Move, error) {
	if move := m.Pending[e.ID]; move != nil {
		return move, nil
	}
	return nil, fmt.Errorf("%s %d answers no open move: is a line missing, or there twice?", e.Kind, e.ID)
}

func (m *Moves) addRepeat(e journal.Entry) error {
	_, err := m.open(e)
	if err == nil {
		m.Repeats = append(m.Repeats, e.Readings)
	}
	return err
}

// addMove records a setting that is sent. A verified move counts as made, since its evaluator reports any other
// position.
func (m *Moves) addMove(space engine.Space, e journal.Entry, context map[string]float64, verified bool) error {
	x, err := parsePoint(space, e.X)
	switch {
	case err != nil:
		return err
	case e.ID < m.NextID():
		return fmt.Errorf("move %d is out of order: is the line there twice?", e.ID)
	case e.Line != 0 && m.Lines[e.Line] == nil:
		return fmt.Errorf("move %d lies on search line %d, which the journal does not describe", e.ID, e.Line)
	}
	if e.Question {
		var ids []int
		for _, move := range m.Open() {
			ids = append(ids, move.ID)
		}
		m.questions, m.batch = append(ids, e.ID), ids != nil
	}
	m.lastButOne, m.stood = m.Last, m.Standing
	m.Last = &Move{
		ID: e.ID, X: x, Why: e.Why, Purpose: Purpose(e.Purpose), Walk: e.Walk, Line: m.Lines[e.Line], Question: e.Question, Context: context,
		RegretBound: journal.Number(e.RegretBound), Asked: parseVector(space, e.Asked),
		Expected:       engine.Belief{Mean: journal.Number(e.Expected), SD: journal.Number(e.ExpectedSD)},
		ExpectedLimits: beliefs(e.ExpectedLimits),
	}
	m.Plate.add(m.Last, m.Pending)
	m.Pending[e.ID], m.Standing, m.Onward, m.Repeats = m.Last, nil, e.Onward, nil
	if verified {
		m.Position = m.Position.exactlyAt(space, x)
	} else {
		m.Position = m.Position.orAt(space, x)
	}
	return nil
}

func (m *Moves) setStanding(space engine.Space, e journal.Entry) error {
	x, err := parsePoint(space, e.X)
	if err == nil {
		m.Standing, m.Position = x, m.Position.exactlyAt(space, space.Round(x))
		delete(m.Pending, e.ID)
		if e.Why != "" {
			m.Displaced, m.Unread = true, true
		}
	}
	return err
}

// takeReport updates the Position from the answer to a move, which puts the knobs at reached. If that is
// more than a step from the move, even to send the move again would be too long a step: the run then
// goes on from reached.
func (m *Moves) takeReport(space engine.Space, move *Move, reached engine.Point, made bool) {
	if made {
		m.Position = m.Position.exactlyAt(space, move.X)
	}
	if slices.Equal(reached, move.X) {
		return
	}
	if at := space.Round(reached); OneStep(space, move.X, at) {
		m.Position = m.Position.orAt(space, at)
	} else {
		m.Standing, m.Position, m.Displaced, m.Onward = reached, m.Position.exactlyAt(space, at), true, nil
	}
}

func beliefs(recorded map[string]journal.Belief) map[string]engine.Belief {
	if len(recorded) == 0 {
		return nil
	}
	all := make(map[string]engine.Belief, len(recorded))
	for name, b := range recorded {
		all[name] = engine.Belief(b)
	}
	return all
}
