package views

import (
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// sliceView shows the model along one knob, for methods that search along no line.
type sliceView struct {
	truth *truthSwitch
	// along is the knob that was chosen.
	along int
	axes  steadyAxes
}

// hasSection suits the methods that have a model and no line of their own to show.
func hasSection(s *sessions.Snapshot) bool {
	return s.Offers.Has(plots.SectionKind) && !snapshot.HasLines(s)
}

func (*sliceView) Name() string { return "Slice" }

func (*sliceView) Help() string {
	return "The model along one knob, with the others at the best point. Below it is the acquisition function, the method's score for measuring there: " +
		"it goes where that is highest over all knobs. The envelope is the most that a function of bounded slope can do between the readings; " +
		"where even that cannot beat the best reading, the knob is ruled out."
}

func (*sliceView) Offered(s *sessions.Snapshot) bool { return hasSection(s) }

func (sv *sliceView) Keys(s *sessions.Snapshot) []widget.Binding {
	return []widget.Binding{sv.truth.binding(s), sv.knobBinding(s)}
}

func (sv *sliceView) knobBinding(s *sessions.Snapshot) widget.Binding {
	return widget.Binding{
		Keys: "x X", Label: "x", Help: "slice along the next knob (X: the one before)",
		Hint: "knob", Off: !hasSection(s) || len(snapshot.FreeKnobs(s)) < 2,
		Do: func(key tea.KeyPressMsg) { sv.along = stepKnob(s, key, sv.knob(s), -1) },
	}
}

func (sv *sliceView) knob(s *sessions.Snapshot) int {
	if free := snapshot.FreeKnobs(s); len(free) > 0 && !slices.Contains(free, sv.along) {
		return free[0]
	}
	return sv.along
}

// Draw draws the model along one knob through the best point, over its acquisition function.
func (sv *sliceView) Draw(f Frame, c canvas.Canvas) {
	k := sv.knob(f.Snapshot)
	v := &f.Problem.Space[k]
	picture := f.Picture(plots.Request{Kind: plots.SectionKind, X: k, W: min(2*c.W, 256), Truth: sv.truth.on})
	s := picture.Section
	note := ""
	if len(snapshot.FreeKnobs(f.Snapshot)) > 1 && c.W >= 60 {
		note = "other knobs at the best point"
	}
	c = widget.Heading(c, widget.Title("Slice", "along "+knobLabel(f.Problem.Space, v, c.W/2)), widget.Muted(note))
	if s == nil {
		awaitModel(c, picture, "What the model believes along a knob")
		return
	}
	c = widget.Footer(c, sectionLegend(f, s), widget.Spare(c.H, 9, 11, 16))
	c, foot := c.Rows(c.H - 2)
	acquisitionH := 0
	if s.Acquisition != nil && c.H >= 8 {
		acquisitionH = max(c.H/4+1, 3)
	}
	c, below := c.Rows(c.H - acquisitionH)
	title, c := c.Rows(1)
	x, y := plot.Axis{High: 1}, sv.axes.get("section", sectionExtent(s))
	gutter := plot.Gutter(y, c.H)
	objective := f.Problem.Objective.Name
	drawSliceTitle(f.Snapshot, title.Part(gutter, 0, c.W, 1), &plots.Slice{Name: objective, Objective: true, Low: math.Inf(-1), High: math.Inf(1)})
	chart := plot.New(c, x, y, gutter)
	drawBelief(f, chart, s, k)
	drawPins(f, chart, pinsAlong(k))
	drawAcquisition(below, s, gutter)

	axis := chart.XAxis(foot, "", knobTicks(v, x, min(foot.W/9, 12)))
	for i, out := range s.RuledOut {
		if out {
			chart.Flag(axis, s.At[i], ruledOutGlyph(f.Theme), canvas.Bad)
		}
	}
	chart.Flag(axis, rangePosition(f.Snapshot, snapshot.PointsOf(f.Snapshot).Next, k), '▼', canvas.Next)
}

func ruledOutGlyph(theme *canvas.Theme) rune {
	if theme.ASCII {
		return '/'
	}
	return '╱'
}

// sectionExtent leaves the envelope and the band to run off the chart where they dwarf the mean.
func sectionExtent(s *plots.Section) (e plot.Extent) {
	e.Add(s.Mean...)
	e.Add(s.Truth...)
	for _, spot := range s.Markers {
		if spot.Near {
			e.Add(spot.Value)
		}
	}
	var band plot.Extent
	band.Add(s.Lower...)
	band.Add(s.Upper...)
	if room := (e.High - e.Low) / 2; band.Any && room > (band.High-band.Low)/50 {
		e.Add(max(band.Low, e.Low-room), min(band.High, e.High+room))
	} else if band.Any {
		e.Add(band.Low, band.High)
	}
	return e
}

func drawBelief(f Frame, chart plot.Chart, s *plots.Section, k int) {
	chart.Band(s.At, s.Lower, s.Upper)
	for _, spot := range s.Markers {
		chart.Point(spot.X, spot.Value, elsewhereGlyph(f.Theme), canvas.Muted)
	}
	chart.Curve(s.At, s.Floor, '-', canvas.Accent)
	chart.Curve(s.At, s.Ceiling, '-', canvas.Accent)
	chart.Curve(s.At, s.Truth, '~', canvas.Warn)
	chart.Line(s.At, s.Mean, canvas.Plain)
	limits := snapshot.LimitsOn(f.Snapshot, f.Problem.Objective.Name)
	chart.Level(limits.Low, canvas.Bad)
	chart.Level(limits.High, canvas.Bad)
	drawSpots(s.Markers, func(spot plots.Marker, glyph rune, style canvas.Style) {
		height := spot.Value
		if math.IsNaN(spot.Value) {
			height = chart.Y.Low
		}
		chart.Mark(spot.X, height, glyph, style)
	})
	if best := f.Best; best != nil {
		chart.Mark(rangePosition(f.Snapshot, best.X, k), best.Objective, '◆', canvas.Good|canvas.Bold)
	}
}

// drawAcquisition draws scores as columns, from the lowest on the slice to the highest.
func drawAcquisition(c canvas.Canvas, s *plots.Section, gutter int) {
	var e plot.Extent
	e.Add(s.Acquisition...)
	title, c := c.Rows(1)
	title.Line(gutter, 0, widget.Title("acquisition", s.AcquisitionName))
	for row := range c.H {
		c.Set(gutter-1, row, '│', canvas.Muted)
	}
	c.Right(gutter-1, c.H-1, "low", canvas.Muted)
	c.Right(gutter-1, 0, "high", canvas.Muted)
	blocks, n := []rune(c.Theme.Glyphs("▁▂▃▄▅▆▇█", "..:::|||")), len(s.Acquisition)
	c = c.Part(gutter, 0, c.W, c.H)
	if n == 0 {
		return
	}
	if c.Smooth() {
		chart := plot.New(c, plot.Axis{High: 1}, plot.Axis{Low: e.Low, High: e.High}, 0)
		chart.Band(s.At, slices.Repeat([]float64{e.Low}, n), s.Acquisition)
		chart.Line(s.At, s.Acquisition, canvas.Band)
		return
	}
	for column := range c.W {
		from := column * n / c.W
		share := (slices.Max(s.Acquisition[from:max((column+1)*n/c.W, from+1)]) - e.Low) / (e.High - e.Low)
		if !engine.Finite(share) {
			continue
		}
		eighths := int(math.Round(min(share, 1) * float64(8*c.H)))
		for row := c.H - 1; eighths > 0; row, eighths = row-1, eighths-8 {
			c.Set(column, row, blocks[min(eighths, 8)-1], canvas.Band)
		}
	}
}

func sectionLegend(f Frame, s *plots.Section) []canvas.Line {
	legend := []canvas.Line{widget.Legend(canvas.Plain, "⠒⠒", "mean"), bandKey(f.Theme), widget.Legend(canvas.Plain, "●", "measured"), widget.Legend(canvas.Good, "◆", "best")}
	if s.Truth != nil {
		legend = append(legend, trueCurveKey(f.Theme))
	}
	if s.Floor != nil {
		legend = append(legend, widget.Legend(canvas.Accent, f.Theme.Glyphs("⠒⠒", "--"), "envelope"), widget.Legend(canvas.Bad, string(ruledOutGlyph(f.Theme)), "ruled out"))
	}
	legend = append(legend, widget.Legend(canvas.Next, "▼", "next"))
	if len(snapshot.FreeKnobs(f.Snapshot)) > 1 {
		legend = append(legend, widget.Legend(canvas.Muted, string(elsewhereGlyph(f.Theme)), "off the slice"))
	}
	return append(legend, troubleLegend(f.Snapshot)...)
}
