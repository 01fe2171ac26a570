package views

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// scanView plots the latest scan. The scroll keys move through the limits.
type scanView struct {
	scrolling
	console Console
	axes    steadyAxes
}

func (*scanView) Name() string { return ScanTab }

func (*scanView) Help() string {
	return "What the latest scan has read, against the setting of its knob. A bar reaches one standard error to each side, by the scatter of repeats. " +
		"The best setting is the one that read best within the limits."
}

func (*scanView) Offered(s *sessions.Snapshot) bool { return s.Scan != nil }

func (sv *scanView) Keys(s *sessions.Snapshot) []widget.Binding {
	able := sv.console.CanEdit()
	return []widget.Binding{
		{
			Keys: "g", Label: "g", Help: "go to the scan's best setting, and stay there", Hint: "go to its best",
			Off: !able || !s.Scan.Holds(s.Problem.Space, s.Present), Do: widget.Do(func() { sv.console.EndScan(true) }),
		},
		{
			Keys: "esc", Label: "esc", Help: "end the sweep, and go back to where it began", Hint: "end scan",
			Off: !able || !s.Scanning() || s.Scan.Returning, Do: widget.Do(func() { sv.console.EndScan(false) }),
		},
		{Keys: "c", Label: "c", Help: "scan this knob again", Hint: "scan again", Off: !able || s.Scanning(), Do: widget.Do(func() { sv.console.Scan(s.Scan.Knob) })},
	}
}

func (sv *scanView) Draw(f Frame, c canvas.Canvas) {
	s, scan := f.Snapshot, f.Scan
	v, profile := &s.Problem.Space[scan.Knob], scan.Profile(s.Problem, s.Measurements)
	names := sessions.ScannedReadings(s.Problem)
	body := widget.Footer(c.Part(0, 1, c.W, c.H), scanLegend(f, v, profile), widget.Spare(c.H, 9, 13))
	body, foot := body.Rows(body.H - 2)
	room := max(body.H/sliceRows(body.H), 1)
	pinned := widget.Spare(room, 2)
	from, to := sv.position.Window(len(names)-pinned, room-pinned)
	names = append(names[:pinned:pinned], names[pinned+from:pinned+to]...)
	note := sv.position.Note()
	if note != "" {
		note = "limits " + note
	}
	widget.Heading(c, widget.Title("Scan", "of "+knobLabel(s.Problem.Space, v, c.W/2)), widget.Muted(note))

	var span plot.Extent
	span.Add(v.Encode(scan.Settings[0]), v.Encode(slices.Max(scan.Settings)), v.Encode(scan.Origin[scan.Knob]))
	pad := max(span.High-span.Low, 1e-9) / 30
	x := plot.Axis{Low: span.Low - pad, High: span.High + pad}
	curves, ys, areas, gutter := make([][]engine.Belief, len(names)), make([]plot.Axis, len(names)), make([]canvas.Canvas, len(names)), 0
	for i, name := range names {
		areas[i], body = body.Rows((body.H + len(names) - i - 1) / (len(names) - i))
		limits := snapshot.LimitsOn(s, name)
		var e plot.Extent
		e.Add(limits.Low, limits.High)
		curves[i] = profile.Curve(name)
		for _, b := range curves[i] {
			e.Add(b.Mean, b.Mean-b.SD, b.Mean+b.SD)
		}
		ys[i] = sv.axes.get(name, e)
		gutter = max(gutter, plot.Gutter(ys[i], areas[i].H-1))
	}
	var chart plot.Chart
	for i, name := range names {
		title, area := areas[i].Rows(1)
		limits := snapshot.LimitsOn(s, name)
		isObjective := slices.Contains(s.Problem.ObjectiveNames(), name)
		drawSliceTitle(s, title.Part(gutter, 0, c.W, 1), &plots.Slice{Name: name, Objective: isObjective, Low: limits.Low, High: limits.High})
		chart = plot.New(area, x, ys[i], gutter)
		chart.Upright(v.Encode(scan.Origin[scan.Knob]), '┊', canvas.Muted)
		drawScanCurve(chart, v, profile, curves[i], limits)
	}
	axis := chart.XAxis(foot, "", knobTicks(v, x, min(foot.W/9, 12)))
	if hasSafeInterval(s, v, profile) {
		first, last := chart.Columns(v.Encode(profile.SafeLow), v.Encode(profile.SafeHigh))
		axis.Fill(first, 0, last-first+1, '━', canvas.Good)
	}
	if s.Scanning() && s.Next != nil {
		chart.Flag(axis, v.Encode(s.Next.X[scan.Knob]), '▼', canvas.Next)
	}
}

func hasSafeInterval(s *sessions.Snapshot, v *engine.Variable, profile *record.Profile) bool {
	return len(s.Problem.Constraints) > 0 && v.Labels == nil && engine.Finite(profile.SafeLow)
}

func drawScanCurve(chart plot.Chart, v *engine.Variable, profile *record.Profile, curve []engine.Belief, limits engine.Constraint) {
	chart.Level(limits.Low, canvas.Bad)
	chart.Level(limits.High, canvas.Bad)
	var xs, ys []float64
	for i, b := range curve {
		xs, ys = append(xs, v.Encode(profile.Points[i].Setting)), append(ys, b.Mean)
	}
	if v.Labels == nil {
		chart.Line(xs, ys, canvas.Muted)
	}
	for i, b := range curve {
		chart.Curve([]float64{xs[i], xs[i]}, []float64{b.Mean - b.SD, b.Mean + b.SD}, '|', canvas.Accent)
	}
	for i := range profile.Points {
		if math.IsNaN(ys[i]) {
			chart.Mark(xs[i], chart.Y.Low, failedSymbol.glyph, failedSymbol.style)
		}
		chart.Mark(xs[i], ys[i], '●', canvas.Plain)
	}
	for i := range profile.Points { // last, so that nothing hides them
		point := &profile.Points[i]
		if point == profile.Best {
			chart.Mark(xs[i], ys[i], bestSymbol.glyph, bestSymbol.style)
		}
		for _, m := range point.Measurements {
			if y, read := m.Readings[limits.Name]; read && (y < limits.Low || y > limits.High) {
				chart.Mark(xs[i], y, '!', canvas.Bad|canvas.Bold)
			}
		}
	}
}

func scanLegend(f Frame, v *engine.Variable, profile *record.Profile) (legend []canvas.Line) {
	s := f.Snapshot
	if best := profile.Best; best != nil {
		for i, b := range profile.Curve(s.Problem.Objective.Name) {
			if &profile.Points[i] == best {
				text := "best: " + format.Belief(s, b.Mean, b.SD, f.Theme.ASCII) + " at " + format.WithUnit(v, best.Setting)
				legend = append(legend, canvas.Line{bestSymbol.style.Of(string(bestSymbol.glyph)), canvas.Plain.Of(" " + text)})
			}
		}
	}
	if hasSafeInterval(s, v, profile) {
		text := " limits held from " + format.Settings(v, profile.SafeLow)[0] + " to " + format.WithUnit(v, profile.SafeHigh)
		legend = append(legend, canvas.Line{canvas.Good.Of("━━"), canvas.Plain.Of(text)})
	}
	legend = append(legend, widget.Legend(canvas.Plain, "●", "measured, with its error"), widget.Legend(canvas.Muted, "┊", "began here"))
	if len(s.Problem.Constraints) > 0 {
		legend = append(legend, widget.Legend(canvas.Bad, "─", "limit"))
	}
	return append(legend, troubleLegend(s)...)
}
