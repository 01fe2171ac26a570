package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Warp is an increasing map from a reading to the units of its process.
type Warp interface {
	Apply(reading float64) float64
	// Invert returns the reading at v, and its derivative by v.
	Invert(v float64) (reading, slope float64)
}

// Unit is the change of reading that a warp turns into 1, near 0.
func Unit(w Warp) float64 {
	_, slope := w.Invert(0)
	return slope
}

// tiny and huge leave room for arithmetic before a float64 underflows or overflows.
const tiny, huge = 1e-300, 1e300

// LogTails is (reading − Offset)/Unit from Low to High, and logarithmic beyond, so that an outlier or a
// steep wall cannot swamp the rest of the data.
type LogTails struct{ Offset, Unit, Low, High float64 }

func linear(unit float64) LogTails { return LogTails{0, unit, math.Inf(-1), math.Inf(1)} }

// Apply implements Warp.
func (w LogTails) Apply(reading float64) float64 {
	v := min(max((reading-w.Offset)/w.Unit, -huge), huge)
	switch {
	case v > w.High:
		return w.High + math.Log1p(v-w.High)
	case v < w.Low:
		return w.Low - math.Log1p(w.Low-v)
	}
	return v
}

// Invert implements Warp.
func (w LogTails) Invert(v float64) (reading, slope float64) {
	const furthest = 300 // keeps the exponential finite
	slope = 1
	switch {
	case v > w.High:
		slope = math.Exp(min(v-w.High, furthest))
		v = w.High + slope - 1
	case v < w.Low:
		slope = math.Exp(min(w.Low-v, furthest))
		v = w.Low - slope + 1
	}
	return w.Offset + w.Unit*v, w.Unit * slope
}

// robustWarp centres values on their median, and scales them by their spread on its good side.
func robustWarp(values []float64, noise float64) LogTails {
	const (
		// The spread on the bad side counts for less, as walls are of no interest.
		badSideWeight = 0.25
		// Differences within so many deviations of the noise are not worth magnifying.
		leastNoises = 3
		// Good values are compressed much later than bad ones: they are what the search is for.
		low, high = -10, 3
	)
	if len(values) == 0 {
		return linear(1)
	}
	sorted := slices.Sorted(slices.Values(values))
	n := len(sorted)
	firstDecile, median, thirdQuartile := sorted[n/10], sorted[n/2], sorted[n*3/4]
	unit := max(median-firstDecile, badSideWeight*(thirdQuartile-median), leastNoises*noise)
	if unit == 0 {
		unit = typicalGap(sorted, median)
	}
	if !(unit > tiny) {
		unit = 1
	}
	return LogTails{median, min(unit, math.MaxFloat64), low, high}
}

// typicalGap is the median distance from level of the values that differ from it. If none does, it
// guesses a tenth of the level.
func typicalGap(values []float64, level float64) float64 {
	var gaps []float64
	for _, v := range values {
		if v != level {
			gaps = append(gaps, math.Abs(v-level))
		}
	}
	if gaps == nil {
		return math.Abs(level) / 10
	}
	slices.Sort(gaps)
	return gaps[(len(gaps)-1)/2]
}

// logBend standardises readings, after bending them by a logarithm that suits a Gaussian process
// better. With t from 0 to 1 over the readings, a bend b > 0 gives ln(1 + b·t)/b, which flattens high
// walls, and b < 0 its mirror image, which opens up narrow wells.
type logBend struct {
	bend, low, span float64
	mean, sd        float64
}

func newLogBend(values []float64, bend float64) logBend {
	if len(values) == 0 {
		return logBend{bend: bend, span: 1, sd: 1}
	}
	low := floats.Min(values)
	w := logBend{bend: bend, low: low, span: min(floats.Max(values)-low, math.MaxFloat64), sd: 1}
	if w.span == 0 {
		w.span = max(math.Abs(low), tiny)
	}
	mean, sd := stat.PopMeanStdDev(applyAll(w, values), nil)
	w.mean = mean
	if sd > 0 {
		w.sd = sd
	}
	return w
}

func applyAll(w Warp, values []float64) []float64 {
	warped := make([]float64, len(values))
	for i, y := range values {
		warped[i] = w.Apply(y)
	}
	return warped
}

// position is t, computed so that it cannot overflow.
func (w logBend) position(y float64) float64 {
	if y-w.low < math.MaxFloat64 {
		return (y - w.low) / w.span
	}
	return y/w.span - w.low/w.span
}

// lowest counts the readings that equal the lowest, but for rounding.
func (w logBend) lowest(readings []float64) (count int) {
	const rounding = 1e-9
	for _, y := range readings {
		if w.position(y) < rounding {
			count++
		}
	}
	return count
}

// covers reports whether y lies among the readings that the warp was made for.
func (w logBend) covers(y float64) bool {
	t := w.position(y)
	return t >= 0 && t <= 1
}

// Apply goes on as a straight line beyond the readings.
func (w logBend) Apply(y float64) float64 {
	t := w.position(y)
	inside := min(max(t, 0), 1)
	return (w.bent(inside) + (t-inside)*w.steepness(inside) - w.mean) / w.sd
}

func (w logBend) Invert(v float64) (reading, slope float64) {
	v = v*w.sd + w.mean
	inside := min(max(v, w.bent(0)), w.bent(1))
	t := inside
	switch {
	case w.bend > 0:
		t = math.Expm1(w.bend*inside) / w.bend
	case w.bend < 0:
		t = 1 + math.Expm1(w.bend*inside)/w.bend
	}
	steepness := w.steepness(t)
	return w.low + w.span*(t+(v-inside)/steepness), w.span * w.sd / steepness
}

func (w logBend) bent(t float64) float64 {
	switch {
	case w.bend > 0:
		return math.Log1p(w.bend*t) / w.bend
	case w.bend < 0:
		return math.Log1p(-w.bend*(1-t)) / w.bend
	}
	return t
}

// steepness is the derivative of bent.
func (w logBend) steepness(t float64) float64 {
	if w.bend < 0 {
		return 1 / (1 - w.bend*(1-t))
	}
	return 1 / (1 + w.bend*t)
}
