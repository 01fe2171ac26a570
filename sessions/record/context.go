package record

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
)

// CheckContext says what is wrong with an announcement of the context.
func (s *Setup) CheckContext(values map[string]float64) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		switch {
		case len(s.Task.Context) == 0:
			return fmt.Errorf("the problem has no context: start a new run from a file with `context: [%s]`", name)
		case !slices.Contains(s.Task.Context, name):
			return fmt.Errorf("%q is not in the problem's context: use %s", name, strings.Join(s.Task.Context, ", "))
		case !engine.Finite(values[name]):
			return fmt.Errorf("the context %s cannot be %v: give a finite number", name, values[name])
		}
	}
	return nil
}

// announce sets the context of the measurements to come, or with nil withdraws it.
func (s *Setup) announce(values map[string]float64) {
	s.Announced, s.Task.NextContext = values, nil
	if values != nil {
		s.Task.NextContext = s.Task.ContextOf(values)
	}
	s.Revision++
}

// withContext completes a result's readings by the context that was announced for its move.
func withContext(readings map[string]float64, move *Move) map[string]float64 {
	if move.Context == nil {
		return readings
	}
	complete := maps.Clone(move.Context)
	maps.Copy(complete, readings)
	return complete
}
