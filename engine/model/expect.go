package model

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine/gp"
)

// Expect tests whether a level read at x agrees with other readings ys, taken at xs. It returns what
// those alone predict at x, and by how many deviations the level's mean lies above that. It is for a
// few dozen readings near x. Without any, or once ctx has ended, ok is false.
func Expect(ctx context.Context, xs [][]float64, ys []float64, x []float64, read Level) (expected, deviations float64, ok bool) {
	const (
		// Repeats give the noise only roughly, and fewer than this hardly at all.
		fewestRepeats = 3
		// Exact readings keep this much noise, for roughness, in units of the readings' range.
		leastNoise  = 1e-3
		evaluations = 30
	)
	if len(ys) == 0 || read.Count == 0 {
		return 0, 0, false
	}
	// The unit is the readings' range. Few readings must not shrink the scale far below it.
	unit := cmp.Or(slices.Max(ys)-slices.Min(ys), math.Abs(ys[0]), math.Abs(read.Mean), 1)
	out := gp.OutputPrior{
		Scale: gp.LogNormal{Median: unit, Width: 0.5, Min: unit / 10, Max: unit * 10},
		Noise: gp.LogNormal{Median: unit / 30, Width: 2},
	}
	if read.Declared || read.Count >= fewestRepeats {
		out.Noise = gp.LogNormal{Median: max(read.Noise, leastNoise*unit), Width: repeatedNoiseWidth}
	}
	// A third of the cube's diagonal: readings near x are taken to vary smoothly.
	usual := math.Sqrt(float64(len(x))) / 3
	prior := gp.Prior{
		Lengthscales: slices.Repeat([]gp.LogNormal{{Median: usual, Width: 1, Min: 0.02, Max: 30 * usual}}, len(x)),
		Nugget:       gp.LogNormal{Min: 1e-8, Max: 100},
		Outputs:      []gp.OutputPrior{out},
	}
	first := gp.Params{
		Kernel: gp.Matern52, Lengthscales: slices.Repeat([]float64{usual}, len(x)),
		Nugget: min(math.Pow(out.Noise.Median/unit, 2), 1), Outputs: []gp.Output{{Mean: stat.Mean(ys, nil), Scale: unit}},
	}
	params, _, err := gp.Fit(ctx, first, prior, evaluations, xs, ys)
	if err != nil {
		return 0, 0, false
	}
	b := gp.New(params, xs, ys).Predict(x)[0]
	read.Noise = params.Noise(0)
	return b.Mean, (read.Mean - b.Mean) / math.Hypot(b.SD, read.StandardError()), true
}
