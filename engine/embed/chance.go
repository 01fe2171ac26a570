package embed

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Kinds names the methods whose embeddings Chance knows.
var Kinds = []string{ALEBO.Name, HeSBO.Name, REMBO.Name}

var projections = []projection{hypersphere, hashed, gaussian}

// Chance estimates the probability that a method's embedding contains an optimum without clipping
// (eq. 2), when the active knobs have their optimum anywhere in their ranges. Each sample is the
// linear program of section S5. It needs 1 ≤ active ≤ knobs, and a positive size and sample count.
func Chance(kind string, knobs, active, size, samples int, seed uint64) (float64, error) {
	k := slices.Index(Kinds, kind)
	if k < 0 {
		return 0, fmt.Errorf("there is no embedding of kind %q: use alebo, hesbo or rembo", kind)
	}
	if size >= knobs {
		return 1, nil
	}
	hits := 0
	for sample := range samples {
		if s := optimumProblem(projections[k], knobs, active, size, seed, sample); s.approach(make([]float64, s.axes.Rows)) {
			hits++
		}
	}
	return float64(hits) / float64(samples), nil
}

// optimumProblem draws an embedding and an optimum. All knobs are alike to a projection, so the
// first ones may as well be the active ones.
func optimumProblem(p projection, knobs, active, size int, seed uint64, sample int) slabs {
	random := engine.Stream(seed, sample)
	s := slabs{p(size, knobs, random), slices.Repeat([]float64{-1}, knobs), slices.Repeat([]float64{1}, knobs)}
	for i := range active {
		s.low[i] = 2*random.Float64() - 1
		s.high[i] = s.low[i]
	}
	return s
}
