package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Screen is a finished full-factorial experiment, posed as the search for its highest outcome.
type Screen struct {
	// Space holds only discrete variables.
	Space   engine.Space
	Outcome string
	// Values holds the outcome of each combination, at its Index.
	Values []float64
}

const screenBudget = 50

// Index numbers the combinations. The last variable changes fastest.
func (s *Screen) Index(x engine.Point) (index int) {
	for i, v := range s.Space {
		index = index*v.Count() + v.Index(x[i])
	}
	return index
}

// Combination is the inverse of Index.
func (s *Screen) Combination(index int) engine.Point {
	x := make(engine.Point, len(s.Space))
	for i, v := range slices.Backward(s.Space) {
		x[i] = v.Setting(index % v.Count())
		index /= v.Count()
	}
	return x
}

// Problem poses the screen. The seed shuffles each list of labels, so that their order tells nothing.
func (s *Screen) Problem(name string, seed uint64) *objectives.Definition {
	def := s.pose(engine.Stream(seed^instanceKey, 0))
	def.Problem.Name, def.Truth.Name = name, name
	return def
}

func (s *Screen) pose(random *rand.Rand) *objectives.Definition {
	space, orders := slices.Clone(s.Space), make([][]int, len(s.Space))
	for i, v := range s.Space {
		orders[i], space[i].Labels = random.Perm(len(v.Labels)), nil
		for _, k := range orders[i] {
			space[i].Labels = append(space[i].Labels, v.Labels[k])
		}
	}
	readings := func(x engine.Point) map[string]float64 {
		own := slices.Clone(x)
		for i, v := range space {
			if v.Labels != nil {
				own[i] = float64(orders[i][v.Index(x[i])])
			}
		}
		return map[string]float64{s.Outcome: s.Values[s.Index(own)]}
	}
	return &objectives.Definition{
		Problem: engine.Problem{Space: space, Objective: engine.Objective{Name: s.Outcome, Maximize: true}},
		Budget:  screenBudget, Truth: &objectives.Truth{Readings: readings, Optimum: floats.Max(s.Values)},
	}
}

var screens = family{
	listed: []Entry{
		{"screen-additive", "2,880 made-up reactions; the effects of the choices mostly add up"},
		{"screen-sparse", "1,920 made-up reactions; most catalysts hardly work"},
		{"reaction", "one made-up reaction, with noise: temperature, catalyst and solvent"},
	},
	find: func(name string) (builder, error) {
		return map[string]builder{"screen-additive": newAdditiveScreen, "screen-sparse": newSparseScreen, "reaction": newReaction}[name], nil
	},
}

// newAdditiveScreen has a yield whose log-odds are a sum of main effects, of weaker effects of each
// pair of choices, and of a part that no model can learn.
func newAdditiveScreen(random *rand.Rand) *objectives.Definition {
	const pairEffect, scatter = 0.35, 0.25
	space := engine.Space{
		choices("ligand", 8), choices("base", 6), choices("solvent", 5), levels("temperature", 40, 60, 80, 100), levels("equivalents", 1, 1.5, 2),
	}
	effects := [][]float64{normals(random, 8), normals(random, 6), normals(random, 5), {-0.9, -0.2, 0.2, 0}, {-0.3, 0, 0.1}}
	pairs := map[[4]int]float64{}
	return madeUpScreen(space, random, func(k []int) float64 {
		logOdds := -2.5 + scatter*random.NormFloat64()
		for i := range k {
			logOdds += effects[i][k[i]]
			for j := range i {
				pair := [4]int{i, k[i], j, k[j]}
				if pairs[pair] == 0 {
					pairs[pair] = pairEffect * random.NormFloat64()
				}
				logOdds += pairs[pair]
			}
		}
		return 1 / (1 + math.Exp(-logOdds))
	})
}

// newSparseScreen has a yield that is a product. Few catalysts are active, and each has its own best
// temperature and its own liking for each solvent.
func newSparseScreen(random *rand.Rand) *objectives.Definition {
	const catalysts, solvents, additives, scatter = 16, 4, 6, 0.04
	space := engine.Space{
		choices("catalyst", catalysts), choices("solvent", solvents), choices("additive", additives), levels("temperature", 20, 40, 60, 80, 100),
	}
	bestLevel, liking, help := uniform(random, catalysts), uniform(random, catalysts*solvents), uniform(random, additives)
	return madeUpScreen(space, random, func(k []int) float64 {
		activity := math.Pow(0.7, float64(k[0]))
		warmth := math.Exp(-2 * square(float64(k[3])/4-bestLevel[k[0]]))
		yield := activity * warmth * (0.3 + 0.7*liking[k[0]*solvents+k[1]]) * (0.4 + 0.6*help[k[2]])
		return max(yield*(1+scatter*random.NormFloat64())-0.02, 0)
	})
}

// madeUpScreen tabulates a yield, given the position of each setting in its list, and scales the best to 100.
func madeUpScreen(space engine.Space, random *rand.Rand, yield func(positions []int) float64) *objectives.Definition {
	s, count := &Screen{Space: space, Outcome: "yield"}, 1
	for _, v := range space {
		count *= v.Count()
	}
	positions := make([]int, len(space))
	for index := range count {
		for i, x := range s.Combination(index) {
			positions[i] = space[i].Index(x)
		}
		s.Values = append(s.Values, yield(positions))
	}
	best := floats.Max(s.Values)
	for i, value := range s.Values {
		s.Values[i] = math.Round(1e4*value/best) / 100
	}
	return s.pose(random)
}

func choices(name string, count int) engine.Variable {
	v := engine.Variable{Name: name, High: float64(count - 1)}
	for k := range count {
		v.Labels = append(v.Labels, fmt.Sprintf("%c", 'A'+k))
	}
	return v
}

func levels(name string, settings ...float64) engine.Variable {
	return engine.Variable{Name: name, Low: settings[0], High: settings[len(settings)-1], Levels: settings}
}
