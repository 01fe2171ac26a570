package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Local is the scaling for a search that works outwards from one point. Repeats of that point give the
// noise and the margins. It starts timid, and lets lengthscales grow only as fast as the data bears out.
type Local struct {
	// Limits is the prior of limits that must not be crossed. Only a safe task uses it.
	Limits LimitPrior
}

// LimitPrior says what is believed about safety readings before the data.
type LimitPrior interface {
	// Output returns limit k's units and prior, given its baseline and its readings so far.
	Output(k int, baseline Level, readings []float64) (LogTails, gp.OutputPrior)
	// Lengthscales returns those of a process whose first output has that prior.
	Lengthscales(kernel gp.Kernel, out gp.OutputPrior) Lengthscales
}

// Lengthscales says how lengthscales start and grow. A fit may shorten one freely.
type Lengthscales struct {
	// First holds until the second fit; each fit may then lengthen by Growth, up to Longest.
	First, Growth, Longest float64
	// KnownGrowth stands in for Growth where an earlier run has shown the lengthscales. If it is 0, those are passed over.
	KnownGrowth float64
	// Usual is the prior's median. It grows with the distances in a cube of many knobs.
	Usual float64
	// Shortest, unless nil, holds a floor for each knob.
	Shortest []float64
}

// The backlog is long enough for a resumed run to remember its recent surprises.
var localSchedule = Schedule{Window: 600, Growth: 0.2, LeastGap: 2, Backlog: 64}

// The priors of Local, in the units of its warps.
var (
	ordinaryLengthscales = Lengthscales{First: 0.2, Growth: 2, Longest: 10, Usual: 0.3}
	localScale           = gp.LogNormal{Median: 1, Width: 1, Min: 0.4, Max: 1e3}
	localNugget          = gp.LogNormal{Min: 1e-10, Max: 10}
	// Exact readings still get some noise, for roughness that the kernel cannot follow.
	localRoughness = gp.LogNormal{Median: 1e-3, Width: 3}
)

const (
	localEvaluations = 15
	// Up to separateLimits limits each get a process. More share sharedKernels, to bound a step's cost.
	separateLimits, sharedKernels = 8, 4

	// The widths of the prior on the noise: set by the user, declared in the problem, or from repeats.
	fixedNoiseWidth, declaredNoiseWidth, repeatedNoiseWidth = 0.002, 0.05, 0.5
	// A safe or tracking run sees only the top of the hill, so its objective varies more than its readings do.
	leastSafeScale = 2
	// Where the noise falls with the objective, most readings dwarf the best. The unit is then so many times that.
	fallenUnits = 10

	// Lengthscales lie within about a factor of two of the usual one.
	lengthscaleWidth, shortestLengthscale = 0.6, 1e-3
	// A safe run learns each knob slowly, so its objective's lengthscales are pooled: they scatter by
	// pooledWidth about a common level, which lies within commonWidth of the usual one.
	pooledWidth, commonWidth = 0.45, 0.7

	// Failures are 0 or 1, with a prior mean of 0. The edge of a region of them is a step, which would
	// draw a lengthscale to zero.
	failureScale, failureNoise, shortestFailureLengthscale = 0.5, 0.05, 0.1
)

func (Local) schedule() Schedule { return localSchedule }

// begin takes few results even if there are many, such as imported ones: those are then gone through
// fit by fit, so that lengthscales can grow.
func (Local) begin(m *Model) int {
	var count int
	m.baseline, count = m.findBaseline()
	if !m.baseline.known {
		return 0
	}
	return min(count, mostRepeats)
}

// layout puts limits with a like share of noise together, as they must share a nugget.
func (Local) layout(m *Model) [][]Reading {
	limits, noisiness := make([]Reading, len(m.task.Limits)), make([]float64, len(m.task.Limits))
	for k, l := range m.baseline.Limits {
		limits[k], noisiness[k] = Reading(k), l.Noise/math.Abs(l.Mean)
	}
	size := 1
	if len(limits) > separateLimits {
		for i, k := range ascending(noisiness) {
			limits[i] = Reading(k)
		}
		size = (len(limits) + sharedKernels - 1) / sharedKernels
	}
	return slices.Collect(slices.Chunk(limits, size))
}

func (s Local) prepare(m *Model, p, last *Process, next fitting) fitPlan {
	params, prior := gp.Params{Kernel: m.kernel}, gp.Prior{Nugget: localNugget}
	for _, r := range p.Readings {
		w, out := s.output(m, r, next.results)
		p.Warps, prior.Outputs = append(p.Warps, w), append(prior.Outputs, out)
		params.Outputs = append(params.Outputs, gp.Output{Scale: out.Scale.Median})
		params.Nugget = max(params.Nugget, math.Pow(out.Noise.Median/out.Scale.Median, 2))
	}
	params.Lengthscales = s.setLengthscales(m, &prior, p, last)
	if last != nil {
		params.Nugget = last.Nugget
		for k, out := range last.Outputs {
			params.Outputs[k].Scale = out.Scale * Unit(last.Warps[k]) / Unit(p.Warps[k])
		}
	}
	m.mix(&params, &prior, p, last)
	p.Results = p.usable(next.results)
	return fitPlan{prior: prior, starts: []start{{params, localEvaluations}}}
}

// output gives a reading its units and its priors on mean, scale and noise.
func (s Local) output(m *Model, r Reading, results []*engine.Observation) (LogTails, gp.OutputPrior) {
	var (
		w           LogTails
		level       = m.baseline.Objective
		prior       = gp.OutputPrior{Scale: localScale, FitMean: true}
		onObjective = r == Objective || r.IsLimit() && m.task.Limits[r].OnObjective
	)
	switch {
	case r == Failure:
		w, level, prior = linear(1), Level{Noise: failureNoise}, gp.OutputPrior{Scale: gp.Fixed(failureScale)}
	case onObjective && m.amplitude > 0:
		w, prior = linear(m.amplitude), gp.OutputPrior{Scale: gp.Fixed(1)}
	case r == Objective:
		level.Noise = m.repeatedNoise(results)
		w = robustWarp(r.Values(results), level.Noise)
		if m.past != nil { // a shape that has moved is the same only where the warp is straight
			w.High = max(w.High, 2*(m.baseline.Objective.Mean-w.Offset)/w.Unit)
		}
		if m.fallen.SD > 0 {
			w.Offset = slices.Min(r.Values(results))
			w.Unit = fallenUnits * max(w.Offset, m.fallen.Floor)
		}
		if m.task.Safe || m.task.Track {
			prior.Scale.Min = leastSafeScale
		}
	case m.task.Safe:
		level = m.baseline.Limits[r]
		w, prior = s.Limits.Output(int(r), level, r.Values(results))
	default:
		level = m.baseline.Limits[r]
		w = robustWarp(r.Values(results), level.Noise)
	}
	if !level.Declared && r != Failure {
		level.Noise = max(level.Noise, m.rounding(r, results, level))
	}
	switch noise := level.Noise / w.Unit; {
	case !(noise > 0):
		prior.Noise = localRoughness
	case !level.Declared:
		prior.Noise = gp.LogNormal{Median: noise, Width: repeatedNoiseWidth}
	case onObjective && !math.IsNaN(m.noise):
		prior.Noise = gp.LogNormal{Median: noise, Width: fixedNoiseWidth}
	default:
		prior.Noise = gp.LogNormal{Median: noise, Width: declaredNoiseWidth}
	}
	return w, prior
}

// rounding is the deviation that coarse steps add to a reading. A limit whose step is half its room or more
// is a flag or a count of faults, and is taken at its word.
func (m *Model) rounding(r Reading, results []*engine.Observation, baseline Level) float64 {
	if r == Objective || !m.repeats.Noisy() {
		return m.repeats.Rounding()
	}
	var lattice Lattice
	values := r.Values(results)
	for i := 1; i < len(values); i++ {
		lattice.Add(values[i] - values[i-1])
	}
	if 2*lattice.Step() >= math.Abs(baseline.Mean) {
		return 0
	}
	return lattice.Rounding()
}

// setLengthscales sets their prior, and returns those from which the fit starts.
func (s Local) setLengthscales(m *Model, prior *gp.Prior, p, last *Process) []float64 {
	r, rule := p.Readings[0], ordinaryLengthscales
	var earlier []float64
	if m.task.Safe && r.IsLimit() {
		rule, earlier = s.Limits.Lengthscales(m.kernel, prior.Outputs[0]), m.earlierLengthscales(p, prior.Outputs)
	}
	usual := rule.Usual * math.Sqrt(max(meanSquaredDistance(len(m.task.Box.Free())), 1))
	pooled := (m.task.Safe || m.task.Track) && r == Objective && m.lengthscale == 0
	if pooled {
		prior.Joint = pooledPrior(math.Log(usual), pooledWidth)
	}
	lengthscales := slices.Repeat([]float64{rule.First}, m.task.Dim())
	for i := range lengthscales {
		own := gp.LogNormal{Median: usual, Width: lengthscaleWidth, Min: shortestLengthscale, Max: rule.First}
		growth := rule.Growth
		if earlier != nil && rule.KnownGrowth > 0 {
			own.Median, growth = earlier[i], rule.KnownGrowth
		}
		if last != nil {
			lengthscales[i] = last.Lengthscales[i]
			own.Max = min(lengthscales[i]*growth, rule.Longest)
		}
		switch {
		case m.lengthscale > 0:
			own = gp.Fixed(m.lengthscale)
		case pooled:
			own.Width = 0
		case rule.Shortest != nil:
			own.Min = max(own.Min, rule.Shortest[i])
			own.Max = max(own.Max, own.Min)
		case r == Failure:
			own.Min = shortestFailureLengthscale
		}
		prior.Lengthscales = append(prior.Lengthscales, own)
	}
	return lengthscales
}

// meanSquaredDistance is that between two random points of a unit cube.
func meanSquaredDistance(knobs int) float64 { return float64(knobs) / 6 }

// pooledPrior is the hierarchical prior on log lengthscales, with the common level at its mode. What is
// learnt of one knob then carries over to those not yet moved.
func pooledPrior(usual, width float64) func(logs, gradient []float64) float64 {
	ofCommon, ofEach := 1/(commonWidth*commonWidth), 1/(width*width)
	return func(logs, gradient []float64) float64 {
		common := (ofCommon*usual + ofEach*floats.Sum(logs)) / (ofCommon + ofEach*float64(len(logs)))
		value := ofCommon * (common - usual) * (common - usual) / 2
		for i, l := range logs {
			value += ofEach * (l - common) * (l - common) / 2
			gradient[i] += ofEach * (l - common)
		}
		return value
	}
}
