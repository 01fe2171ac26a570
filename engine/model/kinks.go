package model

import (
	"slices"

	"github.com/vernier/vernier/engine"
)

// followsKinks reports whether a bowl is taken up however badly it fits. Lines along the knobs stall on a
// kink, as in a sum of absolute errors, while the bowl's soft directions run along it. On rugged ground the
// same would cost the long lines that leave a local minimum, so this is for exact readings in a search that
// max_step keeps local anyway, or that asks for conjugate lines.
func (m *Model) followsKinks() bool {
	short := func(v engine.Variable) bool { return v.MaxStep > 0 && v.MaxStep < (v.High-v.Low)/2 }
	return m.Exact() && !m.task.Safe && (m.alwaysBowl || slices.ContainsFunc(m.task.Space, short))
}
