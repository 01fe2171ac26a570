package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/quadratic"
)

// Coupling is what a Local model has learnt of how the knobs act together on the objective.
type Coupling struct {
	// Quadratic is nil until the readings are enough for one.
	*quadratic.Quadratic
	// Knobs lists those that the quadratic's coordinates stand for.
	Knobs []int
	// count is the number of results when a fit was last due.
	count int
}

const (
	// Safe steps are too short to tell the whole coupling of more than mostSafeKnobs.
	mostSafeKnobs = 20
	// The first fit waits for readingsPerKnob beyond the baseline's, and for them to spread over
	// leastSpread times the noise.
	readingsPerKnob, leastSpread = 2, 15
	// Between fits the results grow by the share helpfulGrowth, or idleGrowth while the quadratic does not help.
	// It is searchGrowth once scarce readings have filled a fit's sample and shown no coupling.
	helpfulGrowth, idleGrowth, searchGrowth = 0.035, 0.15, 0.4
	// The first guess at a step is the share firstStep of each lengthscale. It is put right by firstFits.
	firstStep, firstFits = 0.2, 4
	// A quadratic helps if its steps rise by helpfulRise times the noise, and it misses less than the share
	// helpfulMisfit of that.
	helpfulRise, helpfulMisfit = 8, 0.2
	// The kernel's lengthscales are about usualSteps of the quadratic's steps, in the same proportions to
	// within proportionWidth, and at most longestMixed.
	usualSteps, proportionWidth, longestMixed = 4, 0.2, 100
)

// Coupling returns that of the last Sync.
func (m *Model) Coupling() *Coupling { return &m.coupling }

// MetricHelps reports whether the readings stand out from the noise and fit a quadratic. A safe run, whose steps
// along single knobs are the longer ones, also waits until they show coupling. So does one with scarce readings.
func (m *Model) MetricHelps() bool {
	b := m.coupling.Quadratic
	return m.quadraticFits() && (b.Coupled || !m.task.Safe && !b.Shrunk)
}

// SeeksCoupling reports whether a shrunk quadratic lacks only the evidence of coupling, early enough to use it.
func (m *Model) SeeksCoupling() bool {
	c := &m.coupling
	return m.quadraticFits() && c.Shrunk && !c.Coupled && c.count < fitSize
}

func (m *Model) quadraticFits() bool {
	b := m.coupling.Quadratic
	return b != nil && b.Rise > helpfulRise*b.Noise && (b.Misfit < helpfulMisfit || m.followsKinks())
}

// followsKinks reports whether a quadratic is taken up however badly it fits. Lines along the knobs stall on a
// kink, as in a sum of absolute errors, while the quadratic's soft directions run along it. On rugged ground the
// same would cost the long lines that leave a local minimum, so this is for exact readings in a search that
// max_step keeps local anyway, or that asks for conjugate lines.
func (m *Model) followsKinks() bool {
	short := func(v engine.Variable) bool { return v.MaxStep > 0 && v.MaxStep < (v.High-v.Low)/2 }
	return m.Exact() && !m.task.Safe && (m.alwaysMetric || slices.ContainsFunc(m.task.Space, short))
}

// FoundCoupling returns the coupling, if the readings or the task show one that helps; else nil.
func (m *Model) FoundCoupling() engine.Coupling {
	if c := &m.coupling; m.MetricHelps() && c.Coupled {
		return c.Coupling().Spread(c.Knobs, m.task.Dim())
	}
	return nil
}

// Pick returns the coordinates of x that the quadratic has.
func (c *Coupling) Pick(x []float64) []float64 {
	picked := make([]float64, len(c.Knobs))
	for k, i := range c.Knobs {
		picked[k] = x[i]
	}
	return picked
}

// Place returns x with those coordinates replaced.
func (c *Coupling) Place(x, picked []float64) []float64 {
	x = slices.Clone(x)
	for k, i := range c.Knobs {
		x[i] = picked[k]
	}
	return x
}

// MetricKnobs lists the knobs whose coupling can be learnt, or says why there are none.
func MetricKnobs(task *engine.Task) (knobs []int, whyNot string) {
	switch knobs = task.Domain().Smooth(); {
	case len(knobs) < 2:
		return nil, "it needs two knobs that can move freely in fine steps"
	case len(knobs) > quadratic.MostKnobs:
		return nil, fmt.Sprintf("it takes %d knobs at most", quadratic.MostKnobs)
	}
	return knobs, ""
}

// scarce reports whether the run will hold too few readings to learn the whole metric, and is not asked to try.
func (m *Model) scarce() bool {
	knobs, readings := len(m.coupling.Knobs), min(max(m.task.Budget, m.absorbed), m.window)
	return !m.alwaysMetric && (!quadratic.EnoughReadings(readings, knobs) || m.task.Safe && knobs > mostSafeKnobs)
}

// learnCoupling fits the quadratic again, if that is due after the results taken in so far.
func (m *Model) learnCoupling() {
	c := &m.coupling
	if c.Knobs == nil || !m.Ready() || m.Exact() && !m.task.Safe && !m.alwaysMetric && !m.followsKinks() {
		return
	}
	if c.Quadratic == nil && m.task.Coupling.Among(c.Knobs) != nil {
		c.Quadratic = quadratic.Known(m.task.Coupling.Among(c.Knobs), m.metricNoise())
	}
	if c.Quadratic == nil && m.scarce() && m.Exact() {
		return // a shrunk fit is made for noise
	}
	// Most runs with scarce readings never show coupling, so the search for it must be cheap.
	earlier := countEarlier(m.Objective().Results)
	searching, results := m.scarce() && (c.Quadratic == nil || !c.Coupled), m.Objective().Results[earlier:]
	gap := share(idleGrowth, len(results))
	switch {
	case m.MetricHelps():
		gap = share(helpfulGrowth, len(results))
	case searching && c.count > fitSize:
		gap = share(searchGrowth, c.count)
	}
	if len(results) < max(UsualRepeats+readingsPerKnob*len(c.Knobs), earlier/3) || m.absorbed < c.count+max(len(c.Knobs)/3, 2, gap) {
		return
	}
	c.count = m.absorbed
	m.updatePresent(m.absorbed)
	ranked := m.Ranked(1)
	if len(ranked) == 0 {
		return
	}
	data := quadratic.Readings{Centre: c.Pick(ranked[0].X), Noise: m.metricNoise(), Box: engine.Box{Low: c.Pick(m.task.Box.Low), High: c.Pick(m.task.Box.High)}}
	for _, o := range results {
		data.X = append(data.X, c.Pick(o.X))
	}
	data.Y, data.Scarce = m.readingsNow()[earlier:], m.scarce()
	if searching {
		data.X, data.Y = subsample(data.X, fitSize), subsample(data.Y, fitSize)
	}
	if spread := slices.Max(data.Y) - slices.Min(data.Y); spread < leastSpread*data.Noise || spread > huge {
		return
	}
	fits := 1
	if c.Quadratic == nil {
		lengths := c.Pick(m.Objective().Lengthscales)
		for k, l := range lengths {
			lengths[k] = firstStep * min(l, 1.5)
		}
		c.Quadratic, fits = quadratic.Guess(lengths, data.Noise), firstFits
	}
	for range fits {
		c.Quadratic = c.Fit(data)
	}
}

// metricNoise is the objective's noise in the task's units. A kernel without the coupling may take it
// for noise, so repeats bound the estimate.
func (m *Model) metricNoise() float64 {
	noise := m.Noise() * Unit(m.Objective().Warps[0])
	if repeated := m.repeatedNoise(m.Objective().Results); repeated > 0 {
		return min(noise, 2*repeated)
	}
	return noise
}

// mix gives the objective's kernel the quadratic's metric, if that helps. The fit then varies little but the
// common size of the lengthscales.
func (m *Model) mix(params *gp.Params, prior *gp.Prior, p, last *Process) {
	c := &m.coupling
	if p.Readings[0] != Objective || !m.MetricHelps() || m.lengthscale > 0 {
		return
	}
	params.Mixing = c.mixing(m.task.Dim())
	stiffness, steps, unit := c.Metric.Stiffness(), float64(usualSteps), Unit(p.Warps[0])
	if last.Mixing.Rows > 0 && last.Noise(0)*Unit(last.Warps[0]) < 2*c.Noise {
		steps = math.Exp(floats.Sum(c.inSteps(logs(last.Lengthscales), stiffness)) / float64(len(c.Knobs)))
	} else {
		// The last fit may have taken the valley for noise, and would not find its way out of that.
		params.Outputs[0].Scale = max(steps*c.Rise/unit, prior.Outputs[0].Scale.Min)
		params.Nugget = math.Pow(c.Noise/unit/params.Outputs[0].Scale, 2)
	}
	for k, i := range c.Knobs {
		params.Lengthscales[i] = steps / stiffness[k]
		prior.Lengthscales[i] = gp.LogNormal{Min: shortestLengthscale, Max: longestMixed}
	}
	pooled := pooledPrior(math.Log(usualSteps), proportionWidth)
	prior.Joint = func(logs, gradient []float64) float64 {
		slopes := c.Pick(gradient)
		value := pooled(c.inSteps(logs, stiffness), slopes)
		copy(gradient, c.Place(gradient, slopes))
		return value
	}
}

// inSteps restates log lengthscales as those of the quadratic's knobs, counted in its steps.
func (c *Coupling) inSteps(logLengthscales, stiffness []float64) []float64 {
	steps := c.Pick(logLengthscales)
	floats.Add(steps, logs(stiffness))
	return steps
}

func logs(values []float64) []float64 {
	logarithms := make([]float64, len(values))
	for i, v := range values {
		logarithms[i] = math.Log(v)
	}
	return logarithms
}

// mixing is the metric's, with the other knobs left as they are.
func (c *Coupling) mixing(dim int) linalg.Matrix {
	all, own := linalg.New(dim, dim), c.Metric.Mixing()
	for i := range dim {
		all.Set(i, i, 1)
	}
	for a, i := range c.Knobs {
		for b, j := range c.Knobs {
			all.Set(i, j, own.At(a, b))
		}
	}
	return all
}
