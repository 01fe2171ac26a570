package planner

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// retreatStep goes where the guard's response says. It settles for a measured point if there is no way
// to the recommendation, which may never have been measured.
func (p *planner) retreatStep(walk record.Walk) (*Offer, error) {
	response := guard.Respond(p.Problem, p.Trials)
	if p.mustHoldStill(response) {
		return p.stay(record.Retreat, measureAgain), nil
	}
	towards := walk.To
	if response != guard.GoToNearest {
		if offer, err := p.step(walk); !refused(err) && !p.PastLimit(walk.To) {
			return offer, err
		}
	}
	if response == guard.GoToNearest || p.Displaced {
		towards = p.Present
	}
	walk.To, walk.Stops = p.router(&walk).NearestKept(towards), nil
	walk.Proposal.Why = "go back to a setting that kept the limits"
	offer, err := p.step(walk)
	if refused(err) && p.atNewest() && p.Trials.EverKept(p.Present) {
		return p.stay(record.Retreat, measureAgain), nil
	}
	if refused(err) && p.Displaced && p.Unread {
		return p.stay(record.Retreat, measureHere), nil
	}
	return offer, err
}

const (
	measureAgain = "measure again without moving"
	measureHere  = "measure where the knobs stand"
)

// mustHoldStill is false once the knobs have been moved from the setting that the response is about.
func (p *planner) mustHoldStill(response guard.Response) bool {
	return p.Task.Safe && p.atNewest() && (response == guard.MeasureAgain || response == guard.Halt)
}

func (s *Situation) atNewest() bool {
	newest := s.Trials.Newest()
	return newest != nil && slices.Equal(newest.X, s.Present)
}

// stay is a measurement at the present setting. It moves nothing, so nothing need vouch for it.
func (p *planner) stay(purpose record.Purpose, why string) *Offer {
	return p.offer(p.Present, record.Walk{Purpose: purpose, To: p.Present, Proposal: engine.Proposal{Why: why}})
}

// waitStep looks whether the machine is ready. The present setting may be what keeps it from being so,
// so the look is at the last one that read as ready. That must be a single step away: no run walks
// while its readings are void.
func (p *planner) waitStep(interrupted *record.Walk) *Offer {
	why := record.Wait.Words()
	parks := interrupted != nil && interrupted.Purpose == record.Park && p.Remaining == 1 && p.Trials.Kept(p.Present)
	if parks || p.mustHoldStill(guard.Respond(p.Problem, p.Trials)) {
		return p.stay(record.Wait, why) // for parking, the look that reads as ready is the last measurement
	}
	for _, t := range slices.Backward(p.Trials) {
		if t.Failed || t.Excluded || p.Task.Safe && (!t.Within || p.PastLimit(t.X)) {
			continue
		}
		if !p.Position.Fits(p.Task.Space, t.X) || !p.Ranges.Allow(p.Present, t.X) || !p.Task.Rules.Hold(p.Task.Space, t.X) {
			break
		}
		if !slices.Equal(t.X, p.Present) {
			why = "go back to the last setting that read as ready"
		}
		return p.offer(t.X, record.Walk{Purpose: record.Wait, To: t.X, Proposal: engine.Proposal{Why: why}})
	}
	return p.stay(record.Wait, why)
}
