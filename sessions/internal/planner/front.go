package planner

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/pareto"
	"github.com/vernier/vernier/sessions/record"
)

// settledShare is the last part of the budget, in which a run that is to park keeps its best point for
// as long as that is on the front. The compromise may move further than the budget could follow.
const settledShare = 0.2

// recommendTradeoff is Recommend for several objectives.
func recommendTradeoff(ctx context.Context, finder engine.FrontFinder, s *Situation) (*record.Best, error) {
	front, err := finder.Front(ctx)
	front = slices.DeleteFunc(slices.Clone(front), func(o engine.Outcome) bool { return !s.recommendable(&o) })
	if err != nil {
		return nil, err
	}
	chosen, err := s.picked(ctx, finder)
	picked := chosen != nil
	if !picked && err == nil {
		chosen, front, err = s.parked(ctx, finder, front)
	}
	if err != nil || chosen == nil && len(front) == 0 {
		return nil, err
	}
	if chosen == nil {
		chosen = &front[s.compromise(front)]
	}
	t := s.tradeoff(chosen)
	best := record.Best{X: t.X, Objective: t.Objectives[0].Mean, SD: t.Objectives[0].SD, Index: t.Index, Objectives: t.Objectives, Picked: picked}
	for i := range front {
		best.Front = append(best.Front, s.tradeoff(&front[i]))
	}
	return &best, nil
}

// picked returns the operator's point, if there is one and it may still be recommended.
func (s *Situation) picked(ctx context.Context, finder engine.FrontFinder) (*engine.Outcome, error) {
	if s.Pick == 0 {
		return nil, nil
	}
	o, err := finder.Outcome(ctx, s.Task.Space.Encode(record.Find(s.Measurements, s.Pick).X))
	if !s.recommendable(o) {
		return nil, err
	}
	return o, err
}

// parked returns the point where a run has just parked, unless another is clearly better. It then takes
// the place on the front of those that beat it only within the noise.
func (s *Situation) parked(ctx context.Context, finder engine.FrontFinder, front []engine.Outcome) (*engine.Outcome, []engine.Outcome, error) {
	last := s.justParked()
	if last == nil {
		return nil, front, nil
	}
	here, err := finder.Outcome(ctx, last.U)
	if !s.recommendable(here) {
		return nil, front, err
	}
	rest := []engine.Outcome{*here}
	for _, other := range front {
		covers, clearly := true, false
		for k, b := range other.Objectives {
			lead := here.Objectives[k].Mean - b.Mean
			covers, clearly = covers && lead >= 0, clearly || lead > clearlyBetter*math.Hypot(b.SD, here.Objectives[k].SD)
		}
		if covers && clearly {
			return nil, front, nil
		}
		if !covers {
			rest = append(rest, other)
		}
	}
	slices.SortStableFunc(rest, pareto.ByFirstObjective)
	return here, rest, nil
}

func (s *Situation) compromise(front []engine.Outcome) int {
	settled := (s.Task.Safe || s.ReadsSettings) && s.Best != nil && (s.Stopping || float64(s.Remaining) <= settledShare*float64(s.Task.Budget))
	if settled && !s.Best.Picked {
		u := s.Task.Space.Encode(s.Best.X)
		if i := slices.IndexFunc(front, func(o engine.Outcome) bool { return engine.SamePoint(o.X, u) }); i >= 0 {
			return i
		}
	}
	return pareto.Compromise(front, s.Task.Reference)
}

// recommendable is false for nil, and in a safe run for a setting whose latest reading was past a limit.
func (s *Situation) recommendable(o *engine.Outcome) bool {
	if o == nil {
		return false
	}
	m := s.firstAt(o.X)
	return m != nil && !(s.Task.Safe && s.PastLimit(m.X))
}

// firstAt returns the first measurement that worked at a point of the unit cube, or nil.
func (s *Situation) firstAt(u []float64) *record.Measurement {
	index := 0
	for i := range s.Feedback {
		f := &s.Feedback[i]
		if f.Rejected != nil || f.Void {
			continue
		}
		if m := &s.Measurements[index]; !math.IsNaN(m.Objective) && engine.SamePoint(f.Observation.X, u) {
			return m
		}
		index++
	}
	return nil
}

// tradeoff puts a recommendable outcome in the user's terms.
func (s *Situation) tradeoff(o *engine.Outcome) record.Tradeoff {
	m := s.firstAt(o.X)
	t := record.Tradeoff{Index: m.Index, X: m.X}
	for k, objective := range s.Task.Objectives() {
		t.Objectives = append(t.Objectives, engine.Belief{Mean: objective.Estimated(o.Objectives[k].Mean), SD: o.Objectives[k].SD})
	}
	return t
}
