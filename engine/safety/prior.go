package safety

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/space"
)

// limitPrior is a policy's model.LimitPrior for one task.
type limitPrior struct {
	Prior
	band Band
	task *engine.Task
	// baseline is the model's.
	baseline func() *model.Baseline
}

func (p limitPrior) Output(k int, baseline model.Level, readings []float64) (model.LogTails, gp.OutputPrior) {
	margin := max(-baseline.Mean, baseline.Noise, roomSeen(readings))
	least := p.LeastScale - (p.LeastScale-p.NoisyLeastScale)*p.band.noisiness(baseline.Noise/margin)
	usual := min(max(least, p.BoundShare*math.Abs(p.task.Limits[k].Bound)/margin), p.MostUsualScale)
	return model.LogTails{Unit: margin, Low: p.LinearFrom, High: p.LinearTo},
		gp.OutputPrior{Scale: gp.LogNormal{Median: usual, Width: p.ScaleWidth, Min: least, Max: p.MostScale}}
}

// roomSeen is the room that a quarter of the readings exceed, once they are more than the start's.
func roomSeen(excesses []float64) float64 {
	const fewest = 10
	if len(excesses) < fewest {
		return 0
	}
	return -slices.Sorted(slices.Values(excesses))[len(excesses)/4]
}

func (p limitPrior) Lengthscales(kernel gp.Kernel, out gp.OutputPrior) model.Lengthscales {
	rule := model.Lengthscales{First: p.FirstLengthscale, Growth: p.LengthscaleGrowth, Longest: p.LongestLengthscale, Usual: p.UsualLengthscale}
	reach := p.safeDistance(kernel, out.Scale.Median)
	rule.Shortest = make([]float64, p.task.Dim())
	ample := p.ample(p.task, p.baseline())
	for i := range rule.Shortest {
		if v := &p.task.Space[i]; !p.holds(v, ample) {
			rule.Shortest[i] = gridStep(v) / reach * math.Sqrt(float64(movedTogether(p.task, i)))
		}
	}
	return rule
}

// movedTogether is the fewest knobs in a step of knob i. In an equality, another must make up for it.
func movedTogether(task *engine.Task, i int) int {
	if slices.ContainsFunc(task.Rules, func(r space.Rule) bool { return r.Relation == space.Zero && slices.Contains(r.Knobs, i) }) {
		return 2
	}
	return 1
}

// safeDistance is how many lengthscales from a lone reading, with a margin of 1, the band still leaves
// the grid's reserve. At correlation ρ the mean has a room of ρ, and the deviation is scale·√(1 − ρ²).
func (p limitPrior) safeDistance(kernel gp.Kernel, scale float64) float64 {
	const shrink = 0.9
	width := (1 + p.band.Inflation) / (1 - p.GridReserve) * p.band.Beta * scale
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
				step = min(step, s.policy.Prior.FirstStep*p.LengthscaleAlong(direction)/p.Outputs[k].Scale)
			}
		}
	}
	return step
}
