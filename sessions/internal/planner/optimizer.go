package planner

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// Optimizer is a method and how much of the record it has been told. One goroutine uses it at a time.
// The zero value is ready to Update.
type Optimizer struct {
	Method         engine.Method
	revision, told int
	aimed          bool
}

// Update tells the method what it has missed. After a change, or to go back in time, it builds a
// new one and tells it all.
func (o *Optimizer) Update(ctx context.Context, s *Situation) error {
	if o.Method == nil || o.revision != s.Revision || o.told > len(s.Feedback) {
		method, err := s.Plan.New()
		if err != nil {
			return err
		}
		*o = Optimizer{Method: method, revision: s.Revision}
	}
	for ; o.told < len(s.Feedback); o.told++ {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		switch f := &s.Feedback[o.told]; {
		case f.Excluded:
		case f.Rejected != nil:
			o.Method.Reject(f.Rejected)
		case o.told >= s.RestartedAt:
			o.Method.Tell(f.Observation)
		case !f.Observation.Feasible():
			earlier := f.Observation
			earlier.Imported, earlier.Line = true, nil
			o.Method.Tell(earlier)
		}
	}
	if aimer, ok := engine.As[engine.Aimer](o.Method); ok && s.Aim != nil && !o.aimed {
		aimer.Aim(s.Aim.Knob)
		o.aimed = true
	}
	return ctx.Err()
}

// Predict returns nil if the method has no model.
func (o *Optimizer) Predict(ctx context.Context, u []float64) (*engine.Prediction, error) {
	if predictor, ok := engine.As[engine.Predictor](o.Method); ok {
		return predictor.Predict(ctx, u)
	}
	return nil, nil
}

// Slice returns nil if the method has no line.
func (o *Optimizer) Slice(ctx context.Context) (*engine.Slice, error) {
	if slicer, ok := engine.As[engine.Slicer](o.Method); ok {
		return slicer.Slice(ctx)
	}
	return nil, nil
}

// Survey returns nil if the method has no model.
func (o *Optimizer) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if surveyor, ok := engine.As[engine.Surveyor](o.Method); ok {
		return surveyor.Survey(ctx, points)
	}
	return nil, nil
}

// Warnings lists what the method has to tell the operator.
func (o *Optimizer) Warnings() []string {
	if adviser, ok := engine.As[engine.Adviser](o.Method); ok {
		return slices.Clone(adviser.Warnings())
	}
	return nil
}

// Suspects gives the reason for each result that the method leaves out, by its Index.
func (o *Optimizer) Suspects() map[int]string {
	if check, ok := engine.As[engine.HealthCheck](o.Method); ok {
		return check.Suspects()
	}
	return nil
}

// Untried lists the changes that the method leaves to the operator.
func (o *Optimizer) Untried() []engine.Change {
	if offerer, ok := engine.As[engine.Offerer](o.Method); ok && !o.Holding() {
		return offerer.Untried()
	}
	return nil
}

// Holding reports whether the method waits for the machine to read as it did.
func (o *Optimizer) Holding() bool {
	check, ok := engine.As[engine.HealthCheck](o.Method)
	return ok && check.Holding()
}

// rechecking reports whether the method wants a repeat before anything else.
func (o *Optimizer) rechecking() bool {
	check, ok := engine.As[engine.HealthCheck](o.Method)
	return ok && check.Rechecking()
}

// validSince is the earliest Time at which a trial still vouches for its setting.
func (o *Optimizer) validSince() int {
	if ageing, ok := engine.As[engine.Ageing](o.Method); ok {
		return ageing.ValidSince()
	}
	return 0
}

// Retrace brings the method to a recorded move, which may be nil. A line method is handed it. A tree
// method, whose choices follow from its results, is asked again.
func (o *Optimizer) Retrace(ctx context.Context, s *Situation, move *record.Move) error {
	if move == nil {
		return nil
	}
	if retracer, ok := engine.As[engine.Retracer](o.Method); ok {
		retracer.Retrace(move.Proposal(s.Task.Space))
	} else if _, ok := engine.As[engine.TreeViewer](o.Method); ok {
		o.Method.Ask(ctx) // if it has nothing to propose, the tree is drawn as it stands
	}
	return ctx.Err()
}
