package space

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func anyVariable(t *rapid.T) Variable {
	scale := math.Pow(10, float64(rapid.IntRange(-19, 12).Draw(t, "exponent")))
	low := scale * float64(rapid.IntRange(1, 500).Draw(t, "low"))
	v := Variable{Name: "x", Low: low, High: low + scale*float64(rapid.IntRange(0, 500).Draw(t, "width"))}
	switch rapid.IntRange(0, 5).Draw(t, "kind") {
	case 0:
		v.Low, v.High = -v.High, v.Low
	case 1:
		v.Log = true
	case 2:
		v.Step, v.Log = scale*float64(rapid.IntRange(1, 30).Draw(t, "step")), rapid.Bool().Draw(t, "log")
	case 3:
		v.Levels = []float64{low, 2 * low, 50 * low}
		v.High = 50 * low
	case 4:
		v.Labels, v.Low, v.High = []any{"fast", true, 2.5}, 0, 2
	}
	return v
}

func TestSettingsAreAllowedAndSurviveRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := anyVariable(t)
		x := v.Decode(rapid.Float64Range(-0.1, 1.1).Draw(t, "u"))
		if x < v.Low || x > v.High || v.Round(x) != x {
			t.Fatalf("%v is not allowed by %+v", x, v)
		}
		if back := v.Decode(v.Encode(x)); math.Abs(back-x) > 1e-13*max(v.High, -v.Low) || v.Count() > 0 && back != x {
			t.Fatalf("%v came back from the unit cube as %v", x, back)
		}
		if back, err := v.Parse(v.Text(x)); err != nil || back != x {
			t.Fatalf("%v came back from %q as %v, %v", x, v.Text(x), back, err)
		}
	})
}

func TestGridsAreSentAsPeopleWriteThem(t *testing.T) {
	tenths, whole := Variable{Low: -0.3, High: 0.35, Step: 0.1}, Variable{Low: 2, High: 15, Step: 1}
	var got []string
	for k := range tenths.Count() {
		got = append(got, tenths.Text(tenths.Setting(k)))
	}
	if want := []string{"-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := whole.Value(whole.Decode(1)); got != int64(15) {
		t.Errorf("got %#v, want the integer 15", got)
	}
}
