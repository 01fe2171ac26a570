package surrogate

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// marginScale is the least prior deviation of a safety reading, in units of its margin.
const marginScale = 1.5

// noisiness goes from 0 to 1 as the noise grows from a fifth of the margin to half of it. The noise
// then keeps the band wide by itself, and timid steps would teach nothing, so the prior eases.
func noisiness(noise float64) float64 { return min(max((noise-0.2)/0.3, 0), 1) }

const (
	// Up to separateLimits limits each get a process; more share sharedGroups kernels.
	separateLimits, sharedGroups = 8, 4
	leastNugget                  = 1e-10
)

// plan lays out the processes for a fit, each starting from its last hyperparameters.
func (m *Model) plan(results []*engine.Observation) []*group {
	layout := append([][]reading{{objectiveReading}}, m.limitLayout()...)
	if slices.Contains(failureReading.values(results), 1) {
		layout = append(layout, []reading{failureReading})
	}
	groups := make([]*group, len(layout))
	for i, readings := range layout {
		g := &group{readings: readings, start: gp.Params{Kernel: m.kernel}}

		g.prior.Nugget = gp.LogNormal{Min: leastNugget, Max: 10}
		for _, r := range readings {
			m.addOutput(g, r, results)
		}
		var last *group
		if i < len(m.groups) {
			last = m.groups[i]
		}
		m.setLengthscales(g, last)
		if last != nil {
			g.start.Nugget = last.gp.Nugget
			for k, out := range last.gp.Outputs {
				g.start.Outputs[k].Scale = out.Scale * last.warps[k].unit / g.warps[k].unit
			}
		}
		groups[i] = g
	}
	return groups
}

// limitLayout puts limits with a like share of noise together, as they must share a nugget.
func (m *Model) limitLayout() (layout [][]reading) {
	order, noisiness := make([]int, len(m.task.Limits)), make([]float64, len(m.task.Limits))
	for k, l := range m.baseline.limits {
		order[k], noisiness[k] = k, l.noise/math.Abs(l.mean)
	}
	size := 1
	if len(order) > separateLimits {
		sortBy(order, noisiness)
		size = (len(order) + sharedGroups - 1) / sharedGroups
	}
	for chunk := range slices.Chunk(order, size) {
		readings := make([]reading, len(chunk))
		for i, k := range chunk {
			readings[i] = reading(k)
		}
		layout = append(layout, readings)
	}
	return layout
}

// addOutput gives a reading its units and its priors on mean, scale and noise.
func (m *Model) addOutput(g *group, r reading, results []*engine.Observation) {
	var (
		w     warp
		l     level
		prior = gp.OutputPrior{Scale: gp.LogNormal{Median: 1, Width: 1, Min: 0.4, Max: 1e3}, FitMean: true}
	)
	switch {
	case r == failureReading:
		w, l = linear(0, 1), level{noise: 0.05}
		prior = gp.OutputPrior{Scale: gp.Fixed(0.5)}
	case m.amplitude > 0 && (r == objectiveReading || m.task.Limits[r].OnObjective):
		w, l = linear(0, m.amplitude), m.baseline.objective
		prior = gp.OutputPrior{Scale: gp.Fixed(1)}
	case r == objectiveReading:
		l = m.baseline.objective
		w = robustWarp(r.values(results), l.noise)
		if m.task.Safe {
			prior.Scale.Min = 2 // a safe run sees only the top of the hill
		}
	case m.task.Safe:
		// The unit is a usual margin and the prior mean is the limit: the unknown is never safe.
		l = m.baseline.limits[r]
		w = warp{0, max(-l.mean, l.noise, roomSeen(r.values(results))), -3, 1}
		// A margin that is a sliver of the reading itself is likely to be used up quickly.
		least := marginScale - 0.5*noisiness(l.noise/w.unit)
		usual := min(max(least, 0.1*math.Abs(m.task.Limits[r].Bound)/w.unit), 10)
		prior = gp.OutputPrior{Scale: gp.LogNormal{Median: usual, Width: 0.5, Min: least, Max: 100}}
	default:
		l = m.baseline.limits[r]
		w = robustWarp(r.values(results), l.noise)
	}
	noise := l.noise / w.unit
	switch {
	case noise > 0 && l.given:
		prior.Noise = gp.LogNormal{Median: noise, Width: 0.05}
		if !math.IsNaN(m.noise) && (r == objectiveReading || m.task.Limits[r].OnObjective) {
			prior.Noise.Width = 0.002
		}
	case noise > 0:
		// A few repeats understate the noise more often than not.
		prior.Noise = gp.LogNormal{Median: 1.2 * noise, Width: 0.5}
	default:
		// Exact readings still get a nugget, for roughness that the kernel cannot follow.
		prior.Noise = gp.LogNormal{Median: 1e-3, Width: 3}
	}
	g.warps, g.prior.Outputs = append(g.warps, w), append(g.prior.Outputs, prior)
	g.start.Outputs = append(g.start.Outputs, gp.Output{Scale: prior.Scale.Median})
	g.start.Nugget = max(g.start.Nugget, math.Pow(prior.Noise.Median/prior.Scale.Median, 2))
}

// roomSeen is the margin that a quarter of the readings exceed.
func roomSeen(excesses []float64) float64 {
	if len(excesses) < 2*usualRepeats {
		return 0
	}
	slices.Sort(excesses)
	return -excesses[len(excesses)/4]
}
