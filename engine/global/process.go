package global

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// process models one reading.
type process struct {
	// read picks the reading from a result: NaN if it is missing.
	read func(*engine.Observation) float64
	// noise is the reading's deviation: NaN if unknown.
	noise  float64
	params gp.Params
	warp   warp

	gp *gp.GP
	// results are the GP's points, and values their warped readings.
	results []*engine.Observation
	values  []float64
}

// condition rebuilds the GP on the results, with the hyperparameters as they are.
func (p *process) condition(results []*engine.Observation) (xs [][]float64, readings []float64) {
	p.results, p.values = nil, nil
	for _, o := range results {
		if y := p.read(o); !math.IsNaN(y) {
			p.results, xs, readings = append(p.results, o), append(xs, o.X), append(readings, y)
		}
	}
	if p.warp = (warp{bend: p.warp.bend, span: 1, sd: 1}); readings != nil {
		p.warp = newWarp(readings, p.warp.bend)
		p.values = p.warp.applyAll(readings)
	}
	p.gp = gp.New(p.params, xs, p.values)
	return xs, readings
}

// fit returns the process with its warp and hyperparameters refitted. A thorough fit also tries a
// start from scratch, in case the last optimum has become a poor local one.
func (p process) fit(ctx context.Context, m *method, results []*engine.Observation, thorough bool) (process, error) {
	xs, readings := p.condition(results)
	if len(xs) < 2 {
		return p, nil
	}
	if len(xs) >= 6 {
		p.warp = p.bestWarp(readings, m.noisy)
	}
	values, prior := p.warp.applyAll(readings), m.prior(&p, readings)
	starts := []gp.Params{p.params}
	if thorough {
		starts = append(starts, m.firstParams())
	}
	fits, scores := make([]gp.Params, len(starts)), make([]float64, len(starts))
	engine.Each(len(starts), func(i int) { fits[i], scores[i], _ = gp.Fit(ctx, starts[i], prior, 15+25*i, xs, values) })
	p.params = fits[floats.MinIdx(scores)]
	return p, ctx.Err()
}

// bestWarp is the bend under which the readings are most likely, its Jacobian included. Noise is
// taken to be the same everywhere, which a bend would undo, so noisy readings need a strong case.
func (p *process) bestWarp(readings []float64, noisy bool) (best warp) {
	n, lowest := float64(len(readings)), math.Inf(1)
	best = newWarp(readings, 0)
	for _, bend := range bends {
		w := newWarp(readings, bend)
		cost := n / 2 * math.Log(p.gp.Misfit(w.applyAll(readings))+1e-300)
		for _, y := range readings {
			cost -= math.Log(w.slope(y) * w.span)
		}
		// The lowest reading sits where a bend is steepest, by construction: that is no evidence.
		if cost += math.Log1p(math.Abs(bend)); noisy && bend != 0 {
			cost += 3
		}
		if cost < lowest {
			best, lowest = w, cost
		}
	}
	return best
}

// inUnits converts a belief to the reading's units.
func (p *process) inUnits(b engine.Belief) engine.Belief {
	mean := p.warp.invert(b.Mean)
	return engine.Belief{Mean: mean, SD: b.SD / p.warp.slope(mean)}
}

// usualLengthscale is the mode of the dimension-scaled prior of Hvarfner et al. (2024).
func (m *method) usualLengthscale() float64 {
	return math.Exp(math.Sqrt2-3) * math.Sqrt(float64(max(len(m.free), 1)))
}

func (m *method) firstParams() gp.Params {
	lengthscale := m.usualLengthscale()
	if m.lengthscale > 0 {
		lengthscale = m.lengthscale
	}
	return gp.Params{Kernel: m.kernel, Lengthscales: slices.Repeat([]float64{lengthscale}, m.task.Dim()), Nugget: 1e-3, Outputs: []gp.Output{{Scale: 1}}}
}

func (m *method) prior(p *process, readings []float64) gp.Prior {
	length := gp.LogNormal{Median: m.usualLengthscale(), Width: math.Sqrt(3), Min: 0.005, Max: 1e3}
	if m.lengthscale > 0 {
		length = gp.Fixed(m.lengthscale)
	}
	out := gp.OutputPrior{Scale: gp.LogNormal{Median: 1, Width: 1, Min: 0.1, Max: 300}, FitMean: true}
	switch {
	case p.noise > 0:
		out.Noise = gp.LogNormal{Median: p.noise * p.warp.slope(floats.Min(readings)), Width: 0.1}
	case m.noisy && p.noise != 0:
		out.Noise = gp.LogNormal{Median: 0.2, Width: 2}
	default:
		out.Noise = gp.LogNormal{Median: 1e-4, Width: 3}
	}
	return gp.Prior{
		Lengthscales: slices.Repeat([]gp.LogNormal{length}, m.task.Dim()), Nugget: gp.LogNormal{Min: 1e-12, Max: 30}, Outputs: []gp.OutputPrior{out},
	}
}
