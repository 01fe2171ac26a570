package embed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/region"
)

// searched is a polytope as an acquire.Region: the constraints of eq. 1. Anchors holds the best point, if there is one.
type searched struct {
	polytope
	ctx     context.Context
	anchors [][]float64
}

func (s searched) Wide(count int, random *rand.Rand) [][]float64 { return s.sample(count, 1, random) }

func (s searched) Near(count int, random *rand.Rand) (points [][]float64) {
	const shortest, longest = 0.005, 0.5 // in half ranges, evenly in the logarithm
	if s.anchors == nil {
		return s.Wide(count, random)
	}
	for j := range count {
		y := slices.Clone(s.anchors[0])
		linalg.AddScaled(y, shortest*math.Pow(longest/shortest, float64(j)/float64(count)), direction(len(y), random))
		points = append(points, s.pullIn(y))
	}
	return points
}

// Descend has its own search, as the one offered knows only boxes.
func (s searched) Descend(_ region.Descent, f descend.Func, from []float64) []float64 {
	y := slices.Clone(from)
	descend.BFGS{Within: s.slabs(), Evaluations: 40, Tolerance: 1e-3, FirstStep: 0.1}.Minimize(s.ctx, f, y)
	return y
}

func (searched) Neighbours([]float64) [][]float64 { return nil }

func (searched) To([]float64) float64 { return 1 }
