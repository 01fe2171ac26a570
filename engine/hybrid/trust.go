package hybrid

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/quadratic"
)

// The trust region waits for readingsPerKnob beyond bo's opening: enough for each knob's slope and bend.
// Begun sooner, it settles in the first well that it meets.
const readingsPerKnob = 2

// firstPause lets the other members move the best point before the trust region tries again.
const firstPause = 10

// trustRegion is the member for exact readings: a search that learns how the knobs are coupled. It moves the
// smooth knobs, and holds the others where the best reading has them. A nil one never has a step.
type trustRegion struct {
	task   *engine.Task
	search *quadratic.Search
	// moved has the best reading's point as its rest.
	moved subspace
	// usable holds the results that may be recommended, and lowest the best of their readings.
	usable []engine.Observation
	lowest float64
	heard  int
	// step is the search's answer since the last result, if asked is set. It is offered only once.
	step           *quadratic.Step
	asked, offered bool
	// The search sits out until it has heard so many results. It knows nothing of limits or failures, so each
	// step that meets one doubles its pause.
	resumes, pause int
}

// trustKnobs lists the knobs that a trust region can move, or says why there can be none.
func trustKnobs(task *engine.Task) (knobs []int, whyNot string) {
	if task.Parallel > 1 {
		return nil, "each of its steps needs the last result"
	}
	return model.MetricKnobs(task)
}

func newTrustRegion(task *engine.Task) *trustRegion {
	knobs, _ := trustKnobs(task)
	if knobs == nil {
		return nil
	}
	box := engine.Box{Low: pick(task.Box.Low, knobs), High: pick(task.Box.High, knobs)}
	return &trustRegion{
		task: task, search: quadratic.NewSearch(box, task.Coupling.Among(knobs)), moved: subspace{kept: knobs, rest: task.Box.Low},
		lowest: math.Inf(1), resumes: openingSteps + readingsPerKnob*len(knobs),
	}
}

func (r *trustRegion) ready() bool { return r != nil && r.heard >= r.resumes }

// next returns the point of the search's step, or nil if it has no new one.
func (r *trustRegion) next() []float64 {
	if !r.ready() {
		return nil
	}
	if !r.asked {
		r.step, r.asked = r.search.Next(func(x []float64) []float64 { return r.moved.project(r.task.Snap(r.moved.lift(x))) }), true
	}
	if r.step == nil {
		return nil
	}
	return r.task.Snap(r.moved.lift(r.step.X))
}

// offer proposes the step, unless it is under way.
func (r *trustRegion) offer() engine.Proposal {
	x := r.next()
	if x == nil || r.offered {
		return engine.Proposal{}
	}
	r.offered = true
	if r.step.Newton {
		return engine.Proposal{X: x, Why: "best point of a quadratic through the nearest readings"}
	}
	return engine.Proposal{X: x, Why: "probe where the quadratic's slope is least known"}
}

func (r *trustRegion) reject(x []float64) {
	if engine.SamePoint(x, r.next()) {
		r.step = nil
	}
}

// judge adapts the region to a result, if that answers its step. The step is worked out again if need be, so
// that a resumed run arrives at the same state.
func (r *trustRegion) judge(o engine.Observation) (own bool) {
	if !engine.SamePoint(o.Sent(), r.next()) {
		return false
	}
	if !o.Feasible() {
		o.Y, r.pause = math.NaN(), max(2*r.pause, firstPause)
		r.resumes = r.heard + r.pause
	}
	r.search.Judge(r.step, o.Y)
	return true
}

// tell passes a result to the search if it has the held knobs where the best one has them.
func (r *trustRegion) tell(o engine.Observation) {
	if r == nil {
		return
	}
	r.heard, r.asked, r.offered = r.heard+1, false, false
	if !o.Feasible() || !r.task.Open(&o) {
		return
	}
	r.usable = append(r.usable, o)
	news := r.usable[len(r.usable)-1:]
	if o.Y < r.lowest {
		if !r.holds(o) {
			r.search.Forget()
			news = r.usable
		}
		r.lowest, r.moved.rest = o.Y, o.Sent()
	}
	for _, o := range news {
		if r.holds(o) {
			r.search.Tell(r.moved.project(o.X), o.Y)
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
