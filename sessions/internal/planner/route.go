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
	var rest []record.Stop
	ok := false
	if len(walk.Stops) > 0 {
		x, rest, ok = router.Advance(p.Present, walk.Stops)
	}
	if !ok {
		if route := p.route(p.Present, &walk); route != nil {
			walk.Stops = route.Stops
			x, rest, ok = router.Advance(p.Present, route.Stops)
		}
	}
	if ok && !slices.Equal(x, p.Present) && !p.Position.Fits(p.Task.Space, x) {
		x, rest = p.surerStep(router, x, walk.Purpose), walk.Stops
		ok = x != nil
	}
	if !ok {
		return nil, &NoRouteError{walk}
	}
	walk.Stops = rest
	return p.offer(x, walk), nil
}

// surerStep stands in for a step to x that would be too long from some position that the machine may
// be in: a shorter one, or else one to where it was last known to be. It is nil if there is none.
func (p *planner) surerStep(router *guard.Router, x engine.Point, purpose record.Purpose) engine.Point {
	space, confirmed := p.Task.Space, p.Position.Confirmed
	shorter := space.Rest(guard.Shorten(space, p.Position, x))
	stuck := shorter == nil || slices.Equal(shorter, p.Present)
	unconfirmed := !slices.Equal(confirmed, p.Present)
	// A person is given no step that is measured from a read-back, which has too many digits.
	settable := !p.NeedsPerson || space.Conditional() && !unconfirmed
	switch {
	case !stuck && settable && router.Passable(record.Stop{X: shorter}) && guard.CheckMove(space, space.Sent(p.Present), shorter) == nil:
		return shorter
	case !unconfirmed, stuck && shorter != nil && purpose == record.Search:
		return nil // the method has other points to offer
	case confirmed != nil && p.Position.Fits(space, confirmed) && router.Passable(record.Stop{X: confirmed, Retraced: p.valid.Kept(confirmed)}):
		return confirmed
	case p.PastLimit(p.Present) && p.guarded:
		return nil
	}
	return p.Present
}

// offer describes a step to x, after which the walk's stops are still to come.
func (p *planner) offer(x engine.Point, walk record.Walk) *Offer {
	offer := &Offer{guard.NewStep(&p.Task, x, walk.Proposal.Why, p.predict(x, &walk)), walk}
	if !offer.Arrives() {
		offer.Why = "walk within max_step: " + offer.Why
	}
	return offer
}

// route finds a way to a walk's destination, by the origin of its line or the best point if need be.
func (p *planner) route(from engine.Point, walk *record.Walk) *guard.Route {
	if walk.To == nil {
		return nil
	}
	var origin engine.Point
	if line := walk.Proposal.Line; line != nil {
		origin, _ = guard.Round(p.Task.Space, line.Origin, p.Start, p.home(), p.Present)
		origin = guard.Admit(p.Domain(), origin, p.Start, p.home(), p.Present)
		if p.NeedsPerson && origin != nil {
			origin = guard.AdmitForHand(p.Domain(), origin, nil, p.Start, p.home(), p.Present)
		}
	}
	goal := record.Stop{X: walk.To, Retraced: walk.Purpose != record.Search && p.valid.Kept(walk.To)}
	return p.router(walk).Find(p.ctx, from, goal, origin, p.home())
}

func (p *planner) router(walk *record.Walk) *guard.Router {
	router := &guard.Router{Space: p.Task.Space, Rules: p.Task.Rules, Trials: p.valid, ByHand: p.NeedsPerson, Ranges: p.Ranges, Present: p.Present}
	if p.guarded {
		router.Safe = func(x engine.Point) bool {
			// Only more readings can show whether a start that has crossed a limit is safe.
			isStart := slices.Equal(x, p.Start) && (!p.PastLimit(x) || slices.Equal(x, p.Present))
			isStart = isStart && len(p.valid) == len(p.Trials)
			// Nobody has vouched for the place where an amendment found a machine, so it is no place to go back to.
			if p.From != nil && p.ReadsSettings && !p.Trials.FewerThan(1) {
				isStart = isStart && (slices.Equal(x, p.Present) || p.valid.Kept(x))
			}
			return isStart || p.predictedSafe(x, walk)
		}
	}
	return router
}

// predictedSafe is false against the latest reading at x, whatever the model says. It goes by the
// readings alone while there is no model: a method first learns the noise by repeats.
func (p *planner) predictedSafe(x engine.Point, walk *record.Walk) bool {
	if p.PastLimit(x) {
		return false
	}
	if prediction := p.predict(x, walk); prediction != nil {
		return prediction.Safe
	}
	return p.err == nil && p.valid.Kept(x)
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
