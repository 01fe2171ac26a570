package plots

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

func TestAGaugeIsFullAtItsLimit(t *testing.T) {
	inf := math.Inf(1)
	earlier := []record.Measurement{{Readings: map[string]float64{"r": 140}}, {}}
	for _, c := range []struct{ low, high, reading, want float64 }{
		{-inf, 50, 10, 0.2}, {-inf, 50, 75, 1.5}, {-inf, 50, -3, 0}, {100, 200, 175, 0.5}, {100, 200, 100, 1}, {100, inf, 110, 0.75},
	} {
		g := NewGauge(engine.Constraint{Name: "r", Low: c.low, High: c.high}, map[string]float64{"r": c.reading}, earlier)
		if math.Abs(g.Share-c.want) > 1e-12 || !math.IsNaN(g.Trend[1]) {
			t.Errorf("%+v gives %+v", c, g)
		}
	}
}

func TestTheTightestGaugesKeepTheirOrder(t *testing.T) {
	gauges := []Gauge{{Value: 1, Worst: 0.9}, {Value: 2, Worst: 0.2}, {Value: 3, Share: math.NaN()}, {Value: 4, Worst: 0.5}}
	if tightest, rest := Tightest(gauges, 2); len(rest) != 2 || tightest[0].Value != 1 || tightest[1].Value != 3 {
		t.Errorf("got %+v", tightest)
	}
}
