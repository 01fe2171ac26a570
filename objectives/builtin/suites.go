package builtin

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// paperProblem is a problem of the LineBO paper, section 6.1: a function turned to be maximised,
// read with noise, perhaps among variables that do nothing and above a floor.
type paperProblem struct {
	Entry
	f   function
	dim int
	// A safe problem keeps the reading above floor, and starts where it is at least leastStart.
	safe              bool
	floor, leastStart float64
	// island, if set, marks starts from which no safe path leads to the optimum. They are not drawn.
	island func(x []float64) bool
	// startRadius, if set, puts the start on a sphere about the origin.
	startRadius float64
}

const paperNoise, paperBudget = 0.2, 300

var (
	cappedCamelback = function{bounds: camelback.bounds, minimum: camelback.minimum, at: func(x []float64) float64 { return min(camelback.at(x), 2.5) }}
	unitHartmann6   = function{bounds: hartmann6.bounds, minimum: -1, at: func(x []float64) float64 { return hartmann6.at(x) / -hartmann6.minimum }}
)

// onSideHump covers the two outer humps that just reach the least start: 0.85% of such starts.
func onSideHump(x []float64) bool { return math.Abs(x[0]) > 1.3 }

// gaussianRadius is where exp(−4‖x‖²) has fallen to a level.
func gaussianRadius(level float64) float64 { return math.Sqrt(math.Log(1/level) / 4) }

var paperProblems = []paperProblem{
	{Entry: Entry{"noisy-camelback", "six-hump camelback, with noise"}, f: cappedCamelback, dim: 2},
	{Entry: Entry{"noisy-camelback-12d", "the same among 10 knobs that do nothing"}, f: cappedCamelback, dim: 12},
	{Entry: Entry{"noisy-gaussian-10d", "one peak, started where the signal equals the noise"}, f: gaussian(10), dim: 10, startRadius: gaussianRadius(0.2)},
	{Entry: Entry{"noisy-hartmann6", "Hartmann's function of 6 knobs, with noise"}, f: unitHartmann6, dim: 6},
	{Entry: Entry{"noisy-hartmann6-10d", "the same among 4 knobs that do nothing"}, f: unitHartmann6, dim: 10},
	{Entry: Entry{"noisy-hartmann6-20d", "the same among 14 knobs that do nothing"}, f: unitHartmann6, dim: 20},
	{Entry: Entry{"safe-camelback", "noisy camelback that must stay above 0"}, f: cappedCamelback, dim: 2, safe: true, leastStart: 0.2, island: onSideHump},
	{Entry: Entry{"safe-camelback-12d", "the same among 10 knobs that do nothing"}, f: cappedCamelback, dim: 12, safe: true, leastStart: 0.2, island: onSideHump},
	{Entry: Entry{"safe-hartmann6", "noisy Hartmann that must stay above 0.3"}, f: unitHartmann6, dim: 6, safe: true, floor: 0.3, leastStart: 0.5},
	{Entry: Entry{"safe-gaussian-10d", "one noisy peak that must stay above 0.2, started at 0.4"}, f: gaussian(10), dim: 10, safe: true, floor: 0.2, startRadius: gaussianRadius(0.4)},
}

var paperSuites = func() (suites family) {
	builders := map[string]builder{}
	for _, p := range paperProblems {
		suites.listed, builders[p.Name] = append(suites.listed, p.Entry), p.build
	}
	suites.find = func(name string) (builder, error) { return builders[name], nil }
	return suites
}()

func (p paperProblem) build(random *rand.Rand) *objectives.Definition {
	space, active := embedAligned(p.f, p.dim, random)
	value := func(x engine.Point) float64 { return -p.f.at(active(x)) }
	problem := engine.Problem{Space: space, Objective: engine.Objective{Name: "f", Maximize: true}, Safe: p.safe}
	for problem.Start == nil || p.safe && value(problem.Start) < p.leastStart || p.island != nil && p.island(active(problem.Start)) {
		problem.Start = space.Decode(uniform(random, p.dim))
	}
	if p.startRadius > 0 {
		floats.ScaleTo(problem.Start, p.startRadius, direction(random, p.dim))
	}
	if p.safe {
		problem.Constraints = []engine.Constraint{{Name: "f", Low: p.floor, High: math.Inf(1)}}
	}
	return &objectives.Definition{Problem: problem, Budget: paperBudget, Truth: &objectives.Truth{
		Readings: func(x engine.Point) map[string]float64 { return map[string]float64{"f": value(x)} },
		Noise:    map[string]float64{"f": paperNoise}, Optimum: -p.f.minimum,
	}}
}

// embedAligned hides a function's variables, in random order, among others that do nothing. Active
// picks the function's own arguments out of a point.
func embedAligned(f function, dim int, random *rand.Rand) (space engine.Space, active func(engine.Point) []float64) {
	space, places := unitSpace(dim), make([]int, dim)
	for i := range dim {
		places[i] = i
	}
	if dim > len(f.bounds) {
		places = random.Perm(dim)[:len(f.bounds)]
	}
	for k, i := range places {
		space[i].Low, space[i].High = f.bounds[k][0], f.bounds[k][1]
	}
	return space, func(x engine.Point) []float64 {
		own := make([]float64, len(places))
		for k, i := range places {
			own[k] = x[i]
		}
		return own
	}
}
