package global

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// warp standardises readings, after bending them by a logarithm that suits a Gaussian process
// better: a positive bend flattens high walls, and a negative one opens up narrow wells.
type warp struct {
	bend, low, span float64
	mean, sd        float64
}

// bends are the ones tried. With t from 0 to 1 over the readings, b > 0 gives ln(1 + b·t)/b and
// b < 0 its mirror image.
var bends = []float64{0, 2, 10, 100, 1e3, 1e4, 1e6, -2, -10}

func newWarp(values []float64, bend float64) warp {
	w := warp{bend: bend, low: floats.Min(values), sd: 1}
	if w.span = min(floats.Max(values)-w.low, math.MaxFloat64); w.span == 0 {
		w.span = max(math.Abs(w.low), 1e-300)
	}
	mean, sd := stat.PopMeanStdDev(w.applyAll(values), nil)
	if w.mean = mean; sd > 0 {
		w.sd = sd
	}
	return w
}

func (w warp) applyAll(values []float64) []float64 {
	warped := make([]float64, len(values))
	for i, y := range values {
		warped[i] = w.apply(y)
	}
	return warped
}

// apply goes on as a straight line beyond the readings.
func (w warp) apply(y float64) float64 {
	t := y/w.span - w.low/w.span
	if y-w.low < math.MaxFloat64 {
		t = (y - w.low) / w.span
	}
	inside := min(max(t, 0), 1)
	return (w.bent(inside) + (t-inside)*w.steepness(inside) - w.mean) / w.sd
}

func (w warp) bent(t float64) float64 {
	switch {
	case w.bend > 0:
		return math.Log1p(w.bend*t) / w.bend
	case w.bend < 0:
		return math.Log1p(-w.bend*(1-t)) / w.bend
	}
	return t
}

func (w warp) steepness(t float64) float64 {
	if w.bend < 0 {
		return 1 / (1 - w.bend*(1-t))
	}
	return 1 / (1 + w.bend*t)
}

// slope is the derivative of apply.
func (w warp) slope(y float64) float64 {
	return w.steepness(min(max((y-w.low)/w.span, 0), 1)) / w.span / w.sd
}

func (w warp) invert(v float64) float64 {
	v = v*w.sd + w.mean
	inside := min(max(v, w.bent(0)), w.bent(1))
	t := inside
	switch {
	case w.bend > 0:
		t = math.Expm1(w.bend*inside) / w.bend
	case w.bend < 0:
		t = 1 + math.Expm1(w.bend*inside)/w.bend
	}
	return w.low + w.span*(t+(v-inside)/w.steepness(t))
}
