package record

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Locate returns where the knobs of a machine stand, given where a run left them and what has been read, and words
// for each that is out of tolerance. If the run is to move them, even a small change counts against max_step.
func Locate(def *objectives.Definition, left, read engine.Point, willMove bool) (x engine.Point, moved []string) {
	x = slices.Clone(left)
	for i, found := range read[:len(def.RealKnobs())] {
		switch v := &def.Problem.Space[i]; {
		case math.Abs(found-left[i]) > def.Tolerance(v, left[i]):
			x[i], moved = found, append(moved, fmt.Sprintf("%s is at %s, not %s", v.Name, v.Text(found), v.Text(left[i])))
		case v.MaxStep > 0 && willMove:
			x[i] = found
		}
	}
	return x, moved
}

// DescribeMoved is the reason of a position that Locate has found. It is empty if nothing has moved.
func DescribeMoved(moved []string) string {
	if moved == nil {
		return ""
	}
	return "the knobs are not where the run left them: " + strings.Join(moved, "; ")
}
