package classic

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// CMAES is the evolution strategy of Hansen's tutorial (2016), with negative weights. Each restart
// doubles the population (Auger and Hansen, 2005).
var CMAES = engine.Spec{
	Name: "cma-es", Summary: "an evolution strategy that learns scales and couplings; for thousands of cheap measurements",
	Abilities: engine.Abilities{Noise: true, Parallel: true},
	Settings: []engine.Setting{
		{Key: "step", Default: "0.2", Min: 1e-6, Max: 1, Help: "deviation of the first generation, as a share of each range"},
		{Key: "population", Min: 4, Max: maxPopulation, Whole: true, Help: "points in a generation; 4 + 3 ln(knobs) if not set"},
	},
	Roles: func(task engine.Task, _ engine.Settings) []engine.Role {
		if len(task.Box.Free()) > mostCoupled {
			return []engine.Role{{Part: "covariance", Text: fmt.Sprint("only each knob's own scale is learnt beyond ", mostCoupled, " knobs"), Off: true}}
		}
		return nil
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return newCentred(task, func(r *sequence.Run, c *centre) {
			size := int(s.Number("population", 4+3*math.Log(float64(r.Dim))))
			for restart := 0; ; restart, size = restart+1, min(2*size, maxPopulation) {
				random := engine.Stream(task.Seed, restart)
				e := newEvolution(unfold(origin(r, restart, random)), s.Number("step", 0), size)
				for !e.converged(r) {
					e.breed(r, c, restart, random)
				}
			}
		}), nil
	},
}

const maxPopulation = 1024

// rates are the default weights and learning rates.
type rates struct {
	weights []float64
	// parents counts the positive weights, and mass is their μ_eff.
	parents                            int
	mass, cSigma, damping, cC, c1, cMu float64
}

func newRates(dim, size int) rates {
	n, p := float64(dim), rates{weights: make([]float64, size), parents: size / 2}
	for i := range p.weights {
		p.weights[i] = math.Log(float64(size+1) / 2 / float64(i+1))
	}
	good, bad := p.weights[:p.parents], p.weights[p.parents:]
	floats.Scale(1/floats.Sum(good), good)
	floats.Scale(-1/floats.Sum(bad), bad)
	p.mass = 1 / floats.Dot(good, good)
	p.cSigma, p.cC = (p.mass+2)/(n+p.mass+5), (4+p.mass/n)/(n+4+2*p.mass/n)
	p.damping = 1 + 2*max(0, math.Sqrt((p.mass-1)/(n+1))-1) + p.cSigma
	haste := 1.0
	if dim > mostCoupled {
		haste = (n + 2) / 3 // a diagonal has fewer entries to learn (Ros and Hansen, 2008)
	}
	p.c1 = haste * 2 / ((n+1.3)*(n+1.3) + p.mass)
	p.cMu = min(1-p.c1, haste*2*(p.mass-1.75+1/p.mass)/((n+2)*(n+2)+p.mass))
	floats.Scale(min(1+p.c1/p.cMu, 1+2/floats.Dot(bad, bad)/(p.mass+2), (1-p.c1-p.cMu)/(n*p.cMu)), bad)
	return p
}

// evolution is the distribution N(mean, sigma²·shape) in the unfolded space.
type evolution struct {
	rates
	mean, sigmaPath, shapePath []float64
	sigma                      float64
	shape                      *shape
	// flat counts the latest generations whose best value was that of the one before.
	generations, flat int
	lastBest          float64
}

// offspring is mean + sigma·step; white is shape^(−1/2)·step.
type offspring struct {
	step, white []float64
	value       float64
}

func newEvolution(mean []float64, sigma float64, size int) *evolution {
	n := len(mean)
	return &evolution{rates: newRates(n, size), mean: mean, sigma: sigma, shape: newShape(n), sigmaPath: make([]float64, n), shapePath: make([]float64, n)}
}

func (e *evolution) converged(r *sequence.Run) bool {
	if e.flat >= 10 || e.shape.degenerate || !(e.sigma < 1e12) {
		return true
	}
	for i := range e.mean {
		if !resolved(r, i, e.sigma*e.shape.deviation(i)) {
			return false
		}
	}
	return true
}

// breed measures one generation, with its centre if that may be recommended, and learns from it.
func (e *evolution) breed(r *sequence.Run, c *centre, restart int, random *rand.Rand) {
	brood, batch := make([]offspring, len(e.weights)), make([][]float64, len(e.weights))
	for k := range brood {
		brood[k].step, brood[k].white = e.shape.draw(random)
		batch[k] = fold(floats.AddScaledTo(make([]float64, r.Dim), e.mean, e.sigma, brood[k].step))
	}
	if !c.exact() {
		batch = append(batch, fold(e.mean))
	}
	r.Why = "sample a generation"
	values := r.MeasureAll(batch)
	if last := len(brood); len(batch) > last {
		c.note(r, restart, batch[last], values[last])
	}
	for k := range brood {
		brood[k].value = values[k]
	}
	slices.SortStableFunc(brood, func(a, b offspring) int { return cmp.Compare(a.value, b.value) })
	e.flat++
	if brood[0].value != e.lastBest {
		e.flat, e.lastBest = 0, brood[0].value
	}
	e.learn(brood)
}

// learn updates the mean, both paths, the shape and sigma from a generation sorted best first.
func (e *evolution) learn(brood []offspring) {
	e.generations++
	n := float64(len(e.mean))
	step := make([]float64, len(e.mean))
	floats.Scale(1-e.cSigma, e.sigmaPath)
	for k, o := range brood[:e.parents] {
		floats.AddScaled(step, e.weights[k], o.step)
		floats.AddScaled(e.sigmaPath, e.weights[k]*math.Sqrt(e.cSigma*(2-e.cSigma)*e.mass), o.white)
	}
	floats.AddScaled(e.mean, e.sigma, step)

	// length is the path's, against what is expected without selection.
	length := floats.Norm(e.sigmaPath, 2) / (math.Sqrt(n) * (1 - 1/(4*n) + 1/(21*n*n)))
	kept := 1 - e.c1 - e.cMu*floats.Sum(e.weights)
	floats.Scale(1-e.cC, e.shapePath)
	if length/math.Sqrt(1-math.Pow(1-e.cSigma, 2*float64(e.generations))) < 1.4+2/(n+1) {
		floats.AddScaled(e.shapePath, math.Sqrt(e.cC*(2-e.cC)*e.mass), step)
	} else {
		kept += e.c1 * e.cC * (2 - e.cC)
	}
	e.shape.scale(kept)
	e.shape.add(e.c1, e.shapePath)
	for k, o := range brood {
		weight := e.weights[k]
		if weight < 0 {
			weight *= n / floats.Dot(o.white, o.white)
		}
		e.shape.add(e.cMu*weight, o.step)
	}
	e.shape.factor()

	// Steps wider than the cube would only wander among its mirror images.
	e.sigma *= math.Exp(e.cSigma / e.damping * (length - 1))
	e.sigma = min(e.sigma, 1/floats.Max(e.shape.lengths))
}
