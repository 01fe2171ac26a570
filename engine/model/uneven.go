package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// unevenNoise gives each result of a process its own share of the noise variance. The zero value gives
// all the same.
type unevenNoise struct {
	// usual is the typical deviation of those that came with the readings, if any did. Each result's
	// variance is its own, but for the share pooled of the usual one.
	usual, pooled float64
	// Otherwise the variance grows as the signal's size to this power. Level is the size that is believed
	// at each result, and best that at the best one, whose factor is 1. Smaller sizes count as least.
	power       float64
	level       map[*engine.Observation]float64
	best, least float64
	// falling is set in their place where the noise has fallen with the objective. It takes a reading.
	falling func(float64) float64
}

// powers are those tried: even noise, that of counts, and a fixed share of the signal.
var powers = []float64{0, 1, 2}

const (
	// Noise is taken to grow once that makes the results likelier by growthEvidence nats.
	growthEvidence = 3
	// That needs fewestForGrowth results, whose sizes differ by the factor leastContrast.
	fewestForGrowth, leastContrast = 20, 1.5
	// Some noise stays without a signal: as much as at this share of the largest.
	leastLevel = 0.15
	// The noise at the best point must be below this share of the signal.
	mostNoiseShare = 0.3
	// A deviation that came with a reading counts within this factor of the usual one.
	mostUnevenness = 1e3
	// givenNoiseWidth is that of the prior on the noise, where readings bring their own.
	givenNoiseWidth = 0.2
)

// factor is a result's noise variance over the process's.
func (u *unevenNoise) factor(r Reading, o *engine.Observation) float64 {
	if deviation := r.Deviation(o); u.usual > 0 && deviation >= 0 {
		return u.pooled + (1-u.pooled)*math.Pow(min(max(deviation/u.usual, 1/mostUnevenness), mostUnevenness), 2)
	}
	if u.falling != nil {
		return u.falling(o.Y)
	}
	if u.power == 0 {
		return 1
	}
	return math.Pow(max(u.level[o], u.least)/max(u.best, u.least), u.power)
}

// factors returns nil if the noise is even.
func (u *unevenNoise) factors(r Reading, results []*engine.Observation) (factors []float64) {
	if u.usual == 0 && u.power == 0 && u.falling == nil {
		return nil
	}
	factors = make([]float64, len(results))
	for i, o := range results {
		factors[i] = u.factor(r, o)
	}
	return factors
}

// foresee notes the size of the signal at a new result, and returns that result's factor.
func (p *Process) foresee(o *engine.Observation, probe gp.Probe) float64 {
	if p.uneven.power > 0 {
		p.uneven.level[o] = math.Abs(p.InUnits(0, probe.Beliefs[0]).Mean)
	}
	return p.uneven.factor(p.Readings[0], o)
}

// followNoise notes whether repeats have shown that the noise falls as the objective does.
func (m *Model) followNoise() {
	m.fallen = Scatter{}
	if s := m.repeats.Scatter(); !s.Even() && m.adapts && m.baseline.known && !m.baseline.Objective.Declared && m.baseline.Objective.Mean > 0 {
		m.fallen = s
	}
}

// repeatedNoise is that of the objective's best readings, as repeats show it.
func (m *Model) repeatedNoise(results []*engine.Observation) float64 {
	if m.fallen.SD > 0 {
		return m.fallen.At(slices.Min(Objective.Values(results)))
	}
	return m.baseline.Objective.Noise
}

// shareNoise sets a new process's uneven noise, and the prior that goes with it.
func (m *Model) shareNoise(p *Process, plan *fitPlan, last *Process) {
	r, prior := p.Readings[0], &plan.prior.Outputs[0].Noise
	var given []float64
	for _, o := range p.Results {
		if r.Deviation(o) > 0 {
			given = append(given, r.Deviation(o))
		}
	}
	switch {
	case len(p.Readings) > 1 || !m.adapts:
	case given != nil:
		p.uneven = poolDeviations(given)
		if last != nil && len(p.Results) >= fewestForGrowth {
			p.uneven.pooled = last.findPooling(p.uneven, p.Results)
		}
		_, slope := p.Warps[0].Invert(p.Warps[0].Apply(slices.Min(r.Values(p.Results))))
		if r != Objective {
			slope = Unit(p.Warps[0])
		}
		*prior = gp.LogNormal{Median: p.uneven.usual / slope, Width: givenNoiseWidth}
	case r == Objective && m.fallen.SD > 0:
		w, scatter := p.Warps[0], m.fallen
		warped := func(y float64) float64 {
			_, slope := w.Invert(w.Apply(y))
			return scatter.At(y) / slope
		}
		best := warped(slices.Min(r.Values(p.Results)))
		p.uneven.falling = func(y float64) float64 { return math.Pow(warped(y)/best, 2) }
	case r == Objective && last != nil && m.repeats.Noisy() && math.IsNaN(m.task.Noise):
		p.uneven = last.findGrowth(p.Results)
		if m.baseline.known && p.uneven.power > 0 { // the prior is the noise there
			prior.Median *= math.Pow(max(p.uneven.best, p.uneven.least)/max(math.Abs(m.baseline.Objective.Mean), p.uneven.least), p.uneven.power/2)
		}
	}
}

// A standard error from two or three shots is itself noisy, and one that is small by luck would make its
// result count for a hundred. poolings are the shares of the usual variance that are tried against that.
var poolings = []float64{0.7, 0.1, 0}

// poolDeviations takes as usual the root mean square of the deviations that are not far above their median.
func poolDeviations(given []float64) unevenNoise {
	const mostMedians = 4 // an error from two shots passes that once in 140 times
	most := mostMedians * slices.Sorted(slices.Values(given))[len(given)/2]
	ordinary := slices.DeleteFunc(slices.Clone(given), func(deviation float64) bool { return deviation > most })
	return unevenNoise{usual: floats.Norm(ordinary, 2) / math.Sqrt(float64(len(ordinary))), pooled: poolings[0]}
}

// findPooling returns the share under which this process finds the results likeliest. To trust the
// deviations more than at first needs growthEvidence.
func (p *Process) findPooling(u unevenNoise, results []*engine.Observation) (chosen float64) {
	sample, trial, most := subsample(results, fitSize), *p, math.Inf(-1)
	for i, pooled := range poolings {
		trial.uneven = unevenNoise{usual: u.usual, pooled: pooled}
		if likelihood := trial.likelihood(p.Params, sample) - float64(i)*growthEvidence; likelihood > most {
			chosen, most = pooled, likelihood
		}
	}
	return chosen
}

// findGrowth returns the growth of the noise under which this process finds the results likeliest.
func (p *Process) findGrowth(results []*engine.Observation) unevenNoise {
	if len(results) < fewestForGrowth {
		return unevenNoise{}
	}
	u, surface := unevenNoise{level: map[*engine.Observation]float64{}}, p.Surface(0)
	lowest, smallest, largest := math.Inf(1), math.Inf(1), 0.0
	for _, o := range results {
		value, _ := p.Warps[0].Invert(surface.Mean(p.input(o, p.Covariates), nil))
		size := math.Abs(value)
		u.level[o], smallest, largest = size, min(smallest, size), max(largest, size)
		if value < lowest {
			lowest, u.best = value, size
		}
	}
	// Where the best signal is the smallest, the model's own errors at poor points would pass for noise.
	if largest < leastContrast*smallest || largest > leastContrast*u.best {
		return unevenNoise{}
	}
	// Nor may a peak that the model has missed.
	if _, slope := p.Warps[0].Invert(p.Warps[0].Apply(lowest)); slope*p.Noise(0) > mostNoiseShare*u.best {
		return unevenNoise{}
	}
	u.least = leastLevel * largest
	sample, trial := subsample(results, fitSize), *p
	typical := p.Nugget * meanFactor(p.uneven.factors(Objective, p.Results))
	chosen, most := 0.0, math.Inf(-1)
	for _, u.power = range powers {
		params := p.Params
		trial.uneven, params.Nugget = u, typical/meanFactor(u.factors(Objective, sample))
		likelihood := trial.likelihood(params, sample)
		if u.power == 0 {
			likelihood += growthEvidence
		}
		if likelihood > most {
			chosen, most = u.power, likelihood
		}
	}
	u.power = chosen
	return u
}

func meanFactor(factors []float64) float64 {
	if len(factors) == 0 {
		return 1
	}
	return stat.Mean(factors, nil)
}
