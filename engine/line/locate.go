package line

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// A run that starts from an earlier one knows the objective's shape, and has only to find where that now lies. Each such
// line is one step from the last point, to where a reading would say most about the shift and cost little.

// locate names the oracle of such a line.
const locate = "locate"

const (
	// The usual search takes over after locateFirst results, and locatePerKnob for each knob. Earlier runs with fewer
	// than that show too little of the shape.
	locateFirst, locatePerKnob = 10, 4
	// The budget's last closingSteps go to the predicted best point. That is sought in bestStrides, each as far as the
	// model is trusted.
	closingSteps, bestStrides = 3, 3
	// Each of locateRounds draws locateDraws points around the best so far: at first locateReach lengthscales from it.
	locateRounds, locateDraws, locateReach = 6, 12, 0.5
	// Each point is also tried at a half and a quarter of the way, in case it is not safe.
	locateHalvings = 3
	// A step that worsens the objective by costlyNoises times the noise is worth 1/e as much. Further out, the errors
	// of the shape outweigh the noise.
	costlyNoises = 10
)

// locating proposes the next such step, if it is time to locate and there is one.
func (m *method) locating() (engine.Proposal, bool) {
	history, lasts := m.model.History(), locateFirst+locatePerKnob*len(m.task.Box.Free())
	due := m.model.Recalls() && len(history) < lasts && m.task.Earlier.Count() >= lasts
	if !due || m.aim != nil || m.oracle != mixed || m.ByParts() || !m.Incumbent.Feasible {
		return engine.Proposal{}, false
	}
	line := &engine.Line{Number: m.lines + 1, Origin: m.task.Snap(slices.Clone(history[len(history)-1].Sent())), Oracle: locate}
	if !m.Forecast(line.Origin).Admissible(0) {
		line.Origin = m.Origin()
	}
	best := slices.Clone(m.Incumbent.X)
	for range bestStrides {
		floats.Add(best, m.towardsMinimum(best))
	}
	goal, why := m.withinStep(line.Origin, best), "go to where the best point now seems to be"
	if m.task.Budget-m.model.Now() > closingSteps {
		goal, why = m.mostTelling(line.Origin, goal, engine.Stream(m.task.Seed^lineKey, line.Number)), "find out how far the best point has moved"
	}
	line.Direction = floats.SubTo(make([]float64, len(goal)), goal, line.Origin)
	length := floats.Norm(line.Direction, 2)
	if !m.confine(line) {
		return engine.Proposal{}, false
	}
	m.begin(m.keepRules(line))
	m.search.length = length
	return m.stepOf(length, why)
}

// withinStep moves x, in place, to the nearest point that the box and one max_step from origin allow, with origin's choices.
func (m *method) withinStep(origin, x []float64) []float64 {
	for i := range x {
		low, high := m.stepRange(i, origin)
		if x[i] = min(max(x[i], low), high); m.task.Space[i].Labels != nil {
			x[i] = origin[i]
		}
	}
	return x
}

// mostTelling searches around goal for the admissible point, one step from origin, whose reading is worth most.
func (m *method) mostTelling(origin, goal []float64, source *rand.Rand) []float64 {
	objective, most := m.model.Objective(), math.Inf(-1)
	for round := range locateRounds {
		var points [][]float64
		for range locateDraws {
			x := make([]float64, len(origin))
			for _, i := range m.task.Box.Free() {
				x[i] = min(objective.Lengthscales[i], 1) * source.NormFloat64()
			}
			m.withinStep(origin, floats.AddScaledTo(x, goal, locateReach/math.Sqrt(float64(1+round))/objective.Distance(x), x))
			for range locateHalvings {
				points, x = append(points, x), floats.AddTo(make([]float64, len(x)), x, origin)
				floats.Scale(0.5, x)
			}
		}
		f := m.Forecast(points...)
		for j, x := range points {
			loss := f.Objective(j).Mean + m.Barrier*f.Barrier(j)
			if worth := math.Log(f.ShiftInformation(j)) - loss/(costlyNoises*m.model.Noise()); worth > most && f.Admissible(j) {
				goal, most = x, worth
			}
		}
	}
	return goal
}
