package planner

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// confirming reports whether the next step belongs to a confirmation. That gives way while the machine reads
// as changed, and in a safe run while a reading is in doubt.
func (p *planner) confirming() bool {
	return p.Pairs.Open() && !p.optimizer.Holding() && !(p.Task.Safe && p.optimizer.rechecking())
}

// pairWalk starts the walk to the confirmation's next setting.
func (p *planner) pairWalk(underWay []engine.Point) (record.Walk, error) {
	x, pair := p.Pairs.Next(underWay)
	if x == nil {
		return record.Walk{}, engine.ErrExhausted
	}
	which := "start"
	if slices.Equal(x, p.Pairs.Best) {
		which = "best point"
	}
	why := fmt.Sprintf("measure the %s afresh, for pair %d of %d", which, pair, p.Pairs.Count())
	return record.Walk{Purpose: record.Pair, To: x, Proposal: engine.Proposal{Why: why}}, nil
}

// pairStep gives way to parking once the step would leave too little budget to get back.
func (p *planner) pairStep(walk record.Walk, parking bool) (*Offer, error) {
	offer, err := p.step(walk)
	if err == nil && parking && !slices.Equal(offer.X, p.home()) && !p.canReturnFrom(offer.X) {
		if home, err := p.step(p.walkFor(record.Park)); err == nil {
			return home, nil
		}
	}
	return offer, err
}

// confirmedBest keeps the point of a confirmation as the recommendation, or else the pairs would be about a point
// that is no longer offered. Its value is the mean of the fresh readings. The start takes its place if the pairs
// have shown that to be clearly better. It is nil if no confirmation stands, or the point has not kept the limits.
func (s *Situation) confirmedBest() *record.Best {
	if !s.Pairs.Stand() || s.Problem.Several() {
		return nil
	}
	x := s.Pairs.Best
	fresh, atStart := s.Fresh()
	if _, _, high, _ := s.PairedGain(s.Task.Objective); high < 0 && !s.Pairs.Open() && mostlySound(atStart) {
		x, fresh = s.Pairs.Start, atStart
	}
	if !mostlySound(fresh) || s.Task.Safe && s.PastLimit(x) {
		return nil
	}
	var values []float64
	for _, m := range fresh {
		if !math.IsNaN(m.Objective) {
			values = append(values, m.Objective)
		}
	}
	if len(values) >= record.LeastPairs {
		mean, deviation := stat.MeanStdDev(values, nil)
		return &record.Best{X: x, Objective: mean, SD: stat.StdErr(deviation, float64(len(values)))}
	}
	if s.Best != nil && slices.Equal(s.Task.Space.Round(s.Best.X), x) {
		return new(*s.Best)
	}
	return nil
}

// mostlySound reports whether at most half of some measurements failed or were past a limit.
func mostlySound(measurements []*record.Measurement) bool {
	unsound := 0
	for _, m := range measurements {
		if m.Crossed || m.Failure != "" && !m.Excluded {
			unsound++
		}
	}
	return 2*unsound <= len(measurements)
}
