package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// variant is a way to pose a test function as a problem.
type variant struct {
	knobs            int
	shifted, rotated bool
}

func (v variant) pose(f function, random *rand.Rand) *objectives.Definition {
	f = v.transform(f, random)
	space, active := embedAligned(f, v.knobs, random)
	problem := engine.Problem{Space: space, Objective: engine.Objective{Name: "f", Maximize: f.negated}}
	for k := range f.constraints {
		problem.Constraints = append(problem.Constraints, engine.Constraint{Name: fmt.Sprint("c", k+1), Low: math.Inf(-1)})
	}
	readings := func(x engine.Point) map[string]float64 {
		own := active(x)
		y := f.at(own)
		if y < f.minimum && y > f.minimum-1e-12*(1+math.Abs(f.minimum)) {
			y = f.minimum // rounding must not beat the optimum
		}
		readings := map[string]float64{"f": problem.Objective.Orient(y)}
		for k, constraint := range f.constraints {
			readings[problem.Constraints[k].Name] = constraint(own)
		}
		return readings
	}
	return &objectives.Definition{Problem: problem, Truth: &objectives.Truth{Readings: readings, Optimum: problem.Objective.Orient(f.minimum)}}
}

func (v variant) transform(f function, random *rand.Rand) function {
	if v.rotated {
		f = f.rotate(v.knobs, random)
	}
	if v.shifted {
		f = f.shift(random)
	}
	return f
}

// centred gives the optimum's i-th coordinate on a scale where the bounds are ±1, and that scale's unit.
func (f function) centred(i int) (position, unit float64) {
	unit = (f.bounds[i][1] - f.bounds[i][0]) / 2
	return (f.argmin[i]-f.bounds[i][0])/unit - 1, unit
}

// shift moves the optimum by at most 30% of each range, to a place at least 5% from the centre and
// 10% from the bounds.
func (f function) shift(random *rand.Rand) function {
	argmin := make([]float64, len(f.bounds))
	for i := range argmin {
		from, unit := f.centred(i)
		to := 0.0
		for math.Abs(to) < 0.1 || math.Abs(to-from) > 0.6 {
			to = 1.6*random.Float64() - 0.8
		}
		argmin[i] = f.bounds[i][0] + (to+1)*unit
	}
	return f.move(f.bounds, argmin, func(offset []float64) []float64 { return offset })
}

// rotate lays the function's axes along random orthogonal directions of [−1, 1]^knobs (ALEBO paper,
// supplement). Centre meets centre, unless the optimum must be pulled in to stay within the bounds.
func (f function) rotate(knobs int, random *rand.Rand) function {
	axes, argmin := orthonormal(len(f.bounds), knobs, random), make([]float64, knobs)
	for k, axis := range axes {
		position, unit := f.centred(k)
		floats.AddScaled(argmin, position, axis)
		floats.Scale(unit, axis)
	}
	floats.Scale(min(1, 0.9/floats.Norm(argmin, math.Inf(1))), argmin)
	return f.move(cube(knobs, -1, 1), argmin, axes.times)
}

// move returns f in new coordinates, with its optimum at argmin. Turn maps an offset from there to
// an offset from f's own optimum. A confined function is constant outwards from its own bounds.
func (f function) move(bounds [][2]float64, argmin []float64, turn func(offset []float64) []float64) function {
	through := func(inner func([]float64) float64) func([]float64) float64 {
		return func(x []float64) float64 {
			own := turn(floats.SubTo(make([]float64, len(x)), x, argmin))
			floats.Add(own, f.argmin)
			if f.confined {
				for i, b := range f.bounds {
					own[i] = min(max(own[i], b[0]), b[1])
				}
			}
			return inner(own)
		}
	}
	moved := function{bounds: bounds, at: through(f.at), minimum: f.minimum, argmin: argmin, negated: f.negated}
	for _, constraint := range f.constraints {
		moved.constraints = append(moved.constraints, through(constraint))
	}
	return moved
}
