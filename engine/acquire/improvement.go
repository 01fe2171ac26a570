package acquire

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/qp"
	"github.com/vernier/vernier/engine/utility"
)

// improvement is a formula's gain over the best point, where the limits hold. Its edges are softened by slowly
// falling tails, so that a search has a slope to follow where no draw improves (Ament et al., 2023).
type improvement struct {
	task   *engine.Task
	models model.Set
	// best is NaN while no point is feasible. Only the limits count then.
	best float64
	// softness is the width of the edge, for the objective and for each limit.
	softness []float64
}

// ramp is a smooth max(t, 0), and its derivative a smooth step. They fall off as 1/t and 1/t².
func ramp(t float64) (value, slope float64) {
	root := math.Sqrt(1 + t*t)
	value = (root + t) / 2
	if t < 0 {
		value = 0.5 / (root - t)
	}
	return value, value / root
}

// of is the improvement that given readings of the parts would be; 0 where a formula has no value.
func (im *improvement) of(outputs *utility.Outputs, x engine.Point, parts []float64) float64 {
	gain := 1.0
	if !math.IsNaN(im.best) {
		gain, _ = ramp((im.best - outputs.Of[0](x, parts)) / im.softness[0])
		gain *= im.softness[0]
	}
	for k := 1; k < len(outputs.Of); k++ {
		_, holds := ramp(-outputs.Of[k](x, parts) / im.softness[k])
		gain *= holds
	}
	if !engine.Finite(gain) {
		return 0
	}
	return gain
}

// function is the logarithm of the mean improvement over draws of the parts, or without any that at their means.
// A climb may take so many evaluations.
func (im *improvement) function(draws [][]float64, evaluations int) function {
	atMeans := draws == nil
	if atMeans {
		draws = [][]float64{make([]float64, len(im.models))}
	}
	f := constrained(im.models, func() gain { return im.logExpected(draws) }, atMeans)
	f.descend = func(ctx context.Context, box engine.Box, f descend.Func, x []float64) {
		descend.BFGS{Within: qp.Polytope{Low: box.Low, High: box.High}, Evaluations: evaluations, FirstStep: 0.01}.Minimize(ctx, f, x)
	}
	return f
}

// The formulas are differentiated by differences: over the share partStep of a part's deviation, or of
// meanSD in its model's units where that is not worked out, and over knobStep of a knob's range.
const partStep, meanSD, knobStep = 1e-3, 1e-5, 1e-7

func (im *improvement) logExpected(draws [][]float64) gain {
	outputs, beliefs, parts := utility.NewOutputs(im.task), make([]engine.Belief, len(im.models)), make([]float64, len(im.models))
	// sum adds up the improvements at u, and their derivatives by the beliefs unless slopes is nil.
	sum := func(u []float64, slopes []slope) (total float64) {
		x := outputs.Settings(u)
		for _, draw := range draws {
			gain := im.of(outputs, x, utility.Sample(parts, beliefs, draw))
			total += gain
			for k := range slopes {
				at := parts[k]
				parts[k] = math.Nextafter(at+partStep*beliefs[k].SD, math.Inf(1))
				rate := (im.of(outputs, x, parts) - gain) / (parts[k] - at)
				parts[k], slopes[k] = at, slope{slopes[k].byMean + rate, slopes[k].bySD + rate*draw[k]}
			}
		}
		return total
	}
	return func(u []float64, inModels []engine.Belief, slopes []slope, byKnobs []float64) float64 {
		for k, b := range inModels {
			beliefs[k] = im.models[k].InUnits(engine.Belief{Mean: b.Mean, SD: cmp.Or(b.SD, meanSD)})
		}
		clear(slopes)
		total := sum(u, slopes)
		for k, s := range slopes {
			unit := model.Unit(im.models[k].Objective().Warps[0]) / total
			slopes[k] = slope{unit * s.byMean, unit * s.bySD}
		}
		for i := range byKnobs {
			if outputs.UsesKnobs && im.task.Space[i].Count() == 0 {
				moved, step := slices.Clone(u), math.Copysign(knobStep, 0.5-u[i])
				moved[i] += step
				byKnobs[i] += (sum(moved, nil) - total) / (step * total)
			}
		}
		return math.Log(total / float64(len(draws)))
	}
}
