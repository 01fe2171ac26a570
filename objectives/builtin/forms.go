package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// forms holds the ways to state that a machine's output is to be highest, by the suffix of its name.
var forms = map[string]func(*objectives.Definition) *objectives.Definition{
	"":        func(def *objectives.Definition) *objectives.Definition { return def },
	"target":  asTarget,
	"formula": asFormula,
	"front":   asFront,
	"track":   func(def *objectives.Definition) *objectives.Definition { def.Problem.Track = true; return def },
}

// DriftNames lists a drifting machine under each form of the objective, with limits and without.
func DriftNames() (names []string) {
	for _, suffix := range []string{"", "-unlimited"} {
		for _, form := range []string{"", "-target", "-formula", "-front"} {
			names = append(names, "drift"+form+suffix)
		}
	}
	return names
}

var driftingForms = family{
	listed: []Entry{{"drift", "4 knobs whose peak moves; also drift-target, -formula and -front, and each -unlimited"}},
	find: func(name string) (builder, error) {
		if !slices.Contains(DriftNames(), name) {
			return nil, nil
		}
		name, unlimited := strings.CutSuffix(name, "-unlimited")
		_, form, _ := strings.Cut(name, "-")
		return func(random *rand.Rand) *objectives.Definition {
			const budget, ranges = 150, 0.15
			def := forms[form](steadyDesign.with(budget, nil)(random))
			displace(def, randomOffset(def, ranges*driftBudget/budget, random), steadily)
			if unlimited {
				def.Problem.Safe, def.Problem.Constraints = false, nil
			}
			return def
		}, nil
	},
}

// asTarget aims at the output of the peak.
func asTarget(def *objectives.Definition) *objectives.Definition {
	deriveObjective(def, engine.Objective{Name: "miss", Distance: true}, fmt.Sprintf("abs(%s - %g)", outputName, peakOutput))
	def.Truth.Optimum = peakOutput - def.Truth.Optimum
	return def
}

// asFormula minimises an inverse of the output, which grows where that is lost.
func asFormula(def *objectives.Definition) *objectives.Definition {
	const offset = 0.2 * peakOutput // keeps the pole out of the noise
	deriveObjective(def, engine.Objective{Name: "cost"}, fmt.Sprintf("%g / (%s + %g)", peakOutput, outputName, offset))
	def.Truth.Optimum = peakOutput / (def.Truth.Optimum + offset)
	return def
}

func deriveObjective(def *objectives.Definition, objective engine.Objective, formula string) {
	def.Problem.Objective, def.Observables = objective, append(def.Observables, outputName)
	def.Problem.Derived = mustDerive(def, objective.Name, formula)
	measured := def.Truth.Readings
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		readings := measured(x)
		def.Problem.Derived.Calculate(x, readings)
		return readings
	}
}

// asFront puts a width before the output. It is least where the output is highest, so the front is one point.
func asFront(def *objectives.Definition) *objectives.Definition {
	const name, widest = "width", 3.0
	width := func(output float64) float64 { return math.Sqrt(4 - 3*output/peakOutput) }
	p, truth := &def.Problem, def.Truth
	p.Objective, p.Others = engine.Objective{Name: name}, []engine.Objective{p.Objective}
	p.Reference = map[string]float64{name: widest, outputName: 0}
	truth.Hypervolume = (widest - width(truth.Optimum)) * truth.Optimum
	others := truth.Readings
	truth.Readings = func(x engine.Point) map[string]float64 {
		readings := others(x)
		readings[name] = width(readings[outputName])
		return readings
	}
	truth.Noise[name] = machineNoise
	if disturb := truth.Disturb; disturb != nil {
		truth.Disturb = inTurn(disturb, func(_ int, readings map[string]float64, random *rand.Rand) {
			readings[name] += machineNoise * random.NormFloat64()
		})
	}
	return def
}
