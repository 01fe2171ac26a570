package embed

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// judgement is what is believed about the objective and each limit at a measured point.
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

// judge returns the models' beliefs about the readings that are not exact, and the objective's noise.
func (m *method) judge(ctx context.Context) (believed judgement, noise float64, err error) {
	// Fewer points cannot tell noise from signal.
	const fewestPoints = 5
	believed = judgement{}
	if m.task.Noise > 0 {
		noise = m.task.Noise
	}
	for _, s := range m.subspaces {
		if err := s.model.Sync(ctx); err != nil {
			return nil, 0, err
		}
		if !s.model.Ready() || len(s.points) < fewestPoints {
			continue
		}
		ys := make([][]float64, len(s.points))
		for i, p := range s.points {
			ys[i], believed[p.Observation] = p.y, make([]engine.Belief, 1+len(m.task.Limits))
		}
		objective := s.model.Objective()
		for k, process := range append([]*model.Process{objective}, s.model.Constraints()[:len(m.task.Limits)]...) {
			if process.Readings[0].DeclaredNoise(&m.task) == 0 || process.Len() < 2 {
				continue
			}
			batch := process.At(ys)
			for i, p := range s.points {
				believed[p.Observation][k] = process.InUnits(0, batch.Belief(0, i))
			}
		}
		if math.IsNaN(m.task.Noise) {
			noise = max(noise, s.model.Noise()*model.Unit(objective.Warps[0]))
		}
	}
	return believed, noise, ctx.Err()
}

// average pools the readings taken at the same point as a feasible result.
func (m *method) average(at *engine.Observation, noise float64) []engine.Belief {
	beliefs := make([]engine.Belief, 1+len(m.task.Limits))
	counts := make([]float64, len(beliefs))
	for _, o := range m.results {
		if !engine.SamePoint(o.X, at.X) {
			continue
		}
		for k, value := range append([]float64{o.Y}, o.G...) {
			if engine.Finite(value) {
				counts[k]++
				beliefs[k].Mean += (value - beliefs[k].Mean) / counts[k]
			}
		}
	}
	beliefs[0].SD = noise / math.Sqrt(max(counts[0], 1))
	return beliefs
}
