package health

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
)

// A code is a number that an instrument or a script gives in place of a reading: 9.9e37, 1e10, −9999.
const (
	// smallestCode is the least size of one. From alwaysCode up a number need not be round.
	smallestCode, alwaysCode = 999, 1e30
	// A code is codeRatio times the size of every ordinary reading.
	codeRatio = 1e3
)

// looksLikeCode reports whether y is large, and has two digits at most or only nines.
func looksLikeCode(y float64) bool {
	size := math.Abs(y)
	if !(size >= smallestCode) {
		return false
	}
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(size, 'e', -1, 64), "e")
	return size >= alwaysCode || len(mantissa) <= len("9.9") || strings.Trim(mantissa, "9.") == ""
}

// sizes is how large a sensor's readings have been.
type sizes struct {
	// ordinary is the size of the largest that does not look like a code, or was vouched for. Roundest is
	// that of the largest other.
	ordinary, roundest float64
	// fractions is true once a reading was not a whole number.
	fractions bool
}

func (s *sizes) add(y float64, trusted bool) {
	switch {
	case math.IsNaN(y):
		return
	case trusted || !looksLikeCode(y):
		s.ordinary = max(s.ordinary, math.Abs(y))
	default:
		s.roundest = max(s.roundest, math.Abs(y))
	}
	s.fractions = s.fractions || y != math.Trunc(y)
}

func (s *sizes) isCode(y float64) bool {
	return s.ordinary > 0 && math.Abs(y) > codeRatio*s.ordinary && looksLikeCode(y)
}

// detectCode finds a raw reading that is a code.
func detectCode(h *history, s *sensor, r *result) *alarm {
	if s.formula || !h.sizes[s.index].isCode(s.of(r)) {
		return nil
	}
	return &alarm{kind: code, sensor: s, level: s.of(r)}
}

// holdsCode reports whether a reading, or any raw one behind it, is a code.
func (h *history) holdsCode(o *engine.Observation, name string) bool {
	return slices.ContainsFunc(h.sensors, func(s *sensor) bool {
		return h.sizes[s.index].isCode(o.Reading(s.name)) && h.task.Derived.Needs(name, s.name)
	})
}
