package surrogate

import (
	"math"

	"github.com/vernier/vernier/engine/gp"
)

// lengthPolicy says how lengthscales start and grow. A fit may always shorten one freely.
type lengthPolicy struct {
	// first holds until the second fit; each fit may then lengthen by growth, up to longest.
	first, growth, longest float64
	// usual is the prior's median for up to 6 knobs. It grows with the root of their number.
	usual float64
}

var (
	ordinaryLengths = lengthPolicy{first: 0.2, growth: 2, longest: 10, usual: 0.3}
	// Safety readings start short, so that the first steps are small.
	safetyLengths = lengthPolicy{first: 0.12, growth: 1.35, longest: 6, usual: 0.24}
)

const lengthWidth = 0.6

// setLengthscales sets a group's priors on lengthscales, and starts its fit from the last one.
func (m *Model) setLengthscales(g, last *group) {
	policy, guards := ordinaryLengths, m.task.Safe && g.readings[0] >= 0
	if guards {
		policy = safetyLengths
		policy.usual *= 1 + 0.2*noisiness(g.prior.Outputs[0].Noise.Median/1.2)
	}
	usual := policy.usual * math.Sqrt(max(float64(len(m.task.Box.Free()))/6, 1))
	// A safe run learns each knob slowly, so its objective borrows from the knobs already moved.
	pooled := m.task.Safe && g.readings[0] == objectiveReading && m.lengthscale == 0
	if pooled {
		g.prior.Joint = alike(math.Log(usual), 0.7, 0.45)
	}
	for i := range m.task.Space {
		l, prior := policy.first, gp.LogNormal{Median: usual, Width: lengthWidth, Min: 1e-3, Max: policy.first}
		if last != nil {
			l = last.gp.Lengthscales[i]
			prior.Max = min(l*policy.growth, policy.longest)
		}
		switch {
		case m.lengthscale > 0:
			prior = gp.Fixed(m.lengthscale)
		case pooled:
			prior.Width = 0
		case guards:
			prior.Min = max(prior.Min, m.notchLengthscale(i, g))
			prior.Max = max(prior.Max, prior.Min)
		case g.readings[0] == failureReading:
			prior.Min = 0.1 // the edge of a region of failures is a step, which would draw it to zero
		}
		g.start.Lengthscales, g.prior.Lengthscales = append(g.start.Lengthscales, l), append(g.prior.Lengthscales, prior)
	}
}

// alike is the prior that log lengthscales scatter by width about a common level, which itself lies
// within levelWidth of level. What is learnt of one knob then carries over to those not yet moved.
func alike(level, levelWidth, width float64) func(logs, gradient []float64) float64 {
	return func(logs, gradient []float64) float64 {
		sum, weight := level/(levelWidth*levelWidth), 1/(levelWidth*levelWidth)
		for _, l := range logs {
			sum, weight = sum+l/(width*width), weight+1/(width*width)
		}
		common := sum / weight
		value := math.Pow((common-level)/levelWidth, 2) / 2
		for i, l := range logs {
			value += math.Pow((l-common)/width, 2) / 2
			gradient[i] += (l - common) / (width * width)
		}
		return value
	}
}
