package hybrid

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/quadratic"
)

// The trust region waits for readingsPerKnob beyond bo's opening: enough for each knob's slope and bend.
// Begun sooner, it settles in the first well that it meets.
const readingsPerKnob = 2

// trustRegion is the member for exact readings: a search that learns how the knobs are coupled. It moves the
// smooth knobs, and holds the others where the best reading has them. A nil one never has a step.
type trustRegion struct {
	task   *engine.Task
	search *quadratic.Search
	// moved has the best reading's point as its rest.
	moved subspace
	// usable holds the results that have all their readings, and lowest the best of those within the limits.
	usable []engine.Observation
	lowest float64
	// waits counts the results that are still to come before the first step.
	waits int
	// steps holds the search's latest answers, as many as may be under way. If asked is set, the last is that to
	// the results so far. It is offered only once.
	steps          []*quadratic.Step
	asked, offered bool
}

func newTrustRegion(task *engine.Task) *trustRegion {
	knobs, _ := model.MetricKnobs(task)
	if knobs == nil {
		return nil
	}
	box := engine.Box{Low: pick(task.Box.Low, knobs), High: pick(task.Box.High, knobs)}
	return &trustRegion{
		task: task, search: quadratic.NewSearch(box, task.Coupling.Among(knobs)), moved: subspace{kept: knobs, rest: task.Box.Low},
		lowest: math.Inf(1), waits: openingSteps + readingsPerKnob*len(knobs),
	}
}

func (r *trustRegion) ready() bool { return r != nil && r.waits <= 0 }

// next returns the search's step, or nil if it has no new one.
func (r *trustRegion) next() *quadratic.Step {
	if !r.ready() {
		return nil
	}
	if !r.asked {
		step := r.search.Next(func(x []float64) []float64 { return r.moved.project(r.point(x)) })
		r.steps, r.asked = append(r.steps[max(len(r.steps)-2*max(r.task.Parallel-1, 0), 0):], step), true
	}
	return r.steps[len(r.steps)-1]
}

func (r *trustRegion) point(x []float64) []float64 { return r.task.Snap(r.moved.lift(x)) }

// offer proposes the step, unless it is under way.
func (r *trustRegion) offer() engine.Proposal {
	step := r.next()
	if step == nil || r.offered {
		return engine.Proposal{}
	}
	r.offered = true
	if step.Newton {
		return engine.Proposal{X: r.point(step.X), Why: "best point of a quadratic through the nearest readings"}
	}
	return engine.Proposal{X: r.point(step.X), Why: "probe where the quadratic's slope is least known"}
}

// claim returns the step that led to x, or nil, and forgets it. The last one is worked out again if need be, so
// that a resumed run arrives at the same state.
func (r *trustRegion) claim(x []float64) *quadratic.Step {
	if !r.ready() {
		return nil
	}
	r.next()
	for k, step := range r.steps {
		if step != nil && engine.SamePoint(x, r.point(step.X)) {
			r.steps[k] = nil
			return step
		}
	}
	return nil
}

// judge adapts the region to a result, if that answers one of its steps.
func (r *trustRegion) judge(o engine.Observation) (own bool) {
	step := r.claim(o.Sent())
	if !o.Feasible() {
		o.Y = math.NaN()
	}
	if step != nil {
		r.search.Judge(step, o.Y)
	}
	return step != nil
}

// tell passes a result to the search if it has the held knobs where the best one has them.
func (r *trustRegion) tell(o engine.Observation) {
	if r == nil {
		return
	}
	r.waits, r.asked, r.offered = r.waits-1, false, false
	if o.Failed() || slices.ContainsFunc(o.G, math.IsNaN) || !r.task.Open(&o) {
		return
	}
	r.usable = append(r.usable, o)
	news := r.usable[len(r.usable)-1:]
	if o.Feasible() && o.Y < r.lowest {
		if !r.holds(o) || math.IsInf(r.lowest, 1) {
			r.search.Forget()
			r.steps, news = nil, slices.Concat(news, r.usable[:len(r.usable)-1])
		}
		r.lowest, r.moved.rest = o.Y, o.Sent()
	}
	for _, o := range news {
		if r.holds(o) {
			r.search.Tell(r.moved.project(o.X), o.Y, o.G...)
		}
	}
}

func (r *trustRegion) holds(o engine.Observation) bool {
	return engine.SamePoint(r.moved.lift(r.moved.project(o.Sent())), o.Sent())
}

// coupling is the curvature at the best point, or nil.
func (r *trustRegion) coupling() engine.Coupling {
	if r == nil {
		return nil
	}
	return r.search.Coupling().Spread(r.moved.kept, r.task.Dim())
}
