package builtin

import (
	"math"
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// newReaction is the laboratory tutorial's problem, the same for every seed. A reactant becomes the product at
// a rate that grows with heat and catalyst, and the product decays at one that grows faster with heat.
func newReaction(*rand.Rand) *objectives.Definition {
	space := engine.Space{
		{Name: "temperature", Unit: "°C", Low: 20, High: 120, Step: 5},
		{Name: "catalyst", Unit: "mol%", Low: 0.5, High: 5, Step: 0.5},
		{Name: "solvent", High: 2, Labels: []any{"ethanol", "toluene", "dioxane"}},
	}
	speed, harshness := []float64{0.8, 0.5, 1.3}, []float64{2, 1, 0.8} // by solvent
	yield := func(x engine.Point) float64 {
		warmth, solvent := (x[0]-70)/50, space[2].Index(x[2])
		forms := 1.5 * speed[solvent] * x[1] / (1 + x[1]/2) * math.Exp(1.8*warmth)
		decays := 0.04 * harshness[solvent] * (1 + x[1]*x[1]/3) * math.Exp(3.5*warmth)
		return 100 * -math.Expm1(-forms) * math.Exp(-decays)
	}
	grid, optimum := Screen{Space: space}, 0.0
	for index := range space[0].Count() * space[1].Count() * space[2].Count() {
		optimum = max(optimum, yield(grid.Combination(index)))
	}
	return &objectives.Definition{
		Problem: engine.Problem{
			Space: space, Objective: engine.Objective{Name: "yield", Maximize: true}, Units: map[string]string{"yield": "%"}, Start: engine.Point{50, 1, 0},
		},
		Budget: 24,
		Truth: &objectives.Truth{
			Readings: func(x engine.Point) map[string]float64 { return map[string]float64{"yield": yield(x)} },
			Optimum:  optimum, Noise: map[string]float64{"yield": 1},
		},
	}
}
