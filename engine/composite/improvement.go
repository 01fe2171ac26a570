package composite

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// improvement is the gain over the best point, where the limits hold. Its expectation is taken over
// draws of the parts. Its edges are softened by slowly falling tails, so
// that a search has a slope to follow where no draw improves (Ament et al., 2023).
type improvement struct {
	*posterior
	// best is NaN while no point is feasible. Only the limits count then.
	best float64
	// softness is the width of the edge, for the objective and for each limit.
	softness []float64
}

// An edge is as wide as this share of the doubt about the output at the best point.
const softShare = 0.1

// improvement sets the mark to beat: the best point, or what is expected of a pending one.
func (m *method) improvement() *improvement {
	gain := &improvement{posterior: m.posterior, best: math.NaN()}
	if m.best != nil {
		gain.best = m.best.Mean
	}
	points := append([][]float64{m.centre()}, m.pending...)
	for j, parts := range m.posterior.partsAt(points) {
		outputs := m.posterior.outputsAt(points[j], parts)
		if j == 0 {
			gain.soften(outputs)
		} else if m.prediction(points[j], parts).Safe && outputs[0].Mean < gain.best {
			gain.best = outputs[0].Mean
		}
	}
	return gain
}

func (g *improvement) soften(outputs []engine.Belief) {
	// A formula of the knobs alone has no doubt, and one without a value has no scale at all.
	const leastShare = 1e-9
	for _, b := range outputs {
		width := max(softShare*b.SD, leastShare*math.Abs(b.Mean))
		if !(width > 0) {
			width = leastShare
		}
		g.softness = append(g.softness, width)
	}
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
func (g *improvement) of(x engine.Point, parts []float64) float64 {
	gain := 1.0
	if !math.IsNaN(g.best) {
		gain, _ = ramp((g.best - g.outputs[0](x, parts)) / g.softness[0])
		gain *= g.softness[0]
	}
	for k := 1; k < len(g.outputs); k++ {
		_, holds := ramp(-g.outputs[k](x, parts) / g.softness[k])
		gain *= holds
	}
	if !engine.Finite(gain) {
		return 0
	}
	return gain
}

// expected is the mean improvement at u over the draws.
func (g *improvement) expected(u []float64, beliefs []engine.Belief, draws [][]float64) (mean float64) {
	x, parts := g.settings(u), make([]float64, len(beliefs))
	for _, draw := range draws {
		mean += g.of(x, sample(parts, beliefs, draw))
	}
	return mean / float64(len(draws))
}

// The formulas are differentiated by differences: over this share of a part's deviation, or of a knob's range.
const partStep, knobStep = 1e-3, 1e-7

// meanDoubt stands in for a part's deviation, in its model's units, where only the mean is worked out.
const meanDoubt = 1e-5

// cost is −log expected, with its gradient. A single draw must be all zeros: it stands for the means.
func (g *improvement) cost(draws [][]float64) descend.Func {
	count, dim := len(g.models), g.task.Dim()
	surfaces, ofMean, ofSD := make([]*gp.Surface, count), make([][]float64, count), make([][]float64, count)
	for k, m := range g.models {
		surfaces[k], ofMean[k], ofSD[k] = m.Objective().Surface(0), make([]float64, dim), make([]float64, dim)
	}
	beliefs, parts := make([]engine.Belief, count), make([]float64, count)
	atMeans := len(draws) == 1
	return func(u, gradient []float64) float64 {
		for k, m := range g.models {
			if atMeans {
				beliefs[k] = engine.Belief{Mean: surfaces[k].Mean(u, ofMean[k]), SD: meanDoubt}
			} else {
				beliefs[k] = surfaces[k].Belief(u, ofMean[k], ofSD[k])
			}
			beliefs[k] = m.Objective().InUnits(0, beliefs[k])
		}
		x, total := g.settings(u), 0.0
		byMean, bySD := make([]float64, count), make([]float64, count)
		for _, draw := range draws {
			gain := g.of(x, sample(parts, beliefs, draw))
			total += gain
			for k, at := range parts {
				parts[k] = math.Nextafter(at+partStep*beliefs[k].SD, math.Inf(1))
				slope := (g.of(x, parts) - gain) / (parts[k] - at)
				parts[k], byMean[k], bySD[k] = at, byMean[k]+slope, bySD[k]+slope*draw[k]
			}
		}
		mean := total / float64(len(draws))
		g.byKnobs(gradient, u, beliefs, draws, mean)
		for k, m := range g.models {
			unit := model.Unit(m.Objective().Warps[0]) / total
			floats.AddScaled(gradient, -unit*byMean[k], ofMean[k])
			floats.AddScaled(gradient, -unit*bySD[k], ofSD[k])
		}
		return -math.Log(mean)
	}
}

// byKnobs writes the part of the cost's gradient that comes from knobs within the formulas.
func (g *improvement) byKnobs(gradient, u []float64, beliefs []engine.Belief, draws [][]float64, mean float64) {
	clear(gradient)
	if !g.usesKnobs {
		return
	}
	moved := slices.Clone(u)
	for i, at := range u {
		if g.task.Space[i].Count() == 0 {
			step := math.Copysign(knobStep, 0.5-at)
			moved[i] = at + step
			gradient[i] = (mean - g.expected(moved, beliefs, draws)) / (step * mean)
			moved[i] = at
		}
	}
}
