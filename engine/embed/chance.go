package embed

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/qp"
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
		if p := optimumProblem(projections[k], knobs, active, size, seed, sample); p.Project(make([]float64, len(p.Slabs[0].Normal)), nil) {
			hits++
		}
	}
	return float64(hits) / float64(samples), nil
}

// optimumProblem draws an embedding and an optimum. All knobs are alike to a projection, so the
// first ones may as well be the active ones.
func optimumProblem(p projection, knobs, active, size int, seed uint64, sample int) qp.Polytope {
	random := engine.Stream(seed, sample)
	all := polytope{p(size, knobs, random)}.slabs()
	for i := range active {
		optimum := 2*random.Float64() - 1
		all.Slabs[i].Low, all.Slabs[i].High = optimum, optimum
	}
	return all
}
