package embed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

// hypers are one outcome's fitted hyperparameters. They are never changed.
type hypers struct {
	params gp.Params
	// metrics map the embedding to the kernel's inputs: the best fit, then posterior draws.
	metrics []linalg.Matrix
	scaling scaling
	// fitted and restarted count the readings at the last fit, and at the last one from scratch.
	fitted, restarted int
}

// fitJob is the data for a fit, with standardised values.
type fitJob struct {
	ys      [][]float64
	values  []float64
	kernel  gp.Kernel
	prior   gp.Prior
	samples int
	// previous is a warm start, or nil. With restart, fresh starts are tried too.
	previous *hypers
	restart  bool
	random   *rand.Rand
}

type fitter func(context.Context, fitJob) (*hypers, error)

func (j fitJob) initial() gp.Params {
	return gp.Params{
		Kernel: j.kernel, Lengthscales: slices.Repeat([]float64{1}, len(j.ys[0])),
		Nugget: max(j.prior.Nugget.Median, 1e-4), Outputs: []gp.Output{{Scale: 1}},
	}
}

var scalePrior = gp.LogNormal{Median: 1, Width: 1, Min: 0.01, Max: 100}

// priorFor takes the standardised noise: 0 if exact, NaN if unknown.
func priorFor(noise float64) gp.Prior {
	prior := gp.Prior{
		Nugget:  gp.LogNormal{Median: 0.05, Width: 2, Min: 1e-10, Max: 100},
		Outputs: []gp.OutputPrior{{Scale: scalePrior, FitMean: true}},
	}
	switch {
	case noise == 0:
		prior.Nugget = gp.LogNormal{Median: 1e-7, Width: 3, Min: 1e-10, Max: 1e-2}
	case noise > 0:
		prior.Nugget.Width = 0
		prior.Outputs[0].Noise = gp.LogNormal{Median: min(max(noise, 1e-5), 10), Width: 0.1}
	}
	return prior
}

// fitARD fits one lengthscale to each axis of the embedding.
func fitARD(ctx context.Context, job fitJob) (*hypers, error) {
	size := len(job.ys[0])
	length := gp.LogNormal{Median: 0.4 * math.Sqrt(float64(size)), Width: 1, Min: 0.01, Max: 200}
	job.prior.Lengthscales = slices.Repeat([]gp.LogNormal{length}, size)
	var starts []gp.Params
	if job.previous != nil {
		starts = append(starts, job.previous.params)
	}
	if job.restart {
		starts = append(starts, job.initial())
	}
	h, lowest := &hypers{params: starts[0], metrics: []linalg.Matrix{identity(size)}}, math.Inf(1)
	for _, start := range starts {
		params, value, err := gp.Fit(ctx, start, job.prior, 40, job.ys, job.values)
		if err != nil {
			return nil, err
		}
		if value < lowest {
			h.params, lowest = params, value
		}
	}
	return h, nil
}

// scaling standardises readings. Those far above the random first ones are compressed, so that a
// steep wall or an outlier cannot swamp the rest.
type scaling struct{ offset, unit, fence, spread float64 }

func newScaling(readings []float64) scaling {
	first := slices.Sorted(slices.Values(readings[:min(len(readings), 16)]))
	s := scaling{offset: first[len(first)/2], fence: 20, spread: 1}
	if s.unit = s.offset - first[0]; s.unit == 0 {
		s.unit, s.fence = slices.Max(readings)-slices.Min(readings), math.Inf(1)
	}
	if s.unit == 0 {
		s.unit = math.Abs(s.offset)
	}
	if s.unit = min(s.unit, math.MaxFloat64); s.unit < 1e-300 {
		s.unit = 1
	}
	sum := 0.0
	for _, reading := range readings {
		sum += s.apply(reading) * s.apply(reading)
	}
	if sum > 0 {
		s.spread = math.Sqrt(sum / float64(len(readings)))
	}
	return s
}

func (s scaling) apply(reading float64) float64 {
	v := min(max((reading-s.offset)/s.unit, -1e100), 1e100)
	if v > s.fence {
		v = s.fence * (1 + math.Log(v/s.fence))
	}
	return v / s.spread
}

func (s scaling) all(readings []float64) []float64 {
	values := make([]float64, len(readings))
	for i, reading := range readings {
		values[i] = s.apply(reading)
	}
	return values
}

func (s scaling) invert(v float64) float64 {
	if v *= s.spread; v > s.fence {
		v = s.fence * math.Exp(v/s.fence-1)
	}
	return s.offset + s.unit*v
}

// size is the change of reading that becomes 1, below the fence.
func (s scaling) size() float64 { return s.unit * s.spread }
