package line

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// Tracking keeps a drifting machine at its optimum. Each line goes through the point that the model
// believes best now, and takes one small step along it, so that the model keeps seeing the slope.

// dither names the oracle of such a line.
const dither = "dither"

const (
	// The usual search finds the optimum first, in searchFirst measurements and searchPerKnob for each knob.
	searchFirst, searchPerKnob = 20, 12
	// A step's length stays between these, in lengthscales.
	shortestDither, longestDither = 0.005, 0.25
)

// track proposes the next small step, if it is time to track and there is one. Pairs of lines run opposite ways.
func (m *method) track() (engine.Proposal, bool) {
	if !m.task.Track || !m.model.Ready() || m.aim != nil || !m.Incumbent.Feasible || len(m.model.History()) < searchFirst+searchPerKnob*len(m.task.Box.Free()) {
		return engine.Proposal{}, false
	}
	line := &engine.Line{Number: m.lines + 1, Origin: m.Incumbent.X, Oracle: dither}
	line.Direction = m.ditherDirection(line.Number / 2)
	if line.Number%2 == 1 {
		floats.Scale(-1, line.Direction)
	}
	if !m.confine(line) {
		return engine.Proposal{}, false
	}
	m.begin(m.keepRules(line))
	return m.stepOf(m.ditherLength(), "a small step about the optimum, to follow it")
}

// ditherDirection goes through one random orthogonal basis after another, in units of the lengthscales.
// Each basis is the reflection of the knobs' axes in a random plane.
func (m *method) ditherDirection(turn int) []float64 {
	free, lengthscales := m.task.Box.Free(), m.model.Objective().Lengthscales
	source, normal := engine.Stream(m.task.Seed^lineKey, math.MinInt+turn/len(free)), make([]float64, m.task.Dim())
	for _, i := range free {
		normal[i] = source.NormFloat64()
	}
	axis := free[turn%len(free)]
	direction := floats.ScaleTo(make([]float64, len(normal)), -2*normal[axis]/floats.Dot(normal, normal), normal)
	direction[axis]++
	for i := range direction {
		direction[i] *= min(lengthscales[i], 1)
	}
	return direction
}

// ditherLength is the distance along the current line that the model's curvature makes worth its cost.
func (m *method) ditherLength() float64 {
	line, objective := m.search.line, m.model.Objective()
	lengthscale := objective.LengthscaleAlong(line.Direction)
	span := longestDither / 2 * lengthscale
	f := m.model.Forecast(nil, [][]float64{line.At(-span), line.Origin, line.At(span)})
	rise := (f.Objective(0).Mean+f.Objective(2).Mean)/2 - f.Objective(1).Mean
	length := span * math.Sqrt(m.model.TrackingLoss()/max(rise, math.SmallestNonzeroFloat64))
	return min(max(length, shortestDither*lengthscale), longestDither*lengthscale)
}
