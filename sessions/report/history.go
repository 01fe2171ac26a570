package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// history plots one reading against the measurement's number. Bounds are values that must be in view.
func (r *Report) history(name string, crossed func(*record.Measurement, float64) bool, bounds extent) *figure {
	byStyle, span := map[style][]point{}, bounds
	for m := range r.review.All {
		s := readingStyle
		value, read := r.review.Reading(m, name)
		switch {
		case m.Excluded && !read:
			continue
		case m.Excluded, m.Suspect != "" && read && !crossed(m, value):
			s = excludedStyle
		case !read && m.Failure == "":
			continue
		case read && m.Imported:
			s = importedStyle
		case read && crossed(m, value):
			s = crossedStyle
		case !read || m.Failure != "" && name == r.Problem.Objective.Name:
			s = failedStyle
		}
		if s != excludedStyle && s != failedStyle {
			span.add(value)
		}
		byStyle[s] = append(byStyle[s], point{float64(m.Index), value})
	}
	for _, change := range r.Changes {
		byStyle[changeStyle] = append(byStyle[changeStyle], point{x: float64(change.After) + 0.5})
	}
	f := &figure{Title: name, X: linearAxis(0, float64(r.Count())+1, 1), Y: valueAxis(span)}
	f.X.Label, f.Y.Label = "measurement", name
	for _, s := range []style{changeStyle, importedStyle, readingStyle, excludedStyle, failedStyle, crossedStyle} {
		f.add(s, byStyle[s])
	}
	return f
}

// steps follows a value that holds from one measurement until it changes.
func (r *Report) steps(value func(*record.Measurement) float64) (points []point) {
	last := math.NaN()
	for m := range r.review.All {
		if now := value(m); engine.Finite(now) && now != last {
			points, last = append(points, point{float64(m.Index), last}, point{float64(m.Index), now}), now
		}
	}
	return append(points, point{float64(r.Count()) + 1, last})
}

func (r *Report) progress() *figure {
	f := r.history(r.Problem.Objective.Name, func(m *record.Measurement, _ float64) bool { return m.Crossed }, extent{})
	f.Name, f.Wide = "progress", true
	f.add(recordStyle, r.steps(func(m *record.Measurement) float64 { return m.BestReading }))
	return f
}

// margin is how near the readings came to one limit, each judged by the limit of its own time.
type margin struct {
	engine.Limit
	// Least is the least room, in the reading's units. Nearest is the reading then, and At its number.
	Least, Nearest float64
	At             int
	// Crossings and Unread count this run's own measurements.
	Crossings, Unread int
	readings          extent
}

// tightness compares margins across units: the least room, in spreads of the readings.
func (m *margin) tightness() float64 {
	if m.At == 0 {
		return math.Inf(-1)
	}
	return m.Least / max(m.readings.high-m.readings.low, math.SmallestNonzeroFloat64)
}

// margins puts the limits most often crossed first, and then the tightest.
func (r *Report) margins() (margins []margin) {
	for _, limit := range r.Problem.Limits() {
		margins = append(margins, margin{Limit: limit, Least: math.NaN(), Nearest: math.NaN()})
	}
	for m := range r.review.All {
		if m.Excluded || m.Imported {
			continue
		}
		readings := r.review.Readings(m)
		for k := range margins {
			g := &margins[k]
			limit, inForce := m.LimitThen(g.Limit)
			value, read := readings[limit.Name]
			if !inForce {
				continue
			}
			if !read {
				g.Unread++
				continue
			}
			room := -limit.Excess(value)
			if g.readings.add(value); room < 0 {
				g.Crossings++
			}
			if !(room >= g.Least) {
				g.Least, g.Nearest, g.At = room, value, m.Index
			}
		}
	}
	slices.SortStableFunc(margins, func(a, b margin) int {
		return cmp.Or(cmp.Compare(b.Crossings, a.Crossings), cmp.Compare(a.tightness(), b.tightness()))
	})
	return margins
}

// marginFigure plots a constraint's readings between its limits, as they stood at each time.
func (r *Report) marginFigure(name string) *figure {
	var sides []engine.Limit
	var lines [][]point
	var bounds extent
	for _, limit := range r.Problem.Limits() {
		if limit.Name == name {
			line := r.steps(func(m *record.Measurement) float64 {
				if then, inForce := m.LimitThen(limit); inForce {
					return then.Bound
				}
				return math.NaN()
			})
			for _, p := range line {
				bounds.add(p.y)
			}
			sides, lines = append(sides, limit), append(lines, line)
		}
	}
	f := r.history(name, func(m *record.Measurement, value float64) bool {
		return slices.ContainsFunc(sides, func(side engine.Limit) bool {
			then, inForce := m.LimitThen(side)
			return inForce && then.Excess(value) > 0
		})
	}, bounds)
	f.Name = "margin:" + name
	for _, line := range lines {
		f.add(limitStyle, line)
	}
	return f
}
