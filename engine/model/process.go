package model

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Process is one Gaussian process, for readings that share a kernel. Output k of the GP is
// Readings[k] under Warps[k]: those are the model's units.
type Process struct {
	*gp.GP
	Readings []Reading
	Warps    []Warp
	// Results are the GP's points.
	Results []*engine.Observation
	// runs counts the covariates, first among them, that stand for earlier runs.
	runs int
	// first holds the results' first reading, warped.
	first []float64
	// draws are hyperparameters drawn around the fitted ones.
	draws  []gp.Params
	uneven unevenNoise
}

// Bound is the value, in the model's units, that output k must not exceed: the limit, or even odds
// of a failure.
func (p *Process) Bound(k int) float64 {
	if p.Readings[k] == Failure {
		return p.Warps[k].Apply(evenOdds)
	}
	return p.Warps[k].Apply(0)
}

// InUnits converts a belief about output k from the model's units to the task's.
func (p *Process) InUnits(k int, b engine.Belief) engine.Belief {
	mean, slope := p.Warps[k].Invert(b.Mean)
	return engine.Belief{Mean: mean, SD: slope * b.SD}
}

// Values returns the first output at each of Results: as read, or if smoothed the posterior mean
// at the present.
func (p *Process) Values(smoothed bool) []float64 {
	if smoothed && len(p.Covariates) > 0 {
		surface, means := p.Surface(0), make([]float64, len(p.Results))
		for i, o := range p.Results {
			means[i] = surface.Mean(o.X, nil)
		}
		return means
	}
	if smoothed {
		return p.Fitted(0, p.first)
	}
	return p.first
}

// Ensemble returns the GP, and then one for each draw of the metric. Each of those costs O(n³).
func (p *Process) Ensemble() []*gp.GP {
	xs, ys := p.table(p.Covariates, p.Results)
	ensemble := []*gp.GP{p.GP}
	for _, params := range p.draws {
		ensemble = append(ensemble, gp.New(params, xs, ys...))
	}
	return ensemble
}

// fitPlan says how a process's hyperparameters are to be found.
type fitPlan struct {
	prior  gp.Prior
	starts []start
	// draws is the number of full metrics to draw from random afterwards.
	draws  int
	random *rand.Rand
}

// start is where one climb begins, and how many evaluations of the likelihood it may take.
type start struct {
	params      gp.Params
	evaluations int
}

// fit finds the hyperparameters, and conditions on the process's results.
func (p *Process) fit(ctx context.Context, plan fitPlan) error {
	if len(p.Results) == 0 {
		p.condition(plan.starts[0].params)
		return nil
	}
	sample := subsample(p.Results, fitSize)
	xs, ys := p.table(plan.starts[0].params.Covariates, sample)
	fits, costs := make([]gp.Params, len(plan.starts)), make([]float64, len(plan.starts))
	engine.Each(len(plan.starts), func(i int) {
		s := plan.starts[i]
		s.params.NoiseFactors = p.uneven.factors(p.Readings[0], sample)
		// Each fit goes on from the last, and by the time it is costly little is left to change.
		if len(p.Results) > fitSize {
			s.evaluations = (s.evaluations + 1) / 2
		}
		fits[i], costs[i], _ = gp.Fit(ctx, s.params, plan.prior, s.evaluations, xs, ys...)
	})
	best := fits[floats.MinIdx(costs)]
	if plan.draws > 0 {
		p.draws, _ = gp.DrawFullMetrics(ctx, best, plan.prior, plan.draws, plan.random, xs, ys...)
	}
	// That is the only error of either.
	if err := ctx.Err(); err != nil {
		return err
	}
	p.condition(best)
	return nil
}

// condition rebuilds the GP on the process's results.
func (p *Process) condition(params gp.Params) {
	xs, ys := p.table(params.Covariates, p.Results)
	params.NoiseFactors = p.uneven.factors(p.Readings[0], p.Results)
	p.GP, p.first = gp.New(params, xs, ys...), ys[0]
}

// likelihood is the log density of some results under other hyperparameters.
func (p *Process) likelihood(params gp.Params, results []*engine.Observation) float64 {
	trial := Process{Readings: p.Readings, Warps: p.Warps, Results: results, runs: p.runs, uneven: p.uneven}
	trial.condition(params)
	return trial.LogLikelihood()
}

// add takes in one more result, with the hyperparameters as they are.
func (p *Process) add(o *engine.Observation, probe gp.Probe) {
	if !p.takes(o) {
		return
	}
	p.Results = append(p.Results, o)
	if w, bent := p.Warps[0].(logBend); bent && !w.covers(p.Readings[0].Of(o)) {
		p.Warps[0] = newLogBend(p.Readings[0].Values(p.Results), w.bend)
		p.condition(p.Params)
		return
	}
	row := p.row(o)
	p.AddProbed(probe, row...)
	p.first = append(p.first, row[0])
}

// takes reports whether a result has the process's readings. A crossed limit is never dropped because
// another is missing.
func (p *Process) takes(o *engine.Observation) bool {
	missing := func(r Reading) bool { return math.IsNaN(r.Of(o)) }
	crossed := func(r Reading) bool { return r.Of(o) > 0 }
	return !slices.ContainsFunc(p.Readings, missing) || slices.ContainsFunc(p.Readings, crossed)
}

// usable returns the results that the process takes.
func (p *Process) usable(results []*engine.Observation) []*engine.Observation {
	return slices.DeleteFunc(slices.Clone(results), func(o *engine.Observation) bool { return !p.takes(o) })
}

// row returns a result's warped readings. A missing one is put at its limit.
func (p *Process) row(o *engine.Observation) []float64 {
	row := make([]float64, len(p.Readings))
	for k, r := range p.Readings {
		v := r.Of(o)
		if math.IsNaN(v) {
			v = 0
		}
		row[k] = p.Warps[k].Apply(v)
	}
	return row
}

func (p *Process) table(covariates []gp.Covariate, results []*engine.Observation) (xs, ys [][]float64) {
	ys = make([][]float64, len(p.Readings))
	for _, o := range results {
		xs = append(xs, p.input(o, covariates))
		for k, v := range p.row(o) {
			ys[k] = append(ys[k], v)
		}
	}
	return xs, ys
}
