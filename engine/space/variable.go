package space

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Variable is one knob. Its settings are numbers in the user's units; for a list of Labels the
// number is the label's index.
type Variable struct {
	Name, Unit string
	// Low and High bound the settings, for lists too. They may be equal.
	Low, High float64
	Log       bool
	// Step is the spacing of a grid that starts at Low, or 0.
	Step float64
	// Levels lists the numbers allowed, in increasing order.
	Levels []float64
	// Labels lists choices without an order: strings, booleans or float64s.
	Labels []any
	// MaxStep bounds the change between two consecutive settings; 0 is no bound.
	MaxStep float64
	// PerBatch is true of a knob that has one setting for all the measurements under way.
	PerBatch bool
	// When is nil for a knob that is always active.
	When *Condition
}

// Count is the number of settings of a discrete or fixed variable, and 0 for a continuous one.
func (v *Variable) Count() int {
	switch {
	case v.Labels != nil:
		return len(v.Labels)
	case v.Levels != nil:
		return len(v.Levels)
	case v.Low == v.High:
		return 1
	case v.Step > 0:
		return int(min((v.High-v.Low)/v.Step*(1+1e-12)+1e-9, 1<<53)) + 1
	}
	return 0
}

// Setting is the k-th setting of a discrete variable.
func (v *Variable) Setting(k int) float64 {
	switch {
	case v.Labels != nil:
		return float64(k)
	case v.Levels != nil:
		return v.Levels[k]
	}
	x := v.Low + float64(k)*v.Step
	if x == math.Trunc(x) || k == 0 {
		return min(x, v.High)
	}
	// Drop the binary dust, so that three steps of 0.1 are sent as 0.3.
	decimals := 13 - int(math.Floor(math.Log10(max(math.Abs(v.Low), math.Abs(v.High)))))
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', max(decimals, 0), 64), 64)
	if x == 0 {
		x = 0 // never −0
	}
	return min(max(x, v.Low), v.High)
}

// Index is the position of the discrete variable's setting nearest to x.
func (v *Variable) Index(x float64) int {
	return int(min(max(math.Round(v.position(x)), 0), float64(v.Count()-1)))
}

// position places x among the settings of a discrete variable, between them if need be.
func (v *Variable) position(x float64) float64 {
	switch {
	case v.Labels != nil:
		return x
	case v.Count() == 1:
		return 0
	case v.Levels != nil:
		k, _ := slices.BinarySearch(v.Levels, x)
		k = min(max(k, 1), len(v.Levels)-1)
		return float64(k-1) + (x-v.Levels[k-1])/(v.Levels[k]-v.Levels[k-1])
	}
	return (x - v.Low) / v.Step
}

// inCells reports whether each setting owns an equal cell of the unit interval, which makes
// uniform draws fair to the first and last setting.
func (v *Variable) inCells() bool {
	return v.Labels != nil || v.Levels != nil || v.Low == v.High || v.Step > 0 && !v.Log
}

// Encode maps a setting to the unit interval. A setting out of range lands outside it.
func (v *Variable) Encode(x float64) float64 {
	switch {
	case v.inCells():
		return (v.position(x) + 0.5) / float64(v.Count())
	case v.Log:
		return (math.Log(max(x, math.SmallestNonzeroFloat64)) - math.Log(v.Low)) / (math.Log(v.High) - math.Log(v.Low))
	}
	return (x - v.Low) / (v.High - v.Low)
}

// Decode maps u to the nearest allowed setting.
func (v *Variable) Decode(u float64) float64 {
	u = min(max(u, 0), 1)
	switch {
	case v.inCells():
		n := v.Count()
		return v.Setting(min(int(u*float64(n)), n-1))
	case u == 0:
		return v.Low
	case u == 1:
		return v.Round(v.High)
	case v.Log:
		return v.Round(math.Exp(math.Log(v.Low) + u*(math.Log(v.High)-math.Log(v.Low))))
	}
	return min(v.Low+u*(v.High-v.Low), v.High)
}

// Round returns the allowed setting nearest to x.
func (v *Variable) Round(x float64) float64 {
	if v.Count() > 0 {
		return v.Setting(v.Index(x))
	}
	return min(max(x, v.Low), v.High)
}

// Whole reports whether every setting is a whole number.
func (v *Variable) Whole() bool {
	fractional := func(x float64) bool { return !isWhole(x) }
	if v.Levels != nil {
		return !slices.ContainsFunc(v.Levels, fractional)
	}
	return v.Labels == nil && v.Step > 0 && isWhole(v.Step) && isWhole(v.Low)
}

func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= 1<<53 }

// Value is the setting as programs and files get it: a label, an int64 or a float64.
func (v *Variable) Value(x float64) any {
	switch {
	case v.Labels != nil:
		return v.Labels[v.Index(x)]
	case isWhole(x) && v.Whole():
		return int64(x)
	}
	return x
}

// Text is Value as text that reads back exactly.
func (v *Variable) Text(x float64) string { return Text(v.Value(x)) }

// Text writes a value so that it reads back exactly, with an exponent only at extreme sizes.
func Text(value any) string {
	x, ok := value.(float64)
	switch {
	case !ok:
		return fmt.Sprint(value)
	case x == 0 || math.Abs(x) >= 1e-6 && math.Abs(x) < 1e21:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Parse is the inverse of Value and Text. It does not check the range or the grid.
func (v *Variable) Parse(value any) (float64, error) {
	text := strings.TrimSpace(Text(value))
	if v.Labels == nil {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return 0, fmt.Errorf("%s needs a number, not %q", v.Name, text)
		}
		return x, nil
	}
	names := make([]string, len(v.Labels))
	for k, label := range v.Labels {
		names[k] = strings.TrimSpace(Text(label))
	}
	k := slices.Index(names, text)
	if k < 0 {
		k = slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, text) })
	}
	if k < 0 {
		return 0, fmt.Errorf("%s has no value %q: use one of %s", v.Name, text, strings.Join(names, ", "))
	}
	return float64(k), nil
}
