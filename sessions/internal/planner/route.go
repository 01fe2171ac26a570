package planner

import (
	"cmp"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// step takes the next step of a walk, and looks for a new way if the old one has closed.
func (p *planner) step(walk record.Walk) (*Offer, error) {
	router := p.router(&walk)
	var x engine.Point
	ok := false
	if len(walk.Stops) > 0 {
		x, walk.Stops, ok = router.Advance(p.Present, walk.Stops)
	}
	if !ok {
		if route := p.route(p.Present, &walk); route != nil {
			x, walk.Stops, ok = router.Advance(p.Present, route.Stops)
		}
	}
	if !ok {
		return nil, &NoRouteError{walk}
	}
	offer := &Offer{guard.NewStep(&p.Task, x, walk.Proposal.Why, p.predict(x, &walk)), walk}
	if !offer.Arrives() {
		offer.Why = "walk within max_step: " + offer.Why
	}
	return offer, nil
}

// route finds a way to a walk's destination, by the origin of its line or the best point if need be.
func (p *planner) route(from engine.Point, walk *record.Walk) *guard.Route {
	if walk.To == nil {
		return nil
	}
	var origin engine.Point
	if line := walk.Proposal.Line; line != nil {
		origin, _ = guard.Round(p.Task.Space, line.Origin, p.Start, p.home(), p.Present)
		if p.NeedsPerson && origin != nil {
			origin = guard.RoundForHand(p.Task.Space, origin, nil, p.Start, p.home(), p.Present)
		}
	}
	goal := record.Stop{X: walk.To, Retraced: walk.Purpose != record.Search && p.Trials.Kept(walk.To)}
	return p.router(walk).Find(p.ctx, from, goal, origin, p.home())
}

func (p *planner) router(walk *record.Walk) *guard.Router {
	router := &guard.Router{Space: p.Task.Space, Trials: p.Trials, ByHand: p.NeedsPerson, Ranges: p.Ranges, Present: p.Present}
	if p.guarded {
		router.Safe = func(x engine.Point) bool { return slices.Equal(x, p.Start) || p.predictedSafe(x, walk) }
	}
	return router
}

// predictedSafe goes by the measurements while there is no model: a method first learns the noise by repeats.
func (p *planner) predictedSafe(x engine.Point, walk *record.Walk) bool {
	if prediction := p.predict(x, walk); prediction != nil {
		return prediction.Safe
	}
	return p.err == nil && p.Trials.Kept(x)
}

// predict asks about the method's own coordinates where x stands for its proposal, since the edge
// of the safe set is sharp enough for rounding to matter.
func (p *planner) predict(x engine.Point, walk *record.Walk) *engine.Prediction {
	if p.err != nil {
		return nil
	}
	u := p.Task.Space.Encode(x)
	if walk.Proposal.X != nil && engine.SamePoint(u, walk.Proposal.X) {
		u = walk.Proposal.X
	}
	prediction, err := p.optimizer.Predict(p.ctx, u)
	p.err = cmp.Or(err, p.ctx.Err())
	if p.err != nil {
		return nil
	}
	return prediction
}
