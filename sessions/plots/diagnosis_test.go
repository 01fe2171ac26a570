package plots

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

func TestABandIsJudgedByItsOwnOdds(t *testing.T) {
	for spread, verdict := range map[float64]int{5: 0, 10: -1, 2: 1} {
		rng, all := engine.Stream(3, 0), []record.Measurement{{Objective: math.NaN()}}
		for range 400 {
			all = append(all, record.Measurement{Objective: 7 + spread*rng.NormFloat64(), Expected: engine.Belief{Mean: 7, SD: 3}})
		}
		d := Diagnosis{Noise: 4}
		d.score(all)
		if len(d.Forecasts) != 400 || slices.ContainsFunc(d.Bands, func(c Coverage) bool { return c.Verdict != verdict }) {
			t.Errorf("readings of deviation %g against a band of 5 gave %+v", spread, d.Bands)
		}
	}
}
