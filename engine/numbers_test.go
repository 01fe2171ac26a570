package engine

import (
	"math"
	"testing"
)

func TestRoundedKeepsTheDifferenceThatMatters(t *testing.T) {
	for _, c := range []struct {
		x, difference float64
		want          string
	}{
		{4999999.0712, 0.03, "4999999.07"}, {4999999.0712, 1000, "5000000"}, {4999999.0712, 0, "4999999.0712"},
		{0.39788735772, 0.5, "0.397887"}, {0.1 + 0.2, math.NaN(), "0.3"}, {0, 1, "0"}, {-1.23456789e-9, 1, "-1.23457e-09"},
		{0.5000001, 1e-7, "0.5000001"}, {math.MaxFloat64, 1e305, "1.79769e+308"}, {math.NaN(), 1, "NaN"},
	} {
		if got := Rounded(c.x, c.difference); got != c.want {
			t.Errorf("%v to within %v is %s, not %s", c.x, c.difference, got, c.want)
		}
	}
}
