package planner

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// The shortest step of an approach is max_step halved so many times. The way back from where the knobs
// were moved is given up sooner: steps so short mean that a limit lies across it.
const importHalvings, returnHalvings = 5, 3

// approachImported returns a step towards a recommendation that imported rows vouch for. It is nil if a
// whole way there is known to be safe, or no step is.
func (p *planner) approachImported() *Offer {
	home := p.walkFor(record.Remeasure)
	if !p.TrustsImports || p.Best == nil || p.Present == nil || p.route(p.Present, &home) != nil {
		return nil
	}
	return p.approach(&home, "approach the best imported point", importHalvings)
}

// mustReturn reports whether a safe run whose knobs were moved has yet to get back to its best point. A
// method that is checking on the machine comes first.
func (p *planner) mustReturn() bool {
	return p.Task.Safe && p.Displaced && !p.Stopping && !p.optimizer.Holding() && !p.optimizer.rechecking()
}

// returnStep goes back from where the knobs were moved. If no whole way is known to be safe, it measures
// where they stand, and then approaches the best point. UnderWay is the walk of the last step, or nil.
func (p *planner) returnStep(underWay *record.Walk) (*Offer, error) {
	home := p.walkFor(record.Remeasure)
	home.Proposal.Why = "go back from where the knobs were moved"
	if underWay != nil && slices.Equal(underWay.To, home.To) {
		home.Stops = underWay.Stops
	}
	if offer, err := p.step(home); !refused(err) {
		return offer, err
	}
	if p.Unread || !p.valid.Kept(p.Present) {
		return p.stay(record.Search, measureHere), nil
	}
	if offer := p.approach(&home, "approach the best point", returnHalvings); offer != nil {
		return offer, nil
	}
	return nil, ErrStranded
}

// approach returns the longest safe step towards a destination to which no whole way is known to be safe
// yet, or nil. Each measured step shows more of the way.
func (p *planner) approach(far *record.Walk, why string, halvings int) *Offer {
	x := p.router(far).Toward(p.Present, far.To)
	for halved := 0; halved <= halvings && x != nil && !slices.Equal(x, p.Present); halved++ {
		if p.tried(x) == 0 && !p.rejected(p.Task.Space.Encode(x)) {
			if offer, err := p.step(record.Walk{Purpose: record.Search, To: x, Proposal: engine.Proposal{Why: why}}); err == nil {
				return offer
			}
		}
		x = p.partWay(x, 0.5)
	}
	return nil
}

// partWay is the allowed setting at a share of the way from the present one to x.
func (s *Situation) partWay(x engine.Point, share float64) engine.Point {
	if share >= 1 {
		return x
	}
	space := s.Task.Space
	u := space.Encode(s.Present)
	for i, far := range space.Encode(x) {
		if space[i].Labels == nil {
			u[i] = (1-share)*u[i] + share*far
		}
	}
	middle, _ := guard.Round(space, u, s.Present)
	if s.NeedsPerson && middle != nil {
		middle = space.Rest(guard.RoundStepForHand(space, s.Present, middle))
	}
	return guard.Admit(s.Domain(), middle)
}
