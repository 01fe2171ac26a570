// Package guard holds the rules that stand between every proposal and the evaluator: bounds and
// grids, rules between knobs, the step limit, routes over safe points, and consent. docs/safety.md states them.
package guard

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// Step is a move that has passed the guard's checks, all but consent.
type Step struct {
	// ID differs for every step offered, so that an answer cannot apply to another step.
	ID int
	X  engine.Point
	// Why is a short phrase: "widen the safe interval", "go back to the best safe point".
	Why string
	// Purpose is that of the walk, which takes Ahead more steps after this one.
	Purpose record.Purpose
	Ahead   int
	// Expected is the predicted objective; Margins are the limits' predictions, tightest first.
	Expected engine.Belief
	Margins  []Margin
	// Repeated counts the repeats that the operator has typed for this step. Each gives it a new ID.
	Repeated int
	// Goal is set on the way to a point of the operator's, and describes that point.
	Goal *Step
	// Unsafe marks such a step if it is not known to be safe. Once approved it is Confirming: it
	// awaits a second consent.
	Unsafe, Confirming bool
}

// Margin is the room that the model predicts before a limit, in the reading's units.
type Margin struct {
	Limit engine.Limit
	// Expected is the mean room, and Pessimistic the room at the edge of the safety band.
	Expected, Pessimistic float64
	// SD is the deviation on which that band rests.
	SD float64
}

// NewStep describes a step to x. The prediction is nil if there is no model.
func NewStep(task *engine.Task, x engine.Point, why string, p *engine.Prediction) Step {
	step := Step{X: x, Why: why, Expected: engine.Belief{Mean: math.NaN(), SD: math.NaN()}}
	if p == nil {
		return step
	}
	step.Expected = engine.Belief{Mean: task.Objective.Estimated(p.Objective.Mean), SD: p.Objective.SD}
	for i, excess := range p.Limits {
		step.Margins = append(step.Margins, Margin{task.Limits[i], -excess.Mean, -excess.Mean - p.Beta*excess.SD, excess.SD})
	}
	// Readings have different units, so room is compared in widths of the band.
	room := func(m Margin) float64 { return m.Expected / max(m.Expected-m.Pessimistic, 1e-300) }
	slices.SortStableFunc(step.Margins, func(a, b Margin) int { return cmp.Compare(room(a), room(b)) })
	return step
}

// Check is the last check before x is sent. It relies on nothing but the record, so that a fault in
// the planning of a step cannot reach the machine.
func Check(r *record.Record, x engine.Point) error {
	space := r.Task.Space
	if err := cmp.Or(CheckMove(space, space.Sent(r.Present()), x), r.Ranges.Check(space, r.Present(), x)); err != nil {
		return err
	}
	// The setting last sent may always be sent again, even if a journal leaves the machine's position
	// so uncertain that no other fits. So may one that breaks a rule, where someone else has left the knobs.
	if w := r.Position; !slices.Equal(x, r.Present()) {
		return cmp.Or(r.Task.Rules.Check(space, x), CheckMove(space, w.Low, x), CheckMove(space, w.High, x))
	}
	return nil
}

// CheckMove says why x may not be sent after from, which is nil for the first setting, and has NaN for
// a knob that was not sent.
func CheckMove(space engine.Space, from, x engine.Point) error {
	for i := range space {
		v := &space[i]
		if v.Round(x[i]) != x[i] {
			return fmt.Errorf("%s cannot be set to %v", v.Name, x[i])
		}
		if from != nil && space.Active(i, x) && !record.WithinStep(v, from[i], x[i]) {
			return fmt.Errorf("%s cannot move from %v to %v in one step", v.Name, from[i], x[i])
		}
	}
	return nil
}
