package builtin

import (
	"math"
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// frontProblems have several objectives. Each gives its reference, as the hypervolume depends on it.
var frontProblems = []struct {
	Entry
	build builder
}{
	{Entry{"branin-currin", "2 knobs, 2 objectives that pull apart"}, newBraninCurrin},
	{Entry{"dtlz2", "6 knobs, 2 objectives, a concave front"}, func(random *rand.Rand) *objectives.Definition { return newDTLZ2(2, 0, random) }},
	{Entry{"dtlz2-3", "the same with 3 objectives"}, func(random *rand.Rand) *objectives.Definition { return newDTLZ2(3, 0, random) }},
	{Entry{"dtlz2-4", "the same with 4 objectives"}, func(random *rand.Rand) *objectives.Definition { return newDTLZ2(4, 0, random) }},
	{Entry{"noisy-dtlz2", "dtlz2 with noise"}, func(random *rand.Rand) *objectives.Definition { return newDTLZ2(2, dtlz2Noise, random) }},
	{Entry{"safe-dtlz2", "noisy dtlz2 with a loss that must stay below its limit"}, newSafeDTLZ2},
}

var fronts = func() (f family) {
	builders := map[string]builder{}
	for _, p := range frontProblems {
		f.listed, builders[p.Name] = append(f.listed, p.Entry), p.build
	}
	f.find = func(name string) (builder, error) { return builders[name], nil }
	return f
}()

// newBraninCurrin is the pair of Belakaria et al. (2019) on the unit square, both minimised.
func newBraninCurrin(*rand.Rand) *objectives.Definition {
	const budget, hypervolume = 50, 59.36
	problem := engine.Problem{
		Space: unitSpace(2), Objective: engine.Objective{Name: "branin"}, Others: []engine.Objective{{Name: "currin"}},
		Reference: map[string]float64{"branin": 18, "currin": 6},
	}
	readings := func(x engine.Point) map[string]float64 {
		a, b := x[0], x[1]
		currin := (((2300*a+1900)*a+2092)*a + 60) / (((100*a+500)*a+4)*a + 20)
		if b > 0 {
			currin *= 1 - math.Exp(-1/(2*b))
		}
		return map[string]float64{"branin": branin.at([]float64{15*a - 5, 15 * b}), "currin": currin}
	}
	truth := &objectives.Truth{Readings: readings, Optimum: branin.minimum, Hypervolume: hypervolume}
	return &objectives.Definition{Problem: problem, Budget: budget, Truth: truth}
}

const dtlz2Knobs, dtlz2Budget, dtlz2Reference, dtlz2Noise = 6, 100, 1.1, 0.02

// newDTLZ2 is that of Deb et al. (2002). Its first knobs are angles on the unit sphere, which is the
// front, and the radius grows as the others leave their optimum. That is drawn off centre.
func newDTLZ2(count int, noise float64, random *rand.Rand) *objectives.Definition {
	const leastOffset, mostOffset = 0.1, 0.3
	optimum := make([]float64, dtlz2Knobs)
	for i := range optimum {
		optimum[i] = 0.5 + math.Copysign(leastOffset+(mostOffset-leastOffset)*random.Float64(), random.NormFloat64())
	}
	problem := engine.Problem{Space: unitSpace(dtlz2Knobs), Reference: map[string]float64{}}
	// The sphere takes one orthant of the unit ball out of the reference's cube.
	ball := math.Pow(math.Pi, float64(count)/2) / math.Gamma(float64(count)/2+1)
	truth := &objectives.Truth{Hypervolume: math.Pow(dtlz2Reference, float64(count)) - math.Ldexp(ball, -count), Noise: map[string]float64{}}
	names := []string{"f1", "f2", "f3", "f4"}[:count]
	for _, name := range names {
		problem.Others, problem.Reference[name] = append(problem.Others, engine.Objective{Name: name}), dtlz2Reference
		if noise > 0 {
			truth.Noise[name] = noise
		}
	}
	problem.Objective, problem.Others = problem.Others[0], problem.Others[1:]
	truth.Readings = func(x engine.Point) map[string]float64 {
		radius, readings := 1.0, map[string]float64{}
		for i := count - 1; i < dtlz2Knobs; i++ {
			radius += square(x[i] - optimum[i])
		}
		for i := range count - 1 {
			sin, cos := math.Sincos(x[i] * math.Pi / 2)
			readings[names[count-1-i]], radius = radius*sin, radius*cos
		}
		readings[names[0]] = radius
		return readings
	}
	return &objectives.Definition{Problem: problem, Budget: dtlz2Budget, Truth: truth}
}

// newSafeDTLZ2 starts in the middle of the ranges. Its loss grows with the radius, and reaches its limit at
// twice the start's excess, so the whole front is safe and most of the cube is not.
func newSafeDTLZ2(random *rand.Rand) *objectives.Definition {
	const budget = 300
	def := newDTLZ2(2, dtlz2Noise, random)
	plain := def.Truth.Readings
	excess := func(readings map[string]float64) float64 { return math.Hypot(readings["f1"], readings["f2"]) - 1 }
	p := &def.Problem
	p.Start, p.Safe, p.Constraints = centreOfCube(dtlz2Knobs), true, []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 1}}
	atStart := excess(plain(p.Start))
	def.Budget, def.Truth.Noise["loss"] = budget, dtlz2Noise
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		readings := plain(x)
		readings["loss"] = excess(readings) / (2 * atStart)
		return readings
	}
	return def
}
