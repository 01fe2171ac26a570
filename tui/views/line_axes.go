package views

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/plot"
)

// xAxis spans the line or, zoomed in, the safe interval. A single knob rises to the right.
func (lv *lineView) xAxis(s *sessions.Snapshot) plot.Axis {
	line := s.Line
	axis := plot.Axis{Low: line.T[0], High: line.T[len(line.T)-1]}
	if lv.zoom && engine.Finite(line.SafeHigh-line.SafeLow) {
		pad := max((line.SafeHigh-line.SafeLow)/3, (axis.High-axis.Low)/50)
		axis.Low, axis.High = max(axis.Low, line.SafeLow-pad), min(axis.High, line.SafeHigh+pad)
	}
	if lineKnob(s) != nil && line.Direction[line.Knob] < 0 {
		axis.Low, axis.High = axis.High, axis.Low
	}
	return axis
}

// lineTicks labels the line in its knob's own units, or else by the move from its origin, as a share of a range.
func lineTicks(s *sessions.Snapshot, axis plot.Axis, n int) (ticks []plot.Tick) {
	line, v := s.Line, lineKnob(s)
	if v == nil {
		ticks = plot.Axis{Low: 100 * axis.Low, High: 100 * axis.High}.Ticks(n)
		for i, tick := range ticks {
			ticks[i] = plot.Tick{Value: tick.Value / 100, Label: tick.Label + "%"}
		}
		return ticks
	}
	origin, sign := v.Encode(line.Origin[line.Knob]), math.Copysign(1, line.Direction[line.Knob])
	ticks = knobTicks(v, plot.Axis{Low: origin + sign*axis.Low, High: origin + sign*axis.High}, n)
	for i := range ticks {
		ticks[i].Value = sign * (ticks[i].Value - origin)
	}
	return ticks
}

func (lv *lineView) yAxis(s *sessions.Snapshot, slice *plots.Slice) plot.Axis {
	role := "limit "
	if slice.Objective {
		role = "objective "
	}
	return lv.axes.get(role+slice.Name, sliceExtent(s.Line, slice))
}

// sliceExtent holds the measurements, the limits, the mean where it is safe and the band at the
// origin. The rest is left to run off the chart, since far from the data it can be of any size.
func sliceExtent(line *plots.Line, slice *plots.Slice) (e plot.Extent) {
	e.Add(slice.Low, slice.High)
	for _, mark := range slice.Marks {
		e.Add(mark.Value)
	}
	origin := 0
	for i, t := range line.T {
		if !(t < line.SafeLow || t > line.SafeHigh) {
			e.Add(snapshot.At(slice.Mean, i))
		}
		if math.Abs(t) < math.Abs(line.T[origin]) {
			origin = i
		}
	}
	e.Add(snapshot.At(slice.Lower, origin), snapshot.At(slice.Upper, origin))
	if !engine.Finite(slice.Low) && !engine.Finite(slice.High) {
		// With no limit to set the scale, leave room to see the band open.
		room := (e.High - e.Low) / 4
		e.Add(e.Low-room, e.High+room)
	}
	return e
}
