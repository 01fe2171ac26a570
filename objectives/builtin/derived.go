package builtin

import (
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// mustDerive reads a built-in problem's formula.
func mustDerive(def *objectives.Definition, name, text string) engine.Derivations {
	f, err := def.ParseFormula(text)
	if err != nil {
		panic(err)
	}
	derived, err := def.NewDerived(name, f)
	if err != nil {
		panic(err)
	}
	return engine.Derivations{derived}
}

// hideParts has the simulated machine work out the formulas itself, so that a method gets only their values.
func hideParts(def *objectives.Definition) {
	derived, addNoise := def.Problem.Derived, gaussianNoise(def.Truth.Noise)
	def.Problem.Derived = nil
	def.Truth.Disturb = func(step int, readings map[string]float64, random *rand.Rand) {
		addNoise(step, readings, random)
		derived.Calculate(nil, readings)
	}
}
