package reproduce

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/internal/bench"
)

// Measure is what a panel plots.
type Measure struct {
	XLabel, YLabel string
	// Xs gives the abscissae for a budget. If it is nil, they are numbers of measurements.
	Xs func(budget int) []float64
	// Of is a run's value at one of them.
	Of func(run *bench.Trace, x float64) float64
	// Log averages, compares and draws the values by their logarithms. LogX is for the axis alone.
	Log, LogX bool
	// Spread makes the band one standard deviation wide each way, in place of one standard error.
	Spread bool
	// Timed runs go one at a time, so that the processor time is their own.
	Timed bool
}

const byMeasurement = "measurements"

var (
	regret    = Measure{XLabel: byMeasurement, YLabel: "regret", Of: func(run *bench.Trace, n float64) float64 { return run.Regret[int(n)-1] }}
	logRegret = Measure{XLabel: byMeasurement, YLabel: "regret", Of: regret.Of, Log: true}
	totalTime = Measure{
		XLabel: byMeasurement, YLabel: "seconds", Log: true, Timed: true,
		Of: func(run *bench.Trace, n float64) float64 { return max(run.Seconds[int(n)-1], leastSeconds) },
	}
)

const timeDeparture = "Time is the processor time of Vernier's whole loop, guard included, so that neither other programs nor the number of cores count."

const (
	// leastValue is where a log scale ends. Smaller regrets tie, as in BBOB, so that no exact hit decides a mean.
	leastValue = 1e-8
	// leastSeconds stands for the 0 of a coarse clock.
	leastSeconds = 1e-4
)

// withSpread returns the measure with a band of one standard deviation.
func (m Measure) withSpread() Measure {
	m.Spread = true
	return m
}

func (m Measure) xs(budget int) (xs []float64) {
	if m.Xs != nil {
		return m.Xs(budget)
	}
	for _, step := range bench.CurveSteps(budget) {
		xs = append(xs, float64(step))
	}
	return xs
}

// scaled returns the values as they are averaged.
func (m Measure) scaled(values []float64) []float64 {
	values = slices.Clone(values)
	for i := 0; i < len(values) && m.Log; i++ {
		values[i] = math.Log(max(values[i], leastValue))
	}
	return values
}

// Value is a mean over seeds, with its error bar.
type Value struct {
	Mean float64 `json:"mean"`
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// average sums up one value from each seed.
func (m Measure) average(values []float64) Value {
	values = m.scaled(values)
	n, width := float64(len(values)), 0.0
	mean := floats.Sum(values) / n
	if n > 1 {
		width = stat.StdDev(values, nil)
	}
	if !m.Spread {
		width /= math.Sqrt(n)
	}
	if m.Log {
		return Value{math.Exp(mean), math.Exp(mean - width), math.Exp(mean + width)}
	}
	return Value{mean, mean - width, mean + width}
}

// bars says what average returns.
func (m Measure) bars() string {
	centre, band := "mean", "standard error"
	if m.Log {
		centre = "geometric mean"
	}
	if m.Spread {
		band = "standard deviation"
	}
	return centre + " and " + band
}
