package line

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

// A conjugate line takes one step whose length the learned metric gives, to refine that metric and the
// slope. A newton line aims at the minimum of the quadratic behind it.
const conjugate, newton = "conjugate", "newton"

// coupledLines is the cycle of lines once the metric is taken up. Its coordinate line is one of those
// that cross the whole box.
var coupledLines = []string{
	descent, conjugate, conjugate, conjugate, conjugate, conjugate, newton, conjugate, conjugate,
	descent, conjugate, coordinate, conjugate, conjugate, conjugate, newton, conjugate, conjugate,
}

const (
	// conjugateCandidates random steps are compared for each line.
	conjugateCandidates = 32
	// A conjugate line has conjugatePoints on each side, each the share conjugateRatio as far out as the next.
	conjugatePoints, conjugateRatio = 8, 0.75
	// A random step is drawn so that it moves a knob by about this share of its max_step.
	maxStepShare = 0.7
	// longestShrunk, in ranges, bounds a step of a shrunk metric. Its soft directions are its least certain, and
	// longer steps along them cross more limits.
	longestShrunk = 0.12
)

// coupled reports whether lines follow the learned metric: by the setting as soon as there is one, and
// by default while it helps, unless a formula's parts or a guide show the way.
func (m *method) coupled() bool {
	return m.oracle == conjugate && m.model.Coupling().Quadratic != nil || m.oracle == mixed && !m.ByParts() && m.cost == nil && m.model.MetricHelps()
}

// newtonStep is the step from x to the quadratic's minimum, or the model's while there is none.
func (m *method) newtonStep(x []float64) []float64 {
	c := m.model.Coupling()
	if c.Minimum == nil {
		return m.towardsMinimum(x)
	}
	step := c.Place(x, c.Minimum)
	floats.Sub(step, x)
	return step
}

// conjugateDirection draws steps that all worsen the objective alike, and returns the one that would
// teach the most as far as it can be taken.
func (m *method) conjugateDirection(origin []float64, source *rand.Rand) []float64 {
	c := m.model.Coupling()
	drawn := c.Metric.Within(m.stepBounds(c.Knobs))
	steps, points := make([][]float64, conjugateCandidates), make([][]float64, conjugateCandidates)
	for j := range steps {
		z := make([]float64, len(c.Knobs))
		for k := range z {
			z[k] = source.NormFloat64()
		}
		step := drawn.Step(z)
		floats.Scale(1/c.Metric.Length(step), step)
		steps[j] = c.Place(make([]float64, len(origin)), step)
		if c.Shrunk {
			return steps[j] // where most coefficients are unknown, any step teaches as much as another
		}
		points[j] = c.Pick(origin)
		floats.AddScaled(points[j], min(m.room(origin, steps[j], m.region.Steps.From), 1), step)
	}
	return steps[floats.MaxIdx(c.Variances(points))]
}

// stepBounds returns the lengths that keep a random step's soft parts within max_step and
// longestShrunk; nil if neither applies. Cutting the whole step short instead would leave nothing of its stiff parts.
func (m *method) stepBounds(knobs []int) (lengths []float64) {
	bounded := false
	for _, i := range knobs {
		length := math.Inf(1)
		if v := &m.task.Space[i]; v.MaxStep > 0 {
			length, bounded = maxStepShare*math.Sqrt(float64(len(knobs)))*v.MaxStep/(v.High-v.Low), true
		}
		if m.model.Coupling().Shrunk {
			length, bounded = min(length, longestShrunk), true
		}
		lengths = append(lengths, length)
	}
	if !bounded {
		return nil
	}
	return lengths
}

// conjugateSpacing lays out one side of a conjugate line: up to one step of the metric, and down to
// what a steep limit allows.
func (m *method) conjugateSpacing(room float64) []float64 {
	c, direction := m.model.Coupling(), m.search.line.Direction
	reach := min(room, probeStep)
	if c.Quadratic != nil {
		reach = min(room, 1/c.Metric.Length(c.Pick(direction)))
	}
	shortest := min(reach*math.Pow(conjugateRatio, conjugatePoints-1), m.FirstStep(direction))
	return floats.LogSpan(make([]float64, conjugatePoints), shortest, reach)
}
