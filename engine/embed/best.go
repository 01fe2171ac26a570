package embed

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// judgement is what is believed about each outcome, failure aside, at a measured point.
type judgement map[*engine.Observation][]engine.Belief

// Best recommends a measured point whose readings met the limits. It prefers those that the models
// also believe feasible, and among them the lowest mean plus one deviation, so that a lucky reading
// off the embedding does not win.
func (m *method) Best(ctx context.Context) (*engine.Estimate, error) {
	believed, noise, err := m.judge(ctx)
	if err != nil {
		return nil, err
	}
	var best *engine.Estimate
	bestDoubted := true
	for _, o := range m.results {
		if !o.Feasible() || !m.task.Open(o) && (o.Imported || !m.task.Box.Contains(o.X)) {
			continue
		}
		beliefs := m.average(o, noise)
		for k, b := range believed[o] {
			if b.SD > 0 {
				beliefs[k] = b
			}
		}
		doubted := slices.ContainsFunc(beliefs[1:], func(b engine.Belief) bool { return b.Mean > 0 })
		b := beliefs[0]
		if best == nil || bestDoubted && !doubted || doubted == bestDoubted && b.Mean+b.SD < best.Mean+best.SD {
			best, bestDoubted = &engine.Estimate{X: o.X, Belief: b}, doubted
		}
	}
	return best, nil
}

// judge models the outcomes that are not exact, and returns the objective's noise too. Any fit that
// it needs is thrown away, so that Ask is not affected.
func (m *method) judge(ctx context.Context) (believed judgement, noise float64, err error) {
	believed, read := judgement{}, m.outcomes[:len(m.outcomes)-1]
	if m.task.Noise > 0 {
		noise = m.task.Noise
	}
	for _, s := range m.subspaces {
		for k, o := range read {
			if o.noise == 0 || len(s.points) < max(m.initial, 5) {
				continue
			}
			h, err := m.refit(ctx, s, k, restartGrowth, 1, engine.Stream(m.task.Seed, len(m.results)))
			if err != nil {
				return nil, 0, err
			}
			if h == nil {
				continue
			}
			if k == 0 && math.IsNaN(o.noise) {
				noise = max(noise, h.params.Noise(0)*h.scaling.size())
			}
			for i, b := range h.beliefsAt(o, s.points) {
				result := s.points[i].Observation
				if believed[result] == nil {
					believed[result] = make([]engine.Belief, len(read))
				}
				believed[result][k] = b
			}
		}
	}
	return believed, noise, ctx.Err()
}

// beliefsAt returns the best fit's beliefs at the points, in the reading's units.
func (h *hypers) beliefsAt(o outcome, points []point) []engine.Belief {
	ys := make([][]float64, len(points))
	for i, p := range points {
		ys[i] = p.y
	}
	beliefs := h.condition(o, points, 1).beliefs(ys)
	for i, b := range beliefs {
		beliefs[i] = engine.Belief{Mean: h.scaling.invert(b.Mean), SD: b.SD * h.scaling.size()}
	}
	return beliefs
}

// average pools the readings taken at the same point as a feasible result.
func (m *method) average(at *engine.Observation, noise float64) []engine.Belief {
	beliefs := make([]engine.Belief, len(m.outcomes)-1)
	counts := make([]float64, len(beliefs))
	for _, o := range m.results {
		if !engine.SamePoint(o.X, at.X) {
			continue
		}
		for k := range beliefs {
			if value := m.outcomes[k].read(o); engine.Finite(value) {
				counts[k]++
				beliefs[k].Mean += (value - beliefs[k].Mean) / counts[k]
			}
		}
	}
	beliefs[0].SD = noise / math.Sqrt(max(counts[0], 1))
	return beliefs
}
