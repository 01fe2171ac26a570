package lessons

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
)

// The readings of the lessons' own problems.
const gain, loss = "gain", "loss"

func bump(x, centre, width float64) float64 {
	return math.Exp(-(x - centre) * (x - centre) / (2 * width * width))
}

// machine poses a problem whose knobs run from 0 to 1, and whose exact gain is to be maximised.
func machine(name string, start engine.Point, readings func(engine.Point) map[string]float64) *objectives.Definition {
	def := &objectives.Definition{
		Problem: engine.Problem{
			Name: name, Objective: engine.Objective{Name: gain, Maximize: true}, Start: start,
			Noise: map[string]float64{gain: 0},
		},
		Truth: &objectives.Truth{Name: name, Readings: readings, Optimum: math.NaN()},
	}
	for _, knob := range []string{"x", "y"}[:len(start)] {
		def.Problem.Space = append(def.Problem.Space, engine.Variable{Name: knob, High: 1})
	}
	return def
}

// noisy adds noise to a reading, and tells the method how much.
func noisy(def *objectives.Definition, reading string, deviation float64) *objectives.Definition {
	def.Problem.Noise[reading] = deviation
	if def.Truth.Noise == nil {
		def.Truth.Noise = map[string]float64{}
	}
	def.Truth.Noise[reading] = deviation
	return def
}

// hills has a low hill by the start and a high one far from it. Its slope stays below 7.
func hills() *objectives.Definition {
	return machine("two hills", engine.Point{0.125}, func(x engine.Point) map[string]float64 {
		return map[string]float64{gain: 0.6*bump(x[0], 0.22, 0.11) + bump(x[0], 0.74, 0.09)}
	})
}

// notched puts a problem's one knob on a grid, which a line then covers evenly.
func notched(def *objectives.Definition) *objectives.Definition {
	def.Problem.Space[0].Step = 1.0 / 32
	return def
}

// ridge climbs along the diagonal, so neither knob gets far alone. Its top is 1.
func ridge() *objectives.Definition {
	return machine("a slanted ridge", engine.Point{0.12, 0.25}, func(x engine.Point) map[string]float64 {
		along, across := (x[0]+x[1])/2, x[0]-x[1]
		return map[string]float64{gain: bump(along, 0.75, 0.4) * bump(across, 0, 0.2)}
	})
}

// cliff has a gain that rises to the right, where a loss passes its limit.
func cliff() *objectives.Definition {
	def := machine("a hidden cliff", engine.Point{0.2}, func(x engine.Point) map[string]float64 {
		return map[string]float64{gain: bump(x[0], 0.9, 0.4), loss: 0.3 + 1.3/(1+math.Exp((0.7-x[0])/0.04))}
	})
	def.Problem.Safe = true
	def.Problem.Constraints = []engine.Constraint{{Name: loss, Low: math.Inf(-1), High: 1}}
	def.Problem.Noise[loss] = 0
	return def
}

// haystack has one round hill in its first two knobs. The others do nothing.
func haystack(knobs int) *objectives.Definition {
	def := machine("one round hill", nil, func(x engine.Point) map[string]float64 {
		return map[string]float64{gain: bump(x[0], 0.7, 0.25) * bump(x[1], 0.35, 0.25)}
	})
	for i := range knobs {
		def.Problem.Space = append(def.Problem.Space, engine.Variable{Name: fmt.Sprint("x", i+1), High: 1})
	}
	return def
}

// named is a built-in problem. It panics if there is none by the name, which any test would show.
func named(name string, seed uint64) *objectives.Definition {
	def, err := builtin.New(name, seed)
	if err != nil {
		panic(err)
	}
	return def
}
