package safety

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// limitPrior is the policy's model.LimitPrior.
type limitPrior struct{ *Set }

func (p limitPrior) Output(k int, baseline model.Level, readings []float64) (model.LogTails, gp.OutputPrior) {
	margin := max(-baseline.Mean, baseline.Noise, roomSeen(readings))
	least := leastScale - (leastScale-noisyLeastScale)*noisiness(baseline.Noise/margin)
	usual := min(max(least, boundShare*math.Abs(p.task.Limits[k].Bound)/margin), mostUsualScale)
	return model.LogTails{Unit: margin, Low: linearFrom, High: linearTo},
		gp.OutputPrior{Scale: gp.LogNormal{Median: usual, Width: scaleWidth, Min: least, Max: mostScale}}
}

// roomSeen is the room that a quarter of the readings exceed, once they are more than the start's.
func roomSeen(excesses []float64) float64 {
	const fewest = 10
	if len(excesses) < fewest {
		return 0
	}
	return -slices.Sorted(slices.Values(excesses))[len(excesses)/4]
}

// Lengthscales are long enough for the least move of each knob on a grid, unless the run holds that knob.
func (p limitPrior) Lengthscales(kernel gp.Kernel, out gp.OutputPrior) model.Lengthscales {
	shortest, reach, ample := make([]float64, p.task.Dim()), p.safeDistance(kernel, out.Scale.Median), p.ample()
	for i, move := range p.moves {
		for j, step := range move {
			if step != 0 && !holds(&p.task.Space[i], move, ample) {
				shortest[j] = max(shortest[j], floats.Norm(move, 2)/reach)
			}
		}
	}
	rule := model.Lengthscales{First: firstLengthscale, Growth: lengthscaleGrowth, Longest: longestLengthscale, Usual: usualLengthscale, Shortest: shortest}
	if !slices.ContainsFunc(p.band.surprises, func(s surprise) bool { return s.unforeseen }) {
		rule.KnownGrowth = knownGrowth
	}
	return rule
}

// safeDistance is how many lengthscales from a lone reading, with a margin of 1, the band still leaves
// the grid's reserve. At correlation ρ the mean has a room of ρ, and the deviation is scale·√(1 − ρ²).
func (p limitPrior) safeDistance(kernel gp.Kernel, scale float64) float64 {
	const shrink = 0.9
	width := p.band.width * scale / (1 - gridReserve)
	if p.band.corrected {
		width *= 1 + inflation
	}
	needed, r := width/math.Hypot(1, width), 1.0
	for kernel.At(r) < needed {
		r *= shrink
	}
	return r
}

// FirstStep is a distance along a direction that even the steepest limit should let a point with
// room to spare take. It is infinite if no limit must hold.
func (s *Set) FirstStep(direction []float64) float64 {
	step := math.Inf(1)
	for _, p := range s.model.Constraints() {
		for k, r := range p.Readings {
			if s.task.Safe && r.IsLimit() {
				step = min(step, firstStep*p.LengthscaleAlong(direction)/p.Outputs[k].Scale)
			}
		}
	}
	return step
}
