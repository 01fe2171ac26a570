package conformance

import (
	"math"
	"math/rand/v2"

	"github.com/vernier/vernier/tune"
)

// machine has three knobs, a, b and c, from 0 to 1. Their errors ea, eb and ec are 0 at its peak, where its
// signal is 100. Its loss, 0.8 there, grows with a and b. Heat is a second objective.
type machine struct {
	// coupled slants the peak. Drifts moves it and lowers the signal as time passes, and warms moves it with
	// the reading temp.
	coupled, drifts, warms bool
	random                 *rand.Rand
	// step counts the measurements.
	step int
}

var (
	knobs = [...]string{"a", "b", "c"}
	start = tune.Point{"a": 0.2, "b": 0.3, "c": 0.3}
	noise = map[string]float64{"ea": 0.004, "eb": 0.004, "ec": 0.004, "signal": 0.5, "heat": 0.01, "loss": 0.01}
)

// truth returns the readings without noise, as they are now.
func (m *machine) truth(x tune.Point) tune.Readings {
	a, b, c := x.Float("a")-0.5, x.Float("b")-0.6, x.Float("c")-0.5
	height, temp := 100.0, math.Sin(float64(m.step)/7)
	if m.drifts {
		b, height = b+0.001*float64(m.step), height-0.1*float64(m.step)
	}
	if m.warms {
		a += 0.05 * temp
	}
	if m.coupled {
		a, b = 2*(a-b), (a+b)/2
	}
	if mode, has := x["mode"]; has && mode != "fine" {
		c = math.Hypot(c, 0.1)
	}
	if _, active := x["trim"]; active {
		c += 0.1 * (x.Float("trim") - 0.5)
	}
	return tune.Readings{
		"ea": a, "eb": b, "ec": c, "temp": temp, "beam": 1,
		"signal": height / (1 + 8*(a*a+b*b+c*c)),
		"heat":   1 + x.Float("c"),
		"loss":   0.3 + 1.5*x.Float("a")*x.Float("a") + 0.2*x.Float("b"),
	}
}

// measure takes the next measurement.
func (m *machine) measure(x tune.Point) tune.Readings {
	m.step++
	readings := m.truth(x)
	for _, name := range []string{"ea", "eb", "ec", "signal", "heat", "loss"} {
		readings[name] += noise[name] * m.random.NormFloat64()
	}
	return readings
}

// miss is the size of the errors at x.
func (m *machine) miss(x tune.Point) float64 {
	truth := m.truth(x)
	return math.Hypot(math.Hypot(truth["ea"], truth["eb"]), truth["ec"])
}
