package plots

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// TrendLength is how many of the latest measurements make up a reading's trend.
const TrendLength = 24

// Gauge says how near a reading is to its limit.
type Gauge struct {
	engine.Constraint
	// Value is the latest reading, or NaN if that did not come.
	Value float64
	// Share is 0 far from the limit, 1 at it, and more past it. Trend holds the same for the latest
	// measurements, oldest first, with NaN for a missing reading. Worst is the highest of them all.
	Share, Worst float64
	Trend        []float64
}

// NewGauge judges the latest readings, given the run's own measurements so far. A share is the reading
// over its limit where that makes sense: for a loss under 50, 0 to 50. For two limits it runs from the
// middle. Otherwise it runs from the most room that the start or a recent reading had.
func NewGauge(c engine.Constraint, latest map[string]float64, measurements []record.Measurement) Gauge {
	room := func(readings map[string]float64) float64 {
		x, read := readings[c.Name]
		if !read {
			return math.NaN()
		}
		return min(c.High-x, x-c.Low)
	}
	recent := tail(measurements, TrendLength)
	var full float64
	switch {
	case engine.Finite(c.Low) && engine.Finite(c.High):
		full = (c.High - c.Low) / 2
	case c.Low < 0 && c.High > 0:
		full = min(c.High, -c.Low)
	default:
		for _, m := range slices.Concat(measurements[:min(len(measurements), 1)], recent) {
			if r := room(m.Heeded()); r > full {
				full = r
			}
		}
	}
	share := func(readings map[string]float64) float64 {
		return max(1-room(readings)/max(full, math.SmallestNonzeroFloat64), 0)
	}
	g := Gauge{Constraint: c, Value: math.NaN(), Share: share(latest)}
	if x, read := latest[c.Name]; read {
		g.Value = x
	}
	g.Trend = make([]float64, 0, len(recent))
	for i := range recent {
		g.Trend = append(g.Trend, share(recent[i].Heeded()))
	}
	if g.Share > 0 {
		g.Worst = g.Share
	}
	for _, s := range g.Trend {
		if s > g.Worst {
			g.Worst = s
		}
	}
	return g
}

// Tightest returns n of the gauges, in their own order: those past their limit or without a reading,
// then those that have lately been nearest. To go by the worst of a trend keeps the choice steady.
func Tightest(gauges []Gauge, n int) (tightest, rest []Gauge) {
	urgency := func(i int) float64 {
		if g := &gauges[i]; g.Share <= 1 {
			return min(g.Worst, 1)
		}
		return 2
	}
	order := make([]int, len(gauges))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(urgency(b), urgency(a)) })
	for i, g := range gauges {
		if slices.Contains(order[:min(max(n, 0), len(order))], i) {
			tightest = append(tightest, g)
		} else {
			rest = append(rest, g)
		}
	}
	return tightest, rest
}

// StartReading is the mean objective of the measurements with which a run began at its start, or NaN.
func StartReading(start engine.Point, measurements []record.Measurement) float64 {
	mean, n := 0.0, 0.0
	for i := range measurements {
		m := &measurements[i]
		atStart := slices.Equal(m.X, start)
		if !atStart && n > 0 {
			break
		}
		if atStart && engine.Finite(m.Objective) {
			n++
			mean += m.Objective/n - mean/n
		}
	}
	if n == 0 {
		return math.NaN()
	}
	return mean
}
