package health

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// A model that fits badly looks like drift, since the search moves as time passes. So a model may take time
// as an input when that predicts better, but the operator is told of drift only once the same settings
// have read differently at two times.

const (
	// Two readings of a setting show drift if they lie driftAge results apart. Two settings must show it.
	driftAge, driftSettings = 20, 2
	// They must differ by so many deviations, beyond backlash and lag.
	driftDeviations = 2.5
	// While the model suspects drift, an earlier setting is measured after every revisitEvery results. It is
	// chosen among revisitChoices, and lies within revisitSteps of max_step.
	revisitEvery, revisitChoices, revisitSteps = 8, 24, 2
)

// driftWatch gathers the evidence of drift.
type driftWatch struct {
	// shown holds the later reading of each pair that differed, and words describes the last pair.
	shown []*result
	words string
}

func (d *driftWatch) confirmed() bool { return len(d.shown) >= driftSettings }

func (d *driftWatch) warnings() []string {
	if !d.confirmed() {
		return nil
	}
	return []string{fmt.Sprintf("%s: %s. The best value holds only for now, and --track follows a drifting machine", driftWords, d.words)}
}

// note compares a result that is about to be believed with the oldest one at its setting.
func (d *driftWatch) note(h *history, r *result) {
	if d.confirmed() || h.task.Track || r.Imported || r.Failed() || slices.ContainsFunc(d.shown, func(o *result) bool { return samePlace(o, r) }) {
		return
	}
	i := slices.IndexFunc(h.recent, func(earlier *result) bool { return samePlace(earlier, r) && h.comparable(earlier, r) })
	if i < 0 {
		return
	}
	for _, s := range h.sensors {
		if h.drifted(s, h.recent[i], r) > 1 {
			d.shown, d.words = append(d.shown, r), describeChange(s, s.of(r), s.of(h.recent[i]), "read", "had read")
			return
		}
	}
}

// comparable reports whether only drift could explain a difference between two results at one setting.
func (h *history) comparable(earlier, r *result) bool {
	return r.Time-earlier.Time >= driftAge && !h.contextDiffers(earlier, r, sameContext)
}

// drifted is how far two readings of one setting differ, as a share of what a steady machine may show.
func (h *history) drifted(s *sensor, earlier, r *result) float64 {
	noise := h.noiseAt(s, r)
	if gap := h.unexplained(s, earlier, r, noise); gap > 0 {
		return gap / (driftDeviations * math.Sqrt2 * noise)
	}
	return 0
}

// revisit returns the earlier result whose setting the method's model believes to have changed most, if a
// revisit is due and would show that; else nil.
func (d *driftWatch) revisit(ctx context.Context, h *history, method engine.Method) (best *result, err error) {
	drifter, canDrift := engine.As[engine.Drifter](method)
	predictor, canPredict := engine.As[engine.Predictor](method)
	if !canDrift || !canPredict || d.confirmed() || h.task.Track || h.count%revisitEvery != 0 || h.count == 0 {
		return nil, nil
	}
	last := h.recent[len(h.recent)-1]
	if _, err := predictor.Predict(ctx, last.X); err != nil || !drifter.Drifting() {
		return nil, err
	}
	open := slices.DeleteFunc(slices.Clone(h.recent), func(r *result) bool {
		used := slices.ContainsFunc(d.shown, func(o *result) bool { return samePlace(o, r) }) || h.repeats.Visits(r.Sent()) > 1
		return used || !r.Feasible() || !h.task.Open(r.Observation) || !h.comparable(r, last) || !withinSteps(h.task.Space, last.X, r.X)
	})
	most := 1.0
	for i := 0; i < len(open); i += 1 + len(open)/revisitChoices {
		p, err := predictor.Predict(ctx, open[i].X)
		if p == nil || err != nil {
			return nil, err
		}
		if change := h.believedChange(open[i], p); change > most && (p.Safe || !h.task.Safe) {
			best, most = open[i], change
		}
	}
	return best, nil
}

// believedChange is the most that a sensor would have drifted, if a revisit read as predicted.
func (h *history) believedChange(r *result, p *engine.Prediction) (most float64) {
	revisit := result{Observation: r.Observation, values: slices.Clone(r.values), previous: h.recent[len(h.recent)-1].values}
	revisit.values[0] = h.task.Objective.Orient(p.Objective.Mean)
	for _, s := range h.sensors {
		if k := slices.IndexFunc(h.task.Limits, func(l engine.Limit) bool { return l.Name == s.name && l.Watched(r.Readings) }); k >= 0 && k < len(p.Limits) && !s.first() {
			revisit.values[s.index] = h.task.Limits[k].Reading(p.Limits[k].Mean)
		}
		most = max(most, h.drifted(s, r, &revisit))
	}
	return most
}

func withinSteps(space engine.Space, from, to []float64) bool {
	for i := range space {
		if v := &space[i]; v.MaxStep > 0 && math.Abs(v.Decode(to[i])-v.Decode(from[i])) > revisitSteps*v.MaxStep {
			return false
		}
	}
	return true
}
