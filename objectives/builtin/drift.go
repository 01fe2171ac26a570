package builtin

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// driftBudget is the length of a run on a drifting machine, and the time in which it drifts all the way.
const driftBudget = 600

// displace moves a machine, its optimum and its limits alike, by progress(step) times an offset in the
// unit cube. The ranges must be linear, and hold the optimum wherever it goes.
func displace(def *objectives.Definition, offset []float64, progress func(step int) float64) {
	space, first := def.Problem.Space, def.Truth.At(0)
	def.Truth.Change = func(step int) objectives.State {
		share := progress(step)
		return objectives.State{Optimum: first.Optimum, Readings: func(x engine.Point) map[string]float64 {
			moved := make(engine.Point, len(x))
			for i, v := range space {
				moved[i] = x[i] - share*offset[i]*(v.High-v.Low)
			}
			return first.Readings(moved)
		}}
	}
}

// steadily goes from 0 to 1 in driftBudget steps. It then goes back and forth, so that the optimum
// stays in range however long a run is.
func steadily(step int) float64 { return math.Abs(math.Remainder(float64(step)/driftBudget, 2)) }

// newDriftingPeak is a round Gaussian of height 1 that moves by two deviations in a run. The safe form
// has a loss that grows with the square of the distance, and reaches its limit two deviations out.
func newDriftingPeak(safe bool, random *rand.Rand) *objectives.Definition {
	const (
		knobs, deviation, noise = 6, 0.15, 0.02
		// startOffset is in deviations, across the drift. Standing there delivers 0.19 in the second half.
		startOffset = 1.08
	)
	axes := orthonormal(2, knobs, random)
	along, across := axes[0], axes[1]
	peak := floats.AddScaledTo(make([]float64, knobs), centreOfCube(knobs), -deviation, along)
	problem := engine.Problem{
		Space: unitSpace(knobs), Objective: engine.Objective{Name: "signal", Maximize: true}, Safe: safe,
		Start: floats.AddScaledTo(make([]float64, knobs), peak, startOffset*deviation, across),
	}
	truth := &objectives.Truth{Optimum: 1, Noise: map[string]float64{"signal": noise}}
	truth.Readings = func(x engine.Point) map[string]float64 {
		distance := floats.Distance(x, peak, 2) / deviation
		readings := map[string]float64{"signal": math.Exp(-square(distance) / 2)}
		if safe {
			readings["loss"] = square(distance / 2)
		}
		return readings
	}
	if safe {
		problem.Constraints = []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 1}}
		truth.Noise["loss"] = noise
	}
	def := &objectives.Definition{Problem: problem, Budget: driftBudget, Truth: truth}
	displace(def, floats.ScaleTo(along, 2*deviation, along), steadily)
	return def
}
