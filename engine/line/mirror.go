package line

import (
	"math"

	"github.com/vernier/vernier/engine"
)

const (
	// longestMirrored, in ranges, bounds a step of a shrunk metric. Its soft directions are its least certain.
	longestMirrored = 0.15
	// One mirrored line in originEvery measures its origin too. Readings that all lie one step out cannot tell
	// the curvature from the level, and the best point's value would be a guess.
	originEvery = 4
)

// mirrored reports whether the current line takes its step both ways. A shrunk metric leaves much of the
// curvature unknown, which would hide the slope. It cancels in the difference of the two readings.
func (m *method) mirrored() bool {
	c := m.model.Coupling()
	return m.search.line.Oracle == conjugate && c.Bowl != nil && c.Shrunk
}

// mirroredReadings is how many measurements a mirrored line takes.
func (s *search) mirroredReadings() int {
	if s.line.Number%originEvery == 0 {
		return 3
	}
	return 2
}

// mirror picks among the open points of a mirrored line that has taken its first step.
func (s *search) mirror(open []int) engine.Proposal {
	wanted, why := -s.latest, "step the other way, to tell slope from curvature"
	if s.taken > 1 {
		wanted, why = 0, "measure the line's origin"
	}
	nearness := make([]float64, len(s.t))
	for j, t := range s.t {
		nearness[j] = -math.Abs(t - wanted)
	}
	return engine.Proposal{X: s.forecast.Points[argmax(open, nearness)], Why: why, Line: s.line}
}
