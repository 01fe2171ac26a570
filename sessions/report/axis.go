package report

import (
	"math"
	"strconv"

	"github.com/vernier/vernier/engine"
)

// axis places values on the unit interval, so that no drawing meets the size of the user's numbers.
type axis struct {
	Label string
	Ticks []tick
	// Offset, unless empty, is to be added to every tick.
	Offset    string
	low, high float64
	log       bool
}

type tick struct {
	At   float64
	Text string
}

// extent is the least and greatest of some finite numbers.
type extent struct {
	low, high float64
	some      bool
}

func (e *extent) add(values ...float64) {
	for _, x := range values {
		switch {
		case !engine.Finite(x):
		case e.some:
			e.low, e.high = min(e.low, x), max(e.high, x)
		default:
			*e = extent{x, x, true}
		}
	}
}

// valueAxis holds an extent with some room. Positive values over many decades go by ratio.
func valueAxis(e extent) axis {
	if e.low > 0 && e.high > 1e3*e.low {
		room := math.Pow(e.high, 0.04) / math.Pow(e.low, 0.04)
		return logAxis(max(e.low/room, math.SmallestNonzeroFloat64), min(e.high*room, math.MaxFloat64))
	}
	return linearAround(e)
}

func linearAround(e extent) axis {
	room := (e.high/2 - e.low/2) / 8
	if room == 0 {
		room = math.Abs(e.low) / 10
	}
	if room == 0 {
		room = 1
	}
	return linearAxis(max(e.low-room, -math.MaxFloat64), min(e.high+room, math.MaxFloat64), 0)
}

// linearAxis has round ticks, no closer than finest.
func linearAxis(low, high, finest float64) axis {
	a := axis{low: low, high: high}
	step, offset := max(roundStep(high/7-low/7), finest), 0.0
	if math.Abs(low) > 1e5*step {
		offset = math.Round(low/(100*step)) * 100 * step
		a.Offset = number(offset, step)
	}
	for i := range 8 {
		x := (math.Ceil((low-offset)/step) + float64(i)) * step
		if at := a.place(offset + x); at >= 0 && at <= 1+1e-9 {
			a.Ticks = append(a.Ticks, tick{at, figures(x, 7)})
		}
	}
	return a
}

// roundStep is the least of 1, 2 and 5 times a power of ten that reaches size.
func roundStep(size float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(size)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= size {
			return factor * power
		}
	}
	return 10 * power
}

func logAxis(low, high float64) axis {
	a := axis{low: low, high: high, log: true}
	if high < 100*low {
		linear := linearAxis(low, high, 0)
		for _, t := range linear.Ticks {
			a.Ticks = append(a.Ticks, tick{a.place(low + t.At*(high-low)), t.Text})
		}
		a.Offset = linear.Offset
		return a
	}
	first, last := int(math.Ceil(math.Log10(low)-1e-9)), int(math.Floor(math.Log10(high)+1e-9))
	for power := first; power <= last; power += (last-first)/6 + 1 {
		a.Ticks = append(a.Ticks, tick{a.place(math.Pow10(power)), figures(math.Pow10(power), 1)})
	}
	return a
}

// knobAxis spans a knob's range. The settings of a list stand at equal distances, as Encode has them.
func knobAxis(v *engine.Variable) (a axis) {
	switch {
	case v.Labels != nil || v.Levels != nil || v.Count() > 0 && !v.Log:
		for k, n := 0, v.Count(); k < n; k += (n-1)/6 + 1 {
			a.Ticks = append(a.Ticks, tick{v.Encode(v.Setting(k)), clip(setting(v, v.Setting(k)), 10)})
		}
	case v.Log:
		a = logAxis(v.Low, v.High)
	default:
		a = linearAxis(v.Low, v.High, 0)
	}
	return axis{Label: withUnit(v), Ticks: a.Ticks, Offset: a.Offset, high: 1}
}

func (a *axis) place(x float64) float64 {
	if a.log {
		return (math.Log(max(x, 0)) - math.Log(a.low)) / (math.Log(a.high) - math.Log(a.low))
	}
	return (x/2 - a.low/2) / (a.high/2 - a.low/2)
}

// Caption is the label, with what the ticks alone do not say.
func (a axis) Caption() string {
	switch {
	case a.Offset != "":
		return a.Label + ", from " + a.Offset
	case a.log:
		return a.Label + ", log scale"
	}
	return a.Label
}

// number writes x to four digits, or as many more as it takes to show a difference of that size.
func number(x, difference float64) string {
	digits := 4.0
	if needed := math.Floor(math.Log10(math.Abs(x))) - math.Floor(math.Log10(math.Abs(difference))) + 1; engine.Finite(needed) {
		digits = min(max(needed, digits), 17)
	}
	return figures(x, int(digits))
}

// figures writes x to at most so many digits, with an exponent only where that saves a row of zeros.
func figures(x float64, digits int) string {
	if !engine.Finite(x) {
		return "–"
	}
	if rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64); err == nil {
		x = rounded
	}
	if x == 0 {
		return "0"
	}
	plain, scientific := strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64)
	if len(plain) > len(scientific)+2 || math.Abs(x) < 1e-4 {
		return scientific
	}
	return plain
}
