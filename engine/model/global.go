package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Global is the scaling for results that are spread over the whole space. Their range gives the units,
// and the fit is free to move far from broad priors. Each limit has a process of its own.
type Global struct {
	Schedule
	// First is the number of results that the first fit waits for. Two of them must have worked.
	First int
	// Evaluations of the likelihood are allowed to a fit that goes on from the last, and
	// RestartEvaluations to one from scratch.
	Evaluations, RestartEvaluations int
	// Lengthscale is the prior on each, unless the setting of that name fixes them.
	Lengthscale gp.LogNormal
	// These are priors in standardised units. Noise holds while nothing has shown any. A fit from scratch
	// starts at the medians of the other two.
	Scale, Nugget, Noise gp.LogNormal
	// Bend chooses the logarithm under which the readings are most likely.
	Bend bool
	// Floors takes readings that tie for the lowest as a floor, which says nothing of a bend.
	Floors bool
	// Adapts lets the model take account of time and context, and find out how the noise grows.
	Adapts bool
	// FullMetric fits a Mahalanobis distance in place of lengthscales, for inputs within about 1 of 0.
	// Draws is then how many more of them a process's Ensemble holds.
	FullMetric bool
	Draws      int
}

// NewGlobal returns the scaling of full-space Bayesian optimisation over so many knobs.
func NewGlobal(knobs int) Global {
	// The dimension-scaled prior of Hvarfner et al. (2024), centred on its mode.
	mode := math.Exp(math.Sqrt2-3) * math.Sqrt(float64(max(knobs, 1)))
	return Global{
		Schedule: GlobalSchedule, Evaluations: 15, RestartEvaluations: 40, Noise: roughness, Bend: true,
		Lengthscale: gp.LogNormal{Median: mode, Width: math.Sqrt(3), Min: 0.005, Max: 1e3},
		// A smooth trend may well have an amplitude far above the spread of the readings.
		Scale:  gp.LogNormal{Median: 1, Width: 1, Min: 0.1, Max: 300},
		Nugget: gp.LogNormal{Median: 1e-3, Min: 1e-12, Max: 30},
	}
}

// GlobalSchedule fits often, since the measurements of such a search are few and costly.
var GlobalSchedule = Schedule{Window: 300, Growth: 1.0 / 12, LeastGap: 1, RestartGrowth: 1.0 / 3, Backlog: 16}

// Priors on the noise, in standardised units.
var (
	// Exact readings still get some noise, for roughness that the kernel cannot follow.
	roughness = gp.LogNormal{Median: 1e-4, Width: 3}
	// unmeasuredNoise is for readings that a repeat has shown to be noisy.
	unmeasuredNoise = gp.LogNormal{Median: 0.2, Width: 2}
)

const (
	// bentNoiseWidth lets a declared noise vary a little, as a bend makes it uneven.
	bentNoiseWidth = 0.1
	// A full metric's entries have a prior deviation of fullWidth. Its likelihood has many optima, so a
	// fit from scratch tries fullStarts random ones, whose entries' deviation is fullSpread/size.
	fullWidth, fullStarts, fullSpread = 1.0, 3, 1.5
	// fitKey keeps the fits' random numbers apart from the methods'.
	fitKey = 0xf17 << 48
)

func (g Global) schedule() Schedule { return g.Schedule }

func (g Global) begin(m *Model) int {
	successes := 0
	for i, o := range m.history {
		if !o.Failed() {
			successes++
		}
		if successes >= 2 && i+1 >= g.First || successes > 0 && m.past != nil {
			return i + 1
		}
	}
	return 0
}

func (Global) layout(m *Model) (layout [][]Reading) {
	for k := range m.task.Limits {
		layout = append(layout, []Reading{Reading(k)})
	}
	return layout
}

func (g Global) prepare(m *Model, p, last *Process, next fitting) fitPlan {
	if m.lengthscale > 0 {
		g.Lengthscale = gp.Fixed(m.lengthscale)
	}
	r := p.Readings[0]
	plan := fitPlan{draws: g.Draws, random: engine.Stream(m.task.Seed^fitKey, next.count)}
	if last != nil {
		plan.starts = []start{{last.Params, g.Evaluations}}
	}
	if last == nil || next.restart {
		g.addFreshStarts(m, &plan)
	}
	p.Results = p.usable(next.results)
	readings := r.Values(p.Results)
	w := newLogBend(readings, 0)
	p.Warps = []Warp{w}
	if g.Bend && len(readings) >= fewestToBend {
		p.condition(plan.starts[0].params)
		w = likeliestBend(p.GP, readings, m.repeats.Noisy(), g.Floors)
		p.Warps[0] = w
	}
	out := gp.OutputPrior{Scale: g.Scale, Noise: g.Noise, FitMean: true}
	switch declared := r.DeclaredNoise(&m.task); {
	case declared > 0:
		// It is matched where it matters, at the lowest reading.
		out.Noise = gp.LogNormal{Median: declared * w.steepness(0) / w.span / w.sd, Width: bentNoiseWidth}
	case declared == 0:
		out.Noise = roughness
	case m.repeats.Noisy():
		out.Noise = unmeasuredNoise
	}
	plan.prior = gp.Prior{FullWidth: fullWidth, Nugget: g.Nugget, Outputs: []gp.OutputPrior{out}}
	if !g.FullMetric {
		plan.prior.Lengthscales = slices.Repeat([]gp.LogNormal{g.Lengthscale}, m.task.Dim())
		m.favourMainEffects(plan.prior.Lengthscales)
	}
	return plan
}

func (g Global) addFreshStarts(m *Model, plan *fitPlan) {
	params, dim := gp.Params{Kernel: m.kernel, Choices: m.choices(), Nugget: g.Nugget.Median, Outputs: []gp.Output{{Scale: g.Scale.Median}}}, m.task.Dim()
	if !g.FullMetric {
		params.Lengthscales = slices.Repeat([]float64{g.Lengthscale.Median}, dim)
		plan.starts = append(plan.starts, start{params, g.RestartEvaluations})
		return
	}
	for range fullStarts {
		params.FullMetric = gp.RandomFullMetric(dim, fullSpread/float64(dim), plan.random)
		plan.starts = append(plan.starts, start{params, g.RestartEvaluations})
	}
}

// bends are the ones tried. Walls come in far more sizes than wells.
var bends = []float64{0, 2, 10, 100, 1e3, 1e4, 1e6, -2, -10}

const (
	// fewestToBend readings are needed before their shape says anything.
	fewestToBend = 6
	// noisyBendCost, in nats, makes noisy readings need a strong case: their noise is taken to be the
	// same everywhere, which a bend would undo.
	noisyBendCost = 3
)

// likeliestBend is the warp under which the readings at a GP's points are most likely, with its
// Jacobian included and the mean and scale profiled out.
func likeliestBend(g *gp.GP, readings []float64, noisy, floors bool) logBend {
	warps, costs := make([]logBend, len(bends)), make([]float64, len(bends))
	for i, bend := range bends {
		w := newLogBend(readings, bend)
		cost := float64(len(readings)) / 2 * math.Log(g.Misfit(applyAll(w, readings))+tiny)
		for _, y := range readings {
			cost -= math.Log(w.steepness(min(w.position(y), 1)) / w.sd)
		}
		// The lowest reading sits where a bend is steepest, by construction: that is no evidence.
		cost += math.Log1p(math.Abs(bend))
		if floors && bend > 0 {
			cost += float64(w.lowest(readings)-1) * math.Log1p(bend)
		}
		if noisy && bend != 0 {
			cost += noisyBendCost
		}
		warps[i], costs[i] = w, cost
	}
	return warps[floats.MinIdx(costs)]
}
