package tui

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/plot"
)

func (m *model) sliceAxis(slice *sessions.Slice) plot.Axis {
	return m.steadyAxis(choose(slice.Objective, "objective ", "limit ")+slice.Name, sliceExtent(m.snap.Line, slice))
}

// steadyAxis keeps a chart's last axis for as long as it suits: one that moved with each step
// would be hard to follow, and costly over ssh.
func (m *model) steadyAxis(name string, e plot.Extent) plot.Axis {
	if m.exhibit != nil {
		return m.exhibit.axis
	}
	if axis, ok := m.axes[name]; !ok || !axis.Suits(e) {
		room := (e.High - e.Low) / 10
		e.Add(e.Low-room, e.High+room)
		m.axes[name] = plot.Linear(e)
	}
	return m.axes[name]
}

// sliceExtent holds the measurements, the limits, the mean where it is safe and the band at the
// origin. The rest is left to run off the chart, since far from the data it can be of any size.
func sliceExtent(line *sessions.Line, slice *sessions.Slice) (e plot.Extent) {
	e.Add(slice.Low, slice.High)
	for _, mark := range slice.Marks {
		e.Add(mark.Value)
	}
	origin := 0
	for i, t := range line.T {
		if !(t < line.SafeLow || t > line.SafeHigh) {
			e.Add(at(slice.Mean, i))
		}
		if math.Abs(t) < math.Abs(line.T[origin]) {
			origin = i
		}
	}
	e.Add(at(slice.Lower, origin), at(slice.Upper, origin))
	if !engine.Finite(slice.Low) && !engine.Finite(slice.High) {
		// With no limit to set the scale, leave room to see the band open.
		room := (e.High - e.Low) / 4
		e.Add(e.Low-room, e.High+room)
	}
	return e
}
