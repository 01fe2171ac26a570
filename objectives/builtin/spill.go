package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

var spills = family{
	listed: []Entry{{"spill", "fit a model of two spills to twelve concentrations, by least squares; also -sum (only the sum)"}},
	find: func(name string) (builder, error) {
		if name != "spill" && name != "spill-sum" {
			return nil, nil
		}
		return func(random *rand.Rand) *objectives.Definition { return spill(random, name == "spill-sum") }, nil
	},
}

// spill is a calibration. A mass is spilled into a channel at place and time 0, and again at another
// place and time, and diffuses. The readings are the model's concentrations less the observed ones.
func spill(random *rand.Rand, sumOnly bool) *objectives.Definition {
	space := engine.Space{
		{Name: "mass", Low: 7, High: 13}, {Name: "diffusion", Low: 0.02, High: 0.12},
		{Name: "place", Low: 0.01, High: 3}, {Name: "moment", Low: 30.01, High: 30.295},
	}
	concentration := func(x engine.Point, place, time float64) float64 {
		spread := func(distance, age float64) float64 {
			if age <= 0 {
				return 0
			}
			return x[0] / math.Sqrt(4*math.Pi*x[1]*age) * math.Exp(-distance*distance/(4*x[1]*age))
		}
		return spread(place, time) + spread(place-x[2], time-x[3])
	}
	var names []string
	var samples [][2]float64
	for _, place := range []float64{0, 1, 2.5} {
		for _, time := range []float64{15, 30, 45, 60} {
			names, samples = append(names, fmt.Sprint("r", len(names)+1)), append(samples, [2]float64{place, time})
		}
	}
	def := &objectives.Definition{
		Problem: engine.Problem{Space: space, Objective: engine.Objective{Name: "misfit"}},
		Budget:  40, Observables: names, Truth: &objectives.Truth{},
	}
	misfit, actual := mustDerive(def, "misfit", strings.Join(names, "^2 + ")+"^2"), space.Decode(uniform(random, len(space)))
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		readings := map[string]float64{}
		for k, s := range samples {
			readings[names[k]] = concentration(x, s[0], s[1]) - concentration(actual, s[0], s[1])
		}
		misfit.Calculate(x, readings)
		return readings
	}
	def.Problem.Derived = misfit
	if sumOnly {
		hideParts(def)
	}
	return def
}
