package guard

import (
	"math/rand/v2"
	"testing"
)

// followTrend walks a way of length 0.3 on which the excess is given, with a noise of 1. It returns how far it came,
// and whether it was ever truly past the limit.
func followTrend(seed uint64, excess func(d float64) float64) (far float64, crossed bool) {
	const length = 0.3
	random, trend := rand.New(rand.NewPCG(seed, 1)), Trend{Noise: 1}
	for refusals := 0; refusals < 3 && far < length; {
		trend.Distances, trend.Excesses = append(trend.Distances, far), append(trend.Excesses, excess(far)+random.NormFloat64())
		stride, _ := trend.Stride(length - far)
		if refusals++; stride > 0 {
			refusals = 0
		}
		far = min(far+stride, length)
		crossed = crossed || excess(far) > 0
	}
	return far, crossed
}

func TestATrendLeadsAwayFromALimitAndStopsShortOfOne(t *testing.T) {
	const seeds = 200
	for name, c := range map[string]struct {
		excess func(d float64) float64
		// least is how many seeds must arrive, and most how many may cross.
		least, most int
	}{
		"leaving a limit":    {func(d float64) float64 { return -2 - 200*d }, 195, 0},
		"level":              {func(float64) float64 { return -10 }, 190, 0},
		"ending near one":    {func(d float64) float64 { return -5 - 200*(0.3-d) }, 190, 0},
		"one across the way": {func(d float64) float64 { return 200 * (d - 0.15) }, 0, 2},
	} {
		arrived, crossings := 0, 0
		for seed := range uint64(seeds) {
			far, crossed := followTrend(seed, c.excess)
			if far == 0.3 {
				arrived++
			}
			if crossed {
				crossings++
			}
		}
		if arrived < c.least || crossings > c.most {
			t.Errorf("%s: of %d, %d arrived and %d crossed", name, seeds, arrived, crossings)
		}
	}
}
