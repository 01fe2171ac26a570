package line

import (
	"math"

	"github.com/vernier/vernier/engine"
)

const (
	// longestMirrored, in ranges, bounds a step of a shrunk metric. Its soft directions are its least certain,
	// and longer steps along them cross more limits.
	longestMirrored = 0.12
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
	wanted := -s.latest
	if s.taken > 1 {
		wanted = 0
	}
	nearness := make([]float64, len(s.t))
	for j, t := range s.t {
		nearness[j] = -math.Abs(t - wanted)
	}
	pick, why := argmax(open, nearness), "step the other way, to tell slope from curvature"
	if pick == s.origin {
		why = "measure the line's origin"
	}
	return engine.Proposal{X: s.forecast.Points[pick], Why: why, Line: s.line}
}
