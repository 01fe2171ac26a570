// Package plot draws charts on a canvas: round axes, braille lines, bands and markers. It skips
// values that are not finite, and clips the rest.
package plot

import (
	"math"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
)

// largest keeps the difference of any two plotted values finite.
const largest = 1e300

// Extent is the range of the finite values added to it.
type Extent struct {
	Low, High float64
	Any       bool
}

// Add widens the extent to hold the values.
func (e *Extent) Add(values ...float64) {
	for _, v := range values {
		switch {
		case !(math.Abs(v) <= largest):
		case !e.Any:
			*e = Extent{v, v, true}
		case v < e.Low:
			e.Low = v
		case v > e.High:
			e.High = v
		}
	}
}

// Axis maps values to the interval from 0 to 1.
type Axis struct {
	Low, High float64
	Log       bool
}

// Tick is a labelled position on an axis.
type Tick struct {
	Value float64
	Label string
}

// Linear returns an axis that holds e. Its ends are round, so they stay put while the data
// changes a little.
func Linear(e Extent) Axis {
	if size := max(math.Abs(e.Low), math.Abs(e.High)); size < 1/largest {
		return Axis{Low: 0, High: 1}
	} else if e.High-e.Low < size*1e-12 {
		e.Low, e.High = e.Low-size/10, e.High+size/10
	}
	step := RoundUp((e.High - e.Low) / 8)
	return Axis{Low: math.Floor(e.Low/step) * step, High: math.Ceil(e.High/step) * step}
}

// Logarithmic returns an axis that holds the positive extent e, in whole decades if e spans one.
func Logarithmic(e Extent) Axis {
	if e.Low <= 0 {
		return Axis{0.1, 1, true}
	}
	if narrow := Linear(e); e.High < 10*e.Low && narrow.Low > 0 {
		return Axis{narrow.Low, narrow.High, true}
	}
	high := max(math.Ceil(math.Log10(e.High)), -280)
	low := max(min(math.Floor(math.Log10(e.Low)), high-1), high-16)
	return Axis{math.Pow10(int(low)), math.Pow10(int(high)), true}
}

// RoundUp returns the least of 1, 2 and 5 times a power of ten that is at least x.
func RoundUp(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if x <= m*unit*(1+1e-9) {
			return m * unit
		}
	}
	return 10 * unit
}

// At is the position of v: 0 at Low and 1 at High. On a log axis, zero and less lie at the bottom.
func (a Axis) At(v float64) float64 {
	if a.Log {
		return math.Log(max(v, a.Low)/a.Low) / math.Log(a.High/a.Low)
	}
	return (v - a.Low) / (a.High - a.Low)
}

// Suits reports whether the axis holds e, and e fills enough of it to be read.
func (a Axis) Suits(e Extent) bool {
	low, high := a.At(e.Low), a.At(e.High)
	return low >= 0 && high <= 1 && high-low >= 0.35
}

// Ticks returns round values on the axis: at most n, unless it takes more to have two.
func (a Axis) Ticks(n int) []Tick {
	span := a.High - a.Low
	if !engine.Finite(span) || span < 1e-305 || span < math.Abs(a.Low)*1e-14 {
		return nil
	}
	n = max(n, 2)
	if a.Log && a.Low > 0 {
		if ticks := a.decades(n); len(ticks) >= 2 {
			return ticks
		}
	}
	var ticks []Tick
	for step := RoundUp(span / 2 / float64(n)); ; step = RoundUp(step * 1.5) {
		coarser := a.multiples(step)
		if len(coarser) < 2 && ticks != nil {
			return ticks
		}
		ticks = coarser
		if len(ticks) <= n {
			return ticks
		}
	}
}

func (a Axis) multiples(step float64) (ticks []Tick) {
	first := math.Ceil(a.Low/step - 1e-9)
	for k := range int(math.Floor(a.High/step+1e-9)-first) + 1 {
		v := (first + float64(k)) * step
		ticks = append(ticks, Tick{v, Fixed(v, step, max(math.Abs(a.Low), math.Abs(a.High)))})
	}
	return ticks
}

func (a Axis) decades(n int) (ticks []Tick) {
	low, high := int(math.Ceil(math.Log10(a.Low)-1e-9)), int(math.Floor(math.Log10(a.High)+1e-9))
	for k := high; k >= low; k -= (high-low)/n + 1 {
		ticks = append(ticks, Tick{math.Pow10(k), Number(math.Pow10(k), 1)})
	}
	return ticks
}

// Number writes v to some significant digits, without trailing zeros.
func Number(v float64, digits int) string {
	switch size := math.Abs(v); {
	case !engine.Finite(v):
		return "-"
	case v == 0:
		return "0"
	case size < 1e-3 || size >= 1e6:
		mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(v, 'e', min(max(digits, 1), 17)-1, 64), "e")
		power, _ := strconv.Atoi(exponent)
		return trimZeros(mantissa) + "e" + strconv.Itoa(power)
	default:
		return trimZeros(strconv.FormatFloat(v, 'f', max(digits-1-decade(size), 0), 64))
	}
}

// Fixed writes v down to the decade of resolution. Values that are written for the same size
// share a notation, so that they line up.
func Fixed(v, resolution, size float64) string {
	switch {
	case !engine.Finite(v) || !engine.Finite(resolution) || resolution <= 0:
		return Number(v, 4)
	case v == 0 && (size < 1e-3 || size >= 1e6):
		return "0"
	case size < 1e-3 || size >= 1e6 && resolution >= 100:
		return Number(v, decade(math.Abs(v))-decade(resolution)+1)
	}
	text := strconv.FormatFloat(v, 'f', min(max(-decade(resolution), 0), 18), 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

func decade(size float64) int { return int(math.Floor(math.Log10(size) + 1e-13)) }

func trimZeros(number string) string {
	if !strings.Contains(number, ".") {
		return number
	}
	return strings.TrimSuffix(strings.TrimRight(number, "0"), ".")
}
