package planner

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// The shortest step of an approach is max_step halved so many times.
const approachHalvings = 5

// approachImported returns a step towards a recommendation that imported rows vouch for, but to which
// no whole way is known to be safe yet. Each measured step shows more of the way. It is nil if there
// is a whole way, or no safe step.
func (p *planner) approachImported() *Offer {
	home := p.walkFor(record.Remeasure)
	if !p.TrustsImports || p.Best == nil || p.Present == nil || p.route(p.Present, &home) != nil {
		return nil
	}
	x := p.router(&home).Toward(p.Present, home.To)
	for halved := 0; halved <= approachHalvings && x != nil && !slices.Equal(x, p.Present); halved++ {
		if p.tried(x) == 0 && !p.rejected(p.Task.Space.Encode(x)) {
			walk := record.Walk{Purpose: record.Search, To: x, Proposal: engine.Proposal{Why: "approach the best imported point"}}
			if offer, err := p.step(walk); err == nil {
				return offer
			}
		}
		x = p.halfway(x)
	}
	return nil
}

// halfway is the allowed setting midway between the present one and x.
func (s *Situation) halfway(x engine.Point) engine.Point {
	space := s.Task.Space
	u := space.Encode(s.Present)
	for i, far := range space.Encode(x) {
		if space[i].Labels == nil {
			u[i] = (u[i] + far) / 2
		}
	}
	middle, _ := guard.Round(space, u, s.Present)
	if s.NeedsPerson && middle != nil {
		middle = space.Rest(guard.RoundStepForHand(space, s.Present, middle))
	}
	return guard.Admit(s.Domain(), middle)
}
