// Package utility says what a set of readings is worth: one reading itself, a formula of several, or their
// place on a front. Each utility keeps the models of its readings, and ranks the measured points by them.
package utility

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// Utility is what a search is after. All but Tell and Sync answer as of the last Sync.
type Utility interface {
	fmt.Stringer
	Tell(engine.Observation)
	// Sync takes in the new results. After a cancelled call it can be called again.
	Sync(ctx context.Context) error
	Models() model.Set
	// Best is the recommendation, or nil. With noise it goes by the models, and not by a lucky reading.
	Best() *engine.Estimate
	// Anchors lists the points to search around: the best one, or a front. There may be none.
	Anchors() [][]float64
	// Survey describes the models, which must be Ready, at some points. It leaves out the acquisition.
	Survey(points [][]float64, beta float64) *engine.Survey
}

// ranking is what all utilities keep.
type ranking struct {
	task   *engine.Task
	models model.Set
	// lowest is the best reading that may be recommended, or nil.
	lowest *engine.Observation
	// stale is true from a result until the points have been ranked again.
	stale bool
}

// Models implements Utility.
func (r *ranking) Models() model.Set { return r.models }

// record notes a result, and reports whether it may be recommended.
func (r *ranking) record(o *engine.Observation) (usable bool) {
	r.stale, usable = true, o.Feasible() && r.task.Open(o)
	if usable && (r.lowest == nil || o.Y < r.lowest.Y) {
		r.lowest = o
	}
	return usable
}

// sync brings the models up to date, and then calls rank if there is anything new.
func (r *ranking) sync(ctx context.Context, rank func()) error {
	if err := r.models.Sync(ctx); err != nil {
		return err
	}
	if r.stale {
		rank()
		r.stale = false
	}
	return nil
}

// Lowest is the best reading that may be recommended, or nil.
func (r *ranking) Lowest() *engine.Estimate {
	if r.lowest == nil {
		return nil
	}
	return &engine.Estimate{X: r.lowest.X, Belief: engine.Belief{Mean: r.lowest.Y}}
}

// expectedWithin keeps a lucky reading of a noisy limit from passing.
func (r *ranking) expectedWithin(x []float64) bool {
	first := r.models[0]
	for k, limit := range r.task.Limits {
		noisy := limit.Noise > 0 || math.IsNaN(limit.Noise) && (first.Repeats().LimitsDiffered() || first.Repeats().Noisy())
		if p := first.Constraints()[k]; noisy && p.Predict(x)[0].Mean > p.Bound(0) {
			return false
		}
	}
	return true
}

// survey describes the first model. Its noise is given at a level, in the model's units.
func (r *ranking) survey(points [][]float64, beta, level float64) *engine.Survey {
	first := r.models[0]
	s := &engine.Survey{Lengthscales: first.Objective().Lengthscales, Beta: beta, Noise: first.InUnits(engine.Belief{Mean: level, SD: first.Noise()}).SD}
	f := first.Forecast(nil, points)
	for j := range points {
		outputs := []engine.Belief{first.InUnits(f.Objective(j))}
		f.EachLimit(j, func(limit *model.Process, k int, b engine.Belief) { outputs = append(outputs, limit.InUnits(k, b)) })
		s.Predictions = append(s.Predictions, prediction(outputs, beta))
	}
	return s
}

// prediction takes the beliefs about the objective, and then about each limit's excess.
func prediction(outputs []engine.Belief, beta float64) engine.Prediction {
	unsafe := slices.ContainsFunc(outputs[1:], func(excess engine.Belief) bool { return !(excess.Mean+beta*excess.SD <= 0) })
	return engine.Prediction{Objective: outputs[0], Limits: outputs[1:], Beta: beta, Safe: !unsafe}
}

// scaling is that of a search of the whole space, which follows drift and context.
func scaling(task *engine.Task) model.Global {
	g := model.NewGlobal(len(task.Box.Free()))
	g.Adapts = true
	return g
}
