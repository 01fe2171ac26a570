package views

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// lineView shows the model along the line being searched. The scroll keys move through the limits.
type lineView struct {
	scrolling
	truth *truthSwitch
	// zoom narrows the x axis to the safe interval.
	zoom bool
	axes steadyAxes
}

func (*lineView) Name() string { return LineTab }

func (*lineView) Help() string {
	return "The model along the line being searched: the objective, then each limited reading, the tightest first."
}

func (*lineView) Offered(s *sessions.Snapshot) bool { return snapshot.HasLines(s) }

func (lv *lineView) Keys(s *sessions.Snapshot) []widget.Binding {
	return []widget.Binding{lv.truth.binding(s)}
}

func (lv *lineView) Draw(f Frame, c canvas.Canvas) { lv.drawCharts(f, c, &lv.position, false) }

// drawPanel draws the line for the overview, where it does not scroll.
func (lv *lineView) drawPanel(f Frame, c canvas.Canvas) { lv.drawCharts(f, c, &widget.Scroll{}, true) }

// lineTitle says which line is being searched.
func lineTitle(s *sessions.Snapshot) string {
	line := s.Line
	if line == nil {
		return ""
	}
	if line.Oracle == plots.ProbeOracle {
		return "on a probe " + lineCourse(s, math.MaxInt)
	}
	return fmt.Sprintf("on line %d, %s", line.Ordinal(), lineCourse(s, math.MaxInt))
}

func lineCourse(s *sessions.Snapshot, w int) string {
	if v := lineKnob(s); v != nil {
		return "along " + format.Knob(s, v.Name, w-len("along "))
	}
	moving := 0
	for _, d := range s.Line.Direction {
		if d != 0 {
			moving++
		}
	}
	return cmp.Or(lineKinds[s.Line.Oracle], s.Line.Oracle) + ", " + format.Count(moving, "knob")
}

// lineKinds says in plain words why a line runs as it does.
var lineKinds = map[string]string{
	plots.ProbeOracle: "of the slope",
	"random":          "at random",
	"descent":         "along the slope",
	"trend":           "onwards",
	"conjugate":       "testing a combination",
	"diagonal":        "testing the slopes",
	"newton":          "towards the optimum",
	"dither":          "following the optimum",
}

// lineKnob is the only knob that the line moves, or nil.
func lineKnob(s *sessions.Snapshot) *engine.Variable {
	if line := s.Line; line.Knob >= 0 && len(line.Along) > 0 {
		return &s.Problem.Space[line.Knob]
	}
	return nil
}

// drawCharts draws the model along the line (LineBO paper, Figure 5c): the objective, then as many
// constraints as fit, from the scroll position on. Panel is true on the overview.
func (lv *lineView) drawCharts(f Frame, c canvas.Canvas, position *widget.Scroll, panel bool) {
	s := f.Snapshot
	if s.Line == nil || len(s.Slices) == 0 || len(s.Line.T) < 2 {
		widget.Placeholder(widget.Heading(c, widget.Title("Line", ""), nil), "Vernier searches along one line at a time. What the model believes along it appears here once a line is chosen.")
		return
	}
	body := widget.Footer(c.Part(0, 1, c.W, c.H), lv.legend(f, panel), widget.Spare(c.H, 11, 14))
	columns := min(max(body.W/75, 1), len(s.Slices))
	room := columns * max((body.H-2)/sliceRows(body.H), 1)
	pinned := widget.Spare(room, 2)
	from, to := position.Window(len(s.Slices)-pinned, room-pinned)
	shown := append(slices.Clone(s.Slices[:pinned]), s.Slices[pinned+from:pinned+to]...)

	note := position.Note()
	if note != "" {
		if !panel {
			note = "limits " + note
		} else {
			note = strings.Replace(format.Count(len(s.Slices)-len(shown), "limit"), " ", " more ", 1)
		}
	}
	name := fmt.Sprintf("Line %d", s.Line.Ordinal())
	if s.Line.Oracle == plots.ProbeOracle {
		name = "Probe"
	}
	title := widget.Title(name, lineCourse(s, c.W-len(name)-canvas.Width(note)-2))
	widget.Heading(c, title, widget.Muted(note))

	rows := (len(shown) + columns - 1) / columns
	for stack := range slices.Chunk(shown, rows) {
		var column canvas.Canvas
		column, body = body.Columns((body.W+3)/columns-3, 3)
		columns--
		lv.drawStack(f, column, stack, panel)
	}
}

// sliceRows is the least height of a slice with its title. A few tall charts say more than many
// flat ones.
func sliceRows(room int) int { return min(max((room-2)/2, 4), 10) }

func (lv *lineView) legend(f Frame, panel bool) []canvas.Line {
	legend := []canvas.Line{widget.Legend(canvas.Plain, "⠒⠒", "mean"), bandKey(f.Theme), widget.Legend(canvas.Plain, "●", "measured"), widget.Legend(canvas.Next, "▼", "next")}
	if lv.truth.on {
		legend = append(legend, trueCurveKey(f.Theme))
	}
	if panel && canTintSafeBand(f) {
		legend[1] = widget.Legend(canvas.Shaded, "  ", "predicted safe band")
	} else if engine.Finite(f.Line.SafeLow) {
		legend = append(legend, widget.Legend(canvas.Good|canvas.Shaded, "━━", "predicted safe"))
	}
	if len(f.Problem.Constraints) > 0 {
		legend = append(legend, widget.Legend(canvas.Bad, "─", "limit"))
	}
	if !panel && lineKnob(f.Snapshot) == nil {
		legend = append(legend, widget.Legend(canvas.Plain, "move:", "100% is a knob's whole range"))
	}
	if f.Violations > 0 {
		legend = append(legend, widget.Legend(canvas.Bad|canvas.Bold, "!", "past it"))
	}
	return legend
}

// drawStack draws slices one above another, over one x axis.
func (lv *lineView) drawStack(f Frame, c canvas.Canvas, stack []plots.Slice, panel bool) {
	line, x := f.Line, lv.xAxis(f.Snapshot)
	c, foot := c.Rows(c.H - 2)
	ys, gutter := make([]plot.Axis, len(stack)), 0
	areas := make([]canvas.Canvas, len(stack))
	for i := range stack {
		areas[i], c = c.Rows((c.H + len(stack) - i - 1) / (len(stack) - i))
		ys[i] = lv.yAxis(f.Snapshot, &stack[i])
		gutter = max(gutter, plot.Gutter(ys[i], areas[i].H-1))
	}
	var chart plot.Chart
	for i := range stack {
		title, area := areas[i].Rows(1)
		chart = plot.New(area, x, ys[i], gutter)
		drawSliceTitle(f.Snapshot, title.Part(gutter, 0, title.W, 1), &stack[i])
		lv.drawSlice(f, chart, &stack[i], panel)
		if len(line.Direction) == 1 { // With more knobs, a pin lies off the line.
			drawPins(f, chart, func(u []float64) (float64, float64) {
				return (u[0] - line.Source.Origin[0]) * line.Direction[0], math.NaN()
			})
		}
	}
	name := "move"
	if v := lineKnob(f.Snapshot); v != nil {
		name = v.Unit
	}
	axis := chart.XAxis(foot, name, lineTicks(f.Snapshot, x, min(foot.W/9, 12)))
	chart.Span(axis, line.SafeLow, line.SafeHigh, '━', canvas.Good)
	chart.Flag(axis, line.Next, '▼', canvas.Next)
}

func drawSliceTitle(s *sessions.Snapshot, c canvas.Canvas, slice *plots.Slice) {
	role := ""
	if slice.Objective {
		role = " to " + format.Goal(s, slice.Name)
	}
	if engine.Finite(slice.Low) || engine.Finite(slice.High) {
		joint := " must stay "
		if slice.Objective {
			joint = ", "
		}
		role += joint + format.Limit(slice.Low, slice.High)
	}
	c.Line(0, 0, canvas.Line{canvas.Bold.Of(format.Reading(s, slice.Name, max(c.W-canvas.Width(role), c.W/2))), canvas.Muted.Of(role)})
}

// canTintSafeBand reports whether the band can be tinted only where it is safe. The overview does so, as
// the rest is mostly the prior, and would nearly fill its small charts.
func canTintSafeBand(f Frame) bool {
	return f.Theme.Shades && engine.Finite(f.Line.SafeHigh-f.Line.SafeLow)
}

func (lv *lineView) drawSlice(f Frame, chart plot.Chart, slice *plots.Slice, panel bool) {
	line := f.Line
	chart.SafeBand(line.T, slice.Lower, slice.Upper, line.SafeLow, line.SafeHigh, canvas.Good, panel && canTintSafeBand(f))
	if lv.truth.on {
		if truth := f.Picture(plots.Request{Kind: plots.TruthKind}).Truth; truth != nil && truth.Line == line.Number {
			chart.Curve(truth.T, truth.Readings[slice.Name], '~', canvas.Warn)
		}
	}
	chart.Line(line.T, slice.Mean, canvas.Plain)
	chart.Level(slice.Low, canvas.Bad)
	chart.Level(slice.High, canvas.Bad)
	for _, mark := range slice.Marks {
		chart.Mark(mark.T, mark.Value, '●', canvas.Plain)
	}
	chart.Mark(line.Next, plot.Interpolate(line.T, slice.Mean, line.Next), '▼', canvas.Next)
	for _, mark := range slice.Marks { // last, so that nothing hides a crossing
		if mark.Value < slice.Low || mark.Value > slice.High {
			chart.Mark(mark.T, mark.Value, '!', canvas.Bad|canvas.Bold)
		}
	}
}
