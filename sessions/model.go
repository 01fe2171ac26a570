package sessions

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
)

// model is a method and how much of the record it has been told. One job uses it at a time.
type model struct {
	method         engine.Method
	revision, told int
	aimed          bool
}

// situation is what a job may read while the loop goes on: copies, and slices that only grow.
type situation struct {
	task     engine.Task
	plan     *methods.Plan
	revision int
	lessons  []lesson
	visits   []visit
	imported []Measurement
	ranges   Ranges
	aim      *aim

	start, present engine.Point
	remaining      int
	// underWay holds the points of a parallel run that await their results.
	underWay []engine.Point
	// byHand is true if a person sets the knobs.
	byHand bool
	// channels is true if the run sets a machine that stays as it is left.
	channels bool
	// trustsImports is true while a safe run leans on imported rows.
	trustsImports bool
	best          *recommendation
}

// recommendation is the best point, with the setting that takes the machine there.
type recommendation struct {
	Best
	// send differs from X if the machine reported reaching other settings than it was sent.
	send engine.Point
}

func (c *record) situation(plan *methods.Plan, best *recommendation) *situation {
	return &situation{
		task: c.task, plan: plan, revision: c.revision, lessons: c.lessons, visits: c.visits, imported: c.measurements[:c.imported],
		start: allowed(c.task.Space, c.start()), present: c.present(), remaining: c.remaining(), best: best,
		byHand: c.def.Evaluator.Manual, ranges: c.ranges, aim: c.aim, channels: c.def.Evaluator.Channels != nil,
		trustsImports: c.trustsImports(),
	}
}

// catchUp tells the method what it has missed. After any change it builds a new one and tells it all.
func (m *model) catchUp(ctx context.Context, s *situation) error {
	if m.method == nil || m.revision != s.revision {
		method, err := s.plan.New()
		if err != nil {
			return err
		}
		*m = model{method: method, revision: s.revision}
	}
	for ; m.told < len(s.lessons) && ctx.Err() == nil; m.told++ {
		if l := &s.lessons[m.told]; l.rejected != nil {
			m.method.Reject(l.rejected)
		} else if !l.excluded {
			m.method.Tell(l.observation)
		}
	}
	m.takeAim(s)
	return ctx.Err()
}

// recommend returns the method's best point in the user's units, without its regret.
func (m *model) recommend(ctx context.Context, s *situation) (*recommendation, error) {
	if err := m.catchUp(ctx, s); err != nil {
		return nil, err
	}
	estimate, err := m.method.Best(ctx)
	if estimate == nil || err != nil {
		return nil, err
	}
	if estimate, err = m.preferParked(ctx, s, estimate); err != nil {
		return nil, err
	}
	best := &recommendation{Best: Best{Objective: s.task.Objective.Orient(estimate.Mean), SD: estimate.SD}}
	if old := s.best; old != nil && slices.Equal(s.task.Space.Encode(old.X), estimate.X) {
		best.X, best.send = old.X, old.send
		return best, nil
	}
	for _, v := range slices.Backward(s.visits) {
		if len(v.u) == len(estimate.X) && engine.SamePoint(v.u, estimate.X) {
			best.X, best.send = v.reached, v.x
			return best, nil
		}
	}
	row := s.importedAt(estimate.X)
	best.X, err = round(s.task.Space, estimate.X, s.start, row)
	if s.byHand && err == nil && row == nil {
		best.X = dial(s.task.Space, best.X, nil, s.start)
	}
	best.send = best.X
	return best, err
}

// preferParked keeps the point where a run has just parked as its recommendation, if the last
// reading there was sound. Otherwise that reading's noise could tip the choice to a near equal
// that the machine has no budget left to go to. With channels, an untried point never displaces it.
func (m *model) preferParked(ctx context.Context, s *situation, best *engine.Estimate) (*engine.Estimate, error) {
	if s.remaining > 0 || len(s.visits) == 0 {
		return best, nil
	}
	last := s.visits[len(s.visits)-1]
	if last.purpose != park || last.walk || !last.feasible || engine.SamePoint(last.u, best.X) {
		return best, nil
	}
	prediction, err := m.predict(ctx, last.u)
	if prediction == nil || err != nil {
		return best, err
	}
	if there := prediction.Objective; there.Mean-best.Mean <= 2*math.Hypot(there.SD, best.SD) || s.channels && !s.measured(best.X) {
		return &engine.Estimate{X: last.u, Belief: there}, nil
	}
	return best, nil
}

// recommend restores a recorded recommendation until the method has been rebuilt.
func recommend(best *Best, visits []visit) *recommendation {
	if best == nil {
		return nil
	}
	for _, v := range slices.Backward(visits) {
		if slices.Equal(v.reached, best.X) {
			return &recommendation{*best, v.x}
		}
	}
	return &recommendation{*best, best.X}
}

// predict returns nil if the method has no model.
func (m *model) predict(ctx context.Context, u []float64) (*engine.Prediction, error) {
	if predictor, ok := engine.As[engine.Predictor](m.method); ok {
		return predictor.Predict(ctx, u)
	}
	return nil, nil
}

func (m *model) slice(ctx context.Context) (*engine.Slice, error) {
	if slicer, ok := engine.As[engine.Slicer](m.method); ok {
		return slicer.Slice(ctx)
	}
	return nil, nil
}

func (m *model) warnings() []string {
	if adviser, ok := engine.As[engine.Adviser](m.method); ok {
		return slices.Clone(adviser.Warnings())
	}
	return nil
}
