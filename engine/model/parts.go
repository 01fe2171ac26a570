package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// NewParts returns the model of the readings behind formulas, for a search that works outwards from one point.
// Such readings are many, often nearly linear, and share their inputs. So they share a few kernels, whose
// lengthscales may grow far beyond the box, and one factorisation serves hundreds. They are not warped.
//
// The first part is to be told as a result's Y, and the others as its G.
func NewParts(task engine.Task, parts []engine.Part, s engine.Settings) *Model {
	task.Safe, task.Objective, task.Noise, task.Limits = false, engine.Objective{Name: parts[0].Name}, parts[0].Noise, nil
	for _, part := range parts[1:] {
		task.Limits = append(task.Limits, engine.Limit{Name: part.Name, Upper: true, Noise: part.Noise})
	}
	m := New(task, engine.Settings{"kernel": s["kernel"]}, partScaling{knobs: len(task.Box.Free())})
	m.Focus(func(count int) []float64 { return m.history[count-1].X })
	return m
}

type partScaling struct {
	Local
	knobs int
}

const (
	// The window holds partWindow results, or partWindowPerKnob for each knob.
	partWindow, partWindowPerKnob = 160, 4
	// Parts share a kernel, and with it a ratio of signal to noise, while theirs lie within the factor
	// alikeRatio. A ratio counts as mostRatio at most, as exact readings have.
	alikeRatio, mostRatio = 10, 1e4
	// Lengthscales scatter by partPooledWidth about a common level. At longestPart a reading is all but linear.
	partPooledWidth, shortestPart, longestPart = 0.7, 0.02, 30
	// A scale is guessed from the slopes seen, to within partScaleWidth in its logarithm.
	partScaleWidth, partEvaluations = 2, 30
)

func (s partScaling) schedule() Schedule {
	schedule := localSchedule
	schedule.Window = max(partWindow, partWindowPerKnob*s.knobs)
	return schedule
}

// variation returns a part's deviation among some results, and its noise at the baseline.
func variation(m *Model, r Reading, results []*engine.Observation) (spread, noise float64) {
	level := m.baseline.Objective
	if r.IsLimit() {
		level = m.baseline.Limits[r]
	}
	return min(max(stat.PopStdDev(r.Values(results), nil), level.Noise, 1e-9*math.Abs(level.Mean), 1e-100), 1e100), level.Noise
}

// layout gives each of a few parts its own process, and groups many by their ratios of signal to noise.
func (partScaling) layout(m *Model) (layout [][]Reading) {
	ratios, least := make([]float64, len(m.task.Limits)), 0.0
	for k := range ratios {
		spread, noise := variation(m, Reading(k), m.history[max(m.heard-m.window, 0):m.heard])
		ratios[k] = min(spread/noise, mostRatio)
	}
	for _, k := range ascending(ratios) {
		if ratios[k] > alikeRatio*least || len(ratios) < separateLimits {
			layout, least = append(layout, nil), ratios[k]
		}
		layout[len(layout)-1] = append(layout[len(layout)-1], Reading(k))
	}
	return layout
}

func (s partScaling) prepare(m *Model, p, last *Process, next fitting) fitPlan {
	usual := math.Sqrt(max(meanSquaredDistance(s.knobs), 1))
	params := gp.Params{Kernel: m.kernel, Lengthscales: slices.Repeat([]float64{usual}, m.task.Dim())}
	if last != nil {
		params.Lengthscales = last.Lengthscales
	}
	prior := gp.Prior{
		Lengthscales: slices.Repeat([]gp.LogNormal{{Min: shortestPart, Max: longestPart}}, m.task.Dim()),
		Joint:        pooledPrior(math.Log(usual), partPooledWidth), Nugget: gp.LogNormal{Min: 1e-12, Max: 10},
	}
	// Results that cover a share of a lengthscale show about that share of the scale.
	covered := coveredShare(next.results, params.Lengthscales)
	var nuggets []float64
	for _, r := range p.Readings {
		spread, repeated := variation(m, r, next.results)
		// Fitting a mean costs a factor of 1/scale in the likelihood. Hundreds of those would shrink the scales,
		// and the lengthscales with them. Moving the prior by its variance gives it back, as restricted likelihood does.
		guess := spread / covered
		scale := gp.LogNormal{Median: guess * math.Exp(partScaleWidth*partScaleWidth), Width: partScaleWidth, Min: spread / 3, Max: spread * 1e6}
		noise := gp.LogNormal{Median: repeated, Width: repeatedNoiseWidth}
		if !(repeated > 0) {
			noise = gp.LogNormal{Median: localRoughness.Median * spread, Width: localRoughness.Width}
		}
		p.Warps, prior.Outputs = append(p.Warps, linear(1)), append(prior.Outputs, gp.OutputPrior{Scale: scale, Noise: noise, FitMean: true})
		params.Outputs = append(params.Outputs, gp.Output{Mean: r.Of(next.results[0]), Scale: guess})
		nuggets = append(nuggets, math.Pow(noise.Median/guess, 2))
	}
	params.Nugget, p.Results = stat.GeometricMean(nuggets, nil), slices.Clone(next.results)
	return fitPlan{prior: prior, starts: []start{{params, partEvaluations}}}
}

// coveredShare is the deviation of the results' points, in lengthscales, up to 1. It is 1 if they are all one.
func coveredShare(results []*engine.Observation, lengthscales []float64) float64 {
	squares, values := 0.0, make([]float64, len(results))
	for i, l := range lengthscales {
		for j, o := range results {
			values[j] = o.X[i] / l
		}
		squares += stat.PopVariance(values, nil)
	}
	if !(squares > samePlace*samePlace) {
		return 1
	}
	return min(math.Sqrt(squares), 1)
}
