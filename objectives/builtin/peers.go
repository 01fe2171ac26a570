package builtin

import (
	"math"
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin/internal/bbob"
)

// peerProblems are each the home ground of another optimiser. None has a start.
var peerProblems = []struct {
	Entry
	budget int
	build  builder
}{
	{Entry{"rosenbrock-growing", "6 knobs, with noise of 1 and a tenth of the value"}, 180, func(random *rand.Rand) *objectives.Definition {
		f := rosenbrock(6)
		f.bounds = cube(6, -5, 5)
		return withNoise(0.1, variant{knobs: 6, shifted: true}.pose(f, random))
	}},
	{Entry{"sector-growing", "BBOB's attractive sector in 6 knobs, with the same noise"}, 180, func(random *rand.Rand) *objectives.Definition {
		return withNoise(0.1, newSector(random))
	}},
	{Entry{"sector-noisy", "the same with noise of 1"}, 180, func(random *rand.Rand) *objectives.Definition { return withNoise(0, newSector(random)) }},
	{Entry{"rugged-levy", "levy-10d-shifted, with a long budget"}, 250, func(random *rand.Rand) *objectives.Definition {
		return variant{knobs: 10, shifted: true}.pose(levy(10), random)
	}},
	{Entry{"rugged-ackley", "ackley-20d-shifted, with a long budget"}, 396, func(random *rand.Rand) *objectives.Definition {
		return variant{knobs: 20, shifted: true}.pose(ackley(20), random)
	}},
	{Entry{"crash-safety", "5 knobs and 3 objectives of a car's frame, with no reference"}, 40, newCrashSafety},
	{Entry{"speed-reducer", "a gearbox's weight, as a share of the least: 7 knobs, 11 limits"}, 100, newSpeedReducer},
}

// PeerNames lists the problems of the suite peers.
func PeerNames() (names []string) {
	for _, p := range peerProblems {
		names = append(names, p.Name)
	}
	return names
}

var peers = func() (f family) {
	builders := map[string]builder{}
	for _, p := range peerProblems {
		f.listed, builders[p.Name] = append(f.listed, p.Entry), func(random *rand.Rand) *objectives.Definition {
			def := p.build(random)
			def.Budget = p.budget
			return def
		}
	}
	f.find = func(name string) (builder, error) { return builders[name], nil }
	return f
}()

// newSector is BBOB's f6, with its minimum at 0.
func newSector(random *rand.Rand) *objectives.Definition {
	const number, knobs = 6, 6
	f := bbob.New(number, knobs, random)
	at := func(x []float64) float64 { return f.At(x) - f.Minimum }
	return variant{knobs: knobs}.pose(function{bounds: cube(knobs, -bbob.Bound, bbob.Bound), at: at, argmin: f.Argmin}, random)
}

// withNoise gives the objective a deviation of 1 plus a share of its value.
func withNoise(share float64, def *objectives.Definition) *objectives.Definition {
	def.Truth.Noise = map[string]float64{"f": 1}
	def.Truth.Disturb = func(_ int, readings map[string]float64, random *rand.Rand) {
		readings["f"] += (1 + share*readings["f"]) * random.NormFloat64()
	}
	return def
}

// newCrashSafety is the response surface of Liao et al. (2008), RE3-5-4 of Tanabe and Ishibuchi (2020). It is
// judged a tenth of the front's width beyond its worst values.
func newCrashSafety(*rand.Rand) *objectives.Definition {
	const hypervolume, leastMass = 36.505, 1661.7078225
	problem := engine.Problem{Space: unitSpace(5), Objective: engine.Objective{Name: "mass"}, Others: []engine.Objective{{Name: "deceleration"}, {Name: "intrusion"}}}
	for i := range problem.Space {
		problem.Space[i].Low, problem.Space[i].High = 1, 3
	}
	readings := func(x engine.Point) map[string]float64 {
		a, b, c, d, e := x[0], x[1], x[2], x[3], x[4]
		return map[string]float64{
			"mass":         1640.2823 + 2.3573285*a + 2.3220035*b + 4.5688768*c + 7.7213633*d + 4.4559504*e,
			"deceleration": 6.5856 + 1.15*a - 1.0427*b + 0.9738*c + 0.8364*d - 0.3695*a*d + 0.0861*a*e + 0.3628*b*d - 0.1106*a*a - 0.3437*c*c + 0.1764*d*d,
			"intrusion":    -0.0551 + 0.0181*a + 0.1024*b + 0.0421*c - 0.0073*a*b + 0.024*b*c - 0.0118*b*d - 0.0204*c*d - 0.008*c*e - 0.0241*b*b + 0.0109*d*d,
		}
	}
	truth := &objectives.Truth{Readings: readings, Optimum: leastMass, Hypervolume: hypervolume, Reference: []float64{1698.549, 11.2057, 0.28646}}
	return &objectives.Definition{Problem: problem, Truth: truth}
}

// newSpeedReducer is Golinski's (1973), with the number of teeth taken as continuous. At the optimum four knobs
// lie on their bounds, and three limits bind.
func newSpeedReducer(random *rand.Rand) *objectives.Definition {
	const leastWeight = 2996.348164968
	stress := func(x []float64, shaft int, bending, allowed float64) float64 {
		return math.Sqrt(square(745*x[3+shaft]/(x[1]*x[2]))+bending)/(allowed*math.Pow(x[5+shaft], 3)) - 1
	}
	deflection := func(x []float64, shaft int) float64 {
		return 1.93*math.Pow(x[3+shaft], 3)/(x[1]*x[2]*math.Pow(x[5+shaft], 4)) - 1
	}
	f := function{
		bounds: [][2]float64{{2.6, 3.6}, {0.7, 0.8}, {17, 28}, {7.3, 8.3}, {7.8, 8.3}, {2.9, 3.9}, {5, 5.5}}, minimum: 1,
		at: func(x []float64) float64 {
			gears := 0.7854*x[0]*square(x[1])*(3.3333*square(x[2])+14.9334*x[2]-43.0934) - 1.508*x[0]*(square(x[5])+square(x[6]))
			shafts := 7.4777*(math.Pow(x[5], 3)+math.Pow(x[6], 3)) + 0.7854*(x[3]*square(x[5])+x[4]*square(x[6]))
			return (gears + shafts) / leastWeight
		},
		constraints: []func([]float64) float64{
			func(x []float64) float64 { return 27/(x[0]*square(x[1])*x[2]) - 1 },
			func(x []float64) float64 { return 397.5/(x[0]*square(x[1]*x[2])) - 1 },
			func(x []float64) float64 { return deflection(x, 0) },
			func(x []float64) float64 { return deflection(x, 1) },
			func(x []float64) float64 { return stress(x, 0, 16.9e6, 110) },
			func(x []float64) float64 { return stress(x, 1, 157.5e6, 85) },
			func(x []float64) float64 { return x[1]*x[2]/40 - 1 },
			func(x []float64) float64 { return 5*x[1]/x[0] - 1 },
			func(x []float64) float64 { return x[0]/(12*x[1]) - 1 },
			func(x []float64) float64 { return (1.5*x[5]+1.9)/x[3] - 1 },
			func(x []float64) float64 { return (1.1*x[6]+1.9)/x[4] - 1 },
		},
	}
	return variant{knobs: len(f.bounds)}.pose(f, random)
}
