package tui

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// lineTitle says which line is being searched.
func (m *model) lineTitle() string {
	line := m.snap.Line
	if line == nil {
		return ""
	}
	return fmt.Sprintf("on line %d, %s", line.Number, m.lineCourse())
}

func (m *model) lineCourse() string {
	if v := m.lineKnob(); v != nil {
		return "along " + v.Name
	}
	moving := 0
	for _, d := range m.snap.Line.Direction {
		moving += choose(d != 0, 1, 0)
	}
	return choose(m.snap.Line.Oracle == "probe", "slope probe", m.snap.Line.Oracle) + ", " + count(moving, "knob")
}

// lineKnob is the only knob that the line moves, or nil.
func (m *model) lineKnob() *engine.Variable {
	if line := m.snap.Line; line.Knob >= 0 && len(line.Along) > 0 {
		return &m.snap.Problem.Space[line.Knob]
	}
	return nil
}

// drawSlices draws the model along the line (LineBO paper, Figure 5c): the objective, then as many
// constraints as fit, from the scroll position on.
func (m *model) drawSlices(c canvas.Canvas, position *scroll) {
	s := m.snap
	if s.Line == nil || len(s.Slices) == 0 || len(s.Line.T) < 2 {
		placeholder(heading(c, titled("Line", ""), nil), "Vernier searches along one line at a time. What the model believes along it appears here once a line is chosen.")
		return
	}
	body := footer(c.Part(0, 1, c.W, c.H), m.sliceLegend(), choose(c.H >= 14, 2, choose(c.H >= 11, 1, 0)))
	columns := min(max(body.W/75, 1), len(s.Slices))
	room := columns * max((body.H-2)/sliceRows(body.H), 1)
	pinned := choose(room > 1, 1, 0)
	from, to := position.window(len(s.Slices)-pinned, room-pinned)
	shown := append(slices.Clone(s.Slices[:pinned]), s.Slices[pinned+from:pinned+to]...)

	note := position.note()
	if note != "" {
		note = choose(position == m.scroll("Line"), "limits "+note, fmt.Sprintf("%d more", len(s.Slices)-len(shown)))
	}
	title := titled(fmt.Sprintf("Line %d", s.Line.Number), m.lineCourse())
	heading(c, title, muted(note))

	rows := (len(shown) + columns - 1) / columns
	for stack := range slices.Chunk(shown, rows) {
		var column canvas.Canvas
		column, body = body.Columns((body.W+3)/columns-3, 3)
		columns--
		m.drawStack(column, stack)
	}
}

// sliceRows is the least height of a slice with its title. A few tall charts say more than many
// flat ones.
func sliceRows(room int) int { return min(max((room-2)/2, 4), 10) }

func (m *model) bandKey() canvas.Line {
	return choose(m.theme.Shades, key(canvas.Banded, "  ", "band"), key(canvas.Band, "⠂⠂", "band"))
}

func (m *model) trueCurveKey() canvas.Line {
	return key(canvas.Warn, choose(m.theme.ASCII, "~~", "⠒⠒"), "truth")
}

func (m *model) sliceLegend() []canvas.Line {
	legend := []canvas.Line{key(canvas.Plain, "⠒⠒", "mean"), m.bandKey(), key(canvas.Plain, "●", "measured"), key(canvas.Next, "▼", "next")}
	if m.truth {
		legend = append(legend, m.trueCurveKey())
	}
	if m.safeBandOnly() {
		legend[1] = key(canvas.Shaded, "  ", "predicted safe band")
	} else if engine.Finite(m.snap.Line.SafeLow) {
		legend = append(legend, key(canvas.Good|canvas.Shaded, "━━", "predicted safe"))
	}
	if len(m.snap.Problem.Constraints) > 0 {
		legend = append(legend, key(canvas.Bad, "─", "limit"))
	}
	if m.snap.Violations > 0 {
		legend = append(legend, key(canvas.Bad|canvas.Bold, "!", "past it"))
	}
	return legend
}

// drawStack draws slices one above another, over one x axis.
func (m *model) drawStack(c canvas.Canvas, stack []sessions.Slice) {
	line, x := m.snap.Line, m.lineAxis()
	c, foot := c.Rows(c.H - 2)
	ys, gutter := make([]plot.Axis, len(stack)), 0
	panels := make([]canvas.Canvas, len(stack))
	for i := range stack {
		panels[i], c = c.Rows((c.H + len(stack) - i - 1) / (len(stack) - i))
		ys[i] = m.sliceAxis(&stack[i])
		gutter = max(gutter, plot.Gutter(ys[i], panels[i].H-1))
	}
	var chart plot.Chart
	for i := range stack {
		title, area := panels[i].Rows(1)
		chart = plot.New(area, x, ys[i], gutter)
		m.drawSliceTitle(title.Part(gutter, 0, title.W, 1), &stack[i])
		m.drawSlice(chart, &stack[i])
	}
	name := "dist."
	if v := m.lineKnob(); v != nil {
		name = v.Unit
	}
	axis := chart.XAxis(foot, name, m.lineTicks(x, min(foot.W/9, 12)))
	first, last := chart.Columns(line.SafeLow, line.SafeHigh)
	axis.Fill(first, 0, last-first+1, '━', canvas.Good)
	axis.Set(chart.Column(line.Next), 0, '▼', canvas.Next)
}

func (m *model) drawSliceTitle(c canvas.Canvas, slice *sessions.Slice) {
	role := choose(slice.Objective, " to "+m.goal(), "")
	if engine.Finite(slice.Low) || engine.Finite(slice.High) {
		role += choose(slice.Objective, ", ", " must stay ") + limitText(slice.Low, slice.High)
	}
	c.Line(0, 0, canvas.Line{canvas.Bold.Of(canvas.Shorten(slice.Name, max(c.W-canvas.Width(role), c.W/2))), canvas.Muted.Of(role)})
}

// safeBandOnly reports whether the band is tinted only where it is safe. The overview does so, as
// the rest is mostly the prior, and would nearly fill its small charts.
func (m *model) safeBandOnly() bool {
	return m.theme.Shades && m.view().name != "Line" && engine.Finite(m.snap.Line.SafeHigh-m.snap.Line.SafeLow)
}

func (m *model) drawSlice(chart plot.Chart, slice *sessions.Slice) {
	line := m.snap.Line
	chart.Band(line.T, slice.Lower, slice.Upper)
	chart.Shade(line.SafeLow, line.SafeHigh, canvas.Good, m.safeBandOnly())
	if m.truth {
		if truth := m.sight(sessions.Look{Kind: sessions.TruthLook}).Truth; truth != nil && truth.Line == line.Number {
			chart.Curve(truth.T, truth.Readings[slice.Name], '~', canvas.Warn)
		}
	}
	chart.Line(line.T, slice.Mean, canvas.Plain)
	chart.Level(slice.Low, canvas.Bad)
	chart.Level(slice.High, canvas.Bad)
	for _, mark := range slice.Marks {
		if mark.Value < slice.Low || mark.Value > slice.High {
			chart.Mark(mark.T, mark.Value, '!', canvas.Bad|canvas.Bold)
		} else {
			chart.Mark(mark.T, mark.Value, '●', canvas.Plain)
		}
	}
	chart.Mark(line.Next, plot.Interpolate(line.T, slice.Mean, line.Next), '▼', canvas.Next)
}

// lineAxis spans the line or, zoomed in, the safe interval. A single knob rises to the right.
func (m *model) lineAxis() plot.Axis {
	line := m.snap.Line
	axis := plot.Axis{Low: line.T[0], High: line.T[len(line.T)-1]}
	if m.zoom && engine.Finite(line.SafeHigh-line.SafeLow) {
		pad := max((line.SafeHigh-line.SafeLow)/3, (axis.High-axis.Low)/50)
		axis.Low, axis.High = max(axis.Low, line.SafeLow-pad), min(axis.High, line.SafeHigh+pad)
	}
	if m.lineKnob() != nil && line.Direction[line.Knob] < 0 {
		axis.Low, axis.High = axis.High, axis.Low
	}
	return axis
}

// lineTicks labels the line in its knob's own units, or else by distance from the origin.
func (m *model) lineTicks(axis plot.Axis, n int) (ticks []plot.Tick) {
	line, v := m.snap.Line, m.lineKnob()
	if v == nil {
		return axis.Ticks(n)
	}
	origin, sign := v.Encode(line.Origin[line.Knob]), math.Copysign(1, line.Direction[line.Knob])
	ticks = knobTicks(v, plot.Axis{Low: origin + sign*axis.Low, High: origin + sign*axis.High}, n)
	for i := range ticks {
		ticks[i].Value = sign * (ticks[i].Value - origin)
	}
	return ticks
}
