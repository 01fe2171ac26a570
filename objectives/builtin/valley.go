package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

var valleyName = regexp.MustCompile(`^valley-(\d{1,9})(-flat)?(-max-step)?$`)

var valleys = family{
	listed: []Entry{{"valley-8", "a noisy valley at a slant to every knob; also valley-20, -flat and -max-step"}},
	find: func(name string) (builder, error) {
		parts := valleyName.FindStringSubmatch(name)
		if parts == nil {
			return nil, nil
		}
		knobs, _ := strconv.Atoi(parts[1])
		if knobs < 2 || knobs > 100 {
			return nil, fmt.Errorf("a valley has 2 to 100 knobs, not %d: try valley-20", knobs)
		}
		return valley{knobs: knobs, flat: parts[2] != "", maxStep: parts[3] != ""}.build, nil
	},
}

// valley is a rotated quadratic q on the unit cube. It is 1 at the start, and each of its axes holds an
// equal share of that. A flat valley is 1 − exp(−q).
type valley struct {
	knobs         int
	flat, maxStep bool
}

const (
	valleyCondition = 1000
	// valleyLength is the start's distance from the optimum along the softest axis.
	valleyLength = 0.3
	// valleyNoise is a share of the start's value.
	valleyNoise   = 0.015
	valleyMaxStep = 0.05
)

func (v valley) build(random *rand.Rand) *objectives.Definition {
	// The start lies one of these distances out along each axis.
	distances := floats.LogSpan(make([]float64, v.knobs), valleyLength, valleyLength/math.Sqrt(valleyCondition))
	optimum := uniform(random, v.knobs)
	floats.Scale(0.3, optimum)
	floats.AddConst(0.35, optimum)
	var axes matrix
	var start []float64
	for start == nil || !insideCube(start) {
		axes, start = orthonormal(v.knobs, v.knobs, random), slices.Clone(optimum)
		for k, axis := range axes {
			floats.AddScaled(start, distances[k], axis)
		}
	}
	value := func(x engine.Point) float64 {
		z := axes.times(difference(x, optimum))
		floats.Div(z, distances)
		q := floats.Dot(z, z) / float64(v.knobs)
		if v.flat {
			return -math.Expm1(-q)
		}
		return q
	}
	problem := engine.Problem{Space: unitSpace(v.knobs), Objective: engine.Objective{Name: "f"}, Start: start}
	if v.maxStep {
		for i := range problem.Space {
			problem.Space[i].MaxStep = valleyMaxStep
		}
	}
	return &objectives.Definition{Problem: problem, Budget: 25 * v.knobs, Truth: &objectives.Truth{
		Readings: func(x engine.Point) map[string]float64 { return map[string]float64{"f": value(x)} },
		Noise:    map[string]float64{"f": valleyNoise * value(start)},
	}}
}
