package model

import (
	"math"

	"github.com/vernier/vernier/engine"
)

// An objective is wild if it lies wildUnits from the middle of the readings: further than a warp's
// logarithm can tame. It is refuted by refutingResults ordinary ones within refutingRadius.
const wildUnits, refutingResults, refutingRadius = 1e3, 2, 0.02

// refuted reports whether a result's objective is wild and contradicted. A limit's reading is never
// doubted.
func refuted(o *engine.Observation, w Warp, results []*engine.Observation) bool {
	middle, unit := w.Invert(0)
	wild := func(o *engine.Observation) bool { return !(math.Abs(o.Y-middle) < wildUnits*unit) }
	if !wild(o) {
		return false
	}
	ordinary := 0
	for _, other := range results {
		if !wild(other) && math.Sqrt(squaredDistance(other.X, o.X)) < refutingRadius {
			ordinary++
		}
	}
	return ordinary >= refutingResults
}
