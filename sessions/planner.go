package sessions

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// purpose is why the machine is going somewhere. The journal holds these words.
type purpose string

const (
	search  purpose = "search"
	begin   purpose = "start"
	retreat purpose = "retreat"
	park    purpose = "park"
	// regroup measures at the best point when the guard keeps refusing the method's proposals.
	regroup purpose = "regroup"
	toBest  purpose = "go-to-best"
	toStart purpose = "go-to-start"
)

var purposeWords = map[purpose]string{
	begin:   "measure the start",
	retreat: "go back to the best safe point",
	park:    "park at the best point",
	regroup: "measure the best point again",
	toBest:  "go to the best point",
	toStart: "go back to the start",
}

// journey is a goal and the way there. It takes one step unless max_step demands more.
type journey struct {
	purpose purpose
	goal    engine.Point
	// proposal holds Why for every journey, and the rest for a search.
	proposal engine.Proposal
	stops    []stop
}

// offer is a step that has passed the guard's checks, all but approval.
type offer struct {
	Step
	// journey is what is left after this step.
	journey  journey
	approved bool
	// confirmed is the second consent that an Unsafe step needs.
	confirmed bool
	// typed holds the repeats that the operator has entered so far.
	typed []objectives.Result
}

func (o *offer) arrives() bool { return len(o.journey.stops) == 0 }

// noRoute is the guard's refusal of a journey.
type noRoute struct{ journey }

func (*noRoute) Error() string { return "no way there is known to be safe and within max_step" }

// planner works out one step, away from the loop.
type planner struct {
	*situation
	ctx   context.Context
	model *model
	// err is the first failure of a prediction.
	err error
}

// next goes on with a journey, or else starts one: the errand if there is one, or the method's.
// With parking, a safe or channels run keeps enough of its budget to end at the recommendation.
func (p *planner) next(current *journey, errand purpose, parking bool) (*offer, error) {
	if err := p.model.catchUp(p.ctx, p.situation); err != nil {
		return nil, err
	}
	if current != nil && current.purpose == byOperator {
		return p.ownStep(*current)
	}
	parking = parking && (p.task.Safe || p.channels) && p.best != nil
	j, err := p.choose(current, errand, parking)
	if err != nil {
		return nil, err
	}
	step, err := p.step(j)
	if _, refused := errors.AsType[*noRoute](err); refused && j.purpose == search {
		if nearer := p.approach(); nearer != nil {
			step, err = nearer, nil
		}
	}
	if err == nil && parking && j.purpose == search && !p.canReturnFrom(step.X) {
		if home, err := p.step(p.errand(park)); err == nil {
			step = home
		}
	}
	if _, stranded := errors.AsType[*noRoute](err); stranded && j.purpose == retreat {
		// The recommendation may be a point that was never measured. Settle for one that was.
		if j.goal, j.stops = p.router(&j).nearestFoothold(j.goal), nil; j.goal != nil {
			step, err = p.step(j)
		}
	}
	return step, cmp.Or(p.err, p.ctx.Err(), err)
}

func (p *planner) choose(current *journey, errand purpose, parking bool) (journey, error) {
	switch {
	case current != nil:
		return *current, nil
	case errand != "":
		return p.errand(errand), nil
	case len(p.visits) == 0 && len(p.underWay) == 0 && p.start != nil:
		return p.errand(begin), nil
	case parking && p.remaining == 1:
		return p.errand(park), nil
	}
	j, err := p.askAnew()
	if errors.Is(err, engine.ErrExhausted) && parking && !slices.Equal(p.present, p.home()) {
		return p.errand(park), nil
	}
	return j, err
}

func (p *planner) ask() (journey, error) {
	proposal, err := p.model.method.Ask(p.ctx)
	if err != nil {
		return journey{}, err
	}
	goal, err := round(p.task.Space, proposal.X, p.start, p.home(), p.present)
	j := journey{purpose: search, goal: goal, proposal: proposal}
	if p.byHand && err == nil {
		j.goal = dial(p.task.Space, goal, nil, p.start, p.home(), p.present)
		// Safe methods propose at the very edge of what is safe, so rounding may have to go inwards.
		if !p.router(&j).passable(stop{x: j.goal}) {
			j.goal = dial(p.task.Space, goal, p.home(), p.start, p.present)
		}
	}
	j.goal = p.ranges.clamp(j.goal)
	return j, err
}

// home is the setting that takes the machine to the recommendation, or nil.
func (p *planner) home() engine.Point {
	if p.best == nil {
		return nil
	}
	return p.ranges.clamp(allowed(p.task.Space, p.best.send))
}

func (p *planner) errand(why purpose) journey {
	j := journey{purpose: why, goal: p.home(), proposal: engine.Proposal{Why: purposeWords[why]}}
	if why == begin || why == toStart || j.goal == nil {
		j.goal = p.start
	}
	return j
}

// step takes the next step of a journey, and looks for a new way if the old one has closed.
func (p *planner) step(j journey) (*offer, error) {
	router := p.router(&j)
	var x engine.Point
	ok := false
	if len(j.stops) > 0 {
		x, j.stops, ok = router.advance(p.present, j.stops)
	}
	if !ok {
		if way := p.find(router, p.present, &j); way != nil {
			x, j.stops, ok = router.advance(p.present, way.stops)
		}
	}
	if err := cmp.Or(p.err, p.ctx.Err()); err != nil {
		return nil, err
	}
	if !ok {
		return nil, &noRoute{j}
	}
	o := &offer{Step: Step{X: x, Why: j.proposal.Why}, journey: j}
	if !o.arrives() {
		o.Why = "walk within max_step: " + o.Why
	}
	o.Expected, o.Margins = expectations(&p.task, p.predict(x, &j))
	return o, p.err
}

func (p *planner) find(router *router, from engine.Point, j *journey) *route {
	if j.goal == nil {
		return nil
	}
	var origin engine.Point
	if line := j.proposal.Line; line != nil {
		origin, _ = round(p.task.Space, line.Origin, p.start, p.home(), p.present)
		if p.byHand && origin != nil {
			origin = dial(p.task.Space, origin, nil, p.start, p.home(), p.present)
		}
	}
	goal := stop{j.goal, j.purpose != search && router.measuredWithin(j.goal)}
	return router.find(p.ctx, from, goal, origin, p.home())
}

func (p *planner) router(j *journey) *router {
	r := &router{space: p.task.Space, visits: p.visits, byHand: p.byHand, ranges: p.ranges, present: p.present}
	if p.task.Safe {
		r.safe = func(x engine.Point) bool {
			if slices.Equal(x, p.start) {
				return true
			}
			prediction := p.predict(x, j)
			if prediction == nil { // a method learns the noise by repeats, before it has a model
				return r.measuredWithin(x)
			}
			return prediction.Safe
		}
	}
	return r
}

// predict asks about the method's own coordinates where x stands for its proposal, since the edge
// of the safe set is sharp enough for rounding to matter.
func (p *planner) predict(x engine.Point, j *journey) *engine.Prediction {
	if p.err != nil {
		return nil
	}
	u := p.task.Space.Encode(x)
	if j.proposal.X != nil && engine.SamePoint(u, j.proposal.X) {
		u = j.proposal.X
	}
	prediction, err := p.model.predict(p.ctx, u)
	if p.err = cmp.Or(err, p.ctx.Err()); p.err != nil {
		return nil
	}
	return prediction
}

// canReturnFrom reports whether, after measuring at x, the budget still reaches the recommendation.
func (p *planner) canReturnFrom(x engine.Point) bool {
	left, home := p.remaining-1, p.errand(park)
	if slices.Equal(x, home.goal) {
		return left > 0
	}
	// A detour is costly to look for, and matters only when the end is near.
	straight := (&router{space: p.task.Space, byHand: p.byHand}).join(x, stop{x: home.goal})
	if straight != nil && left >= 4*straight.steps+8 {
		return true
	}
	way := p.find(p.router(&home), x, &home)
	return way != nil && way.steps <= left
}
