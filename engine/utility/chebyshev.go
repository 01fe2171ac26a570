package utility

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
)

const (
	// sharpness rounds off the corner of the cost, within about its inverse of the front's width.
	sharpness = 20
	// augmentation is the weight of the objectives' sum, which keeps a gain in one that is not the worst.
	augmentation = 0.05
	// originCount bounds the points that are offered as a line's origin.
	originCount = 24
)

// Chebyshev is the worst objective's shortfall from an aim, in widths of the front. Unlike a weighted
// sum, it can be lowest at any point of a front, even a concave one.
type Chebyshev struct {
	*Front
	aim, widths []float64
}

// Chebyshev aims so many widths short of the ideal point in each objective, and no farther than the reference.
// The front must not be empty.
func (f *Front) Chebyshev(slack []float64) *Chebyshev {
	c := &Chebyshev{Front: f}
	c.aim, c.widths = f.Span()
	floats.Add(c.aim, floats.MulTo(make([]float64, len(slack)), slack, c.widths))
	for k, worst := range f.task.Reference {
		if c.aim[k] > worst {
			c.aim[k] = worst
		}
	}
	return c
}

// of returns the cost of values, and writes its derivative by each unless slopes is nil.
func (c *Chebyshev) of(values, slopes []float64) float64 {
	var room [engine.MostObjectives]float64
	shortfalls := room[:len(values)]
	for k, y := range values {
		shortfalls[k] = sharpness * (y - c.aim[k]) / c.widths[k]
	}
	worst := floats.LogSumExp(shortfalls)
	for k := range slopes {
		slopes[k] = (math.Exp(shortfalls[k]-worst) + augmentation) / c.widths[k]
	}
	return (worst + augmentation*floats.Sum(shortfalls)) / sharpness
}

// At takes as the deviation what the cost would gain if every objective were one deviation better.
func (c *Chebyshev) At(points [][]float64) []engine.Belief {
	costs := make([]engine.Belief, len(points))
	means, hopes := make([]float64, len(c.models)), make([]float64, len(c.models))
	for j, beliefs := range c.models.At(points) {
		for k, b := range beliefs {
			means[k], hopes[k] = b.Mean, b.Mean-b.SD
		}
		costs[j].Mean = c.of(means, nil)
		costs[j].SD = costs[j].Mean - c.of(hopes, nil)
	}
	return costs
}

// Mean is the cost of the models' means.
func (c *Chebyshev) Mean() descend.Func {
	count := len(c.models)
	surfaces, gradients := make([]*gp.Surface, count), make([][]float64, count)
	for k, m := range c.models {
		surfaces[k], gradients[k] = m.Objective().Surface(0), make([]float64, c.task.Dim())
	}
	values, stretches, slopes := make([]float64, count), make([]float64, count), make([]float64, count)
	return func(x, gradient []float64) float64 {
		for k, surface := range surfaces {
			values[k], stretches[k] = c.models[k].Objective().Warps[0].Invert(surface.Mean(x, gradients[k]))
		}
		cost := c.of(values, slopes)
		clear(gradient)
		for k, slope := range slopes {
			floats.AddScaled(gradient, slope*stretches[k], gradients[k])
		}
		return cost
	}
}

// Origins lists the measured points where the cost is lowest.
func (c *Chebyshev) Origins() (origins [][]float64) {
	type costed struct {
		x    []float64
		cost float64
	}
	var ranked []costed
	for _, p := range c.points {
		if p.count > 0 && p.feasible {
			ranked = append(ranked, costed{p.x, c.of(p.values, nil)})
		}
	}
	slices.SortStableFunc(ranked, func(a, b costed) int { return cmp.Compare(a.cost, b.cost) })
	for _, r := range ranked[:min(len(ranked), originCount)] {
		origins = append(origins, c.task.Snap(slices.Clone(r.x)))
	}
	return origins
}
