package views

import (
	"fmt"
	"math"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// mapView shows the model over two knobs as a heat map.
type mapView struct {
	truth *truthSwitch
	// knobs are across and up. Until they are chosen, they follow the line.
	knobs  [2]int
	chosen bool
	zoom   int
	// last stays on the screen while the run computes the map that was asked for next.
	last     *plots.Map
	lastLook plots.Request
}

const deepestZoom = 4

func (*mapView) Name() string { return "Map" }

func (*mapView) Help() string {
	return "The model's mean over two knobs: the brighter, the better. The other knobs are held at the line's origin, or at the best point. " +
		"Lines and points that lie elsewhere are drawn where they fall on these two. Inside the safe edge, every limit is predicted to hold. The map is blank where the rules allow no setting."
}

func (*mapView) Offered(s *sessions.Snapshot) bool {
	return s.Offers.Has(plots.MapKind) && len(snapshot.FreeKnobs(s)) >= 2
}

func (mv *mapView) Keys(s *sessions.Snapshot) []widget.Binding {
	noOthers := len(snapshot.FreeKnobs(s)) <= 2
	nextKnob := func(axis int) func(tea.KeyPressMsg) {
		return func(key tea.KeyPressMsg) {
			k := mv.shownKnobs(s)
			k[axis] = stepKnob(s, key, k[axis], k[1-axis])
			mv.knobs, mv.chosen = k, true
		}
	}
	zoomHint := "zoom"
	if mv.zoom == deepestZoom {
		zoomHint = "zoom out"
	}
	return []widget.Binding{
		mv.truth.binding(s),
		{Keys: "x X", Label: "x", Help: "next knob across (X: the one before)", Hint: "across", Off: noOthers, Do: nextKnob(0)},
		{Keys: "v V", Label: "v", Help: "next knob upwards (V: the one before)", Hint: "up", Off: noOthers, Do: nextKnob(1)},
		{
			Keys: "f", Label: "f", Help: "follow the knobs that each line moves most", Hint: "follow line", Off: !mv.chosen || s.Line == nil,
			Do: widget.Do(func() { mv.chosen = false }),
		},
		{
			Keys: "z", Label: "z", Help: "zoom in, and at last out again", Hint: zoomHint,
			Do: widget.Do(func() { mv.zoom = (mv.zoom + 1) % (deepestZoom + 1) }),
		},
	}
}

func (mv *mapView) shownKnobs(s *sessions.Snapshot) [2]int {
	if mv.chosen {
		return mv.knobs
	}
	return mainKnobs(s)
}

// Draw draws the model over two knobs and, if asked, the truth beside it or in its place.
func (mv *mapView) Draw(f Frame, c canvas.Canvas) {
	// There are only two sizes, so that a warning or a prompt does not call for a new map.
	k, tall := mv.shownKnobs(f.Snapshot), c.H >= 24
	columns, rows := 31, 21
	if tall {
		columns, rows = 45, 33
	}
	look := plots.Request{Kind: plots.MapKind, X: k[0], Y: k[1], W: columns, H: rows, Zoom: mv.zoom, Truth: mv.truth.on}
	picture := f.Picture(look)
	if picture.Map != nil || f.Plots[look] != nil {
		mv.last, mv.lastLook = picture.Map, look
	}
	field, look := mv.last, mv.lastLook
	if field == nil {
		awaitModel(widget.Heading(c, widget.Title("Map", ""), nil), picture, "A map of what the model believes")
		return
	}
	c = widget.Heading(c, mapTitle(f.Snapshot, look), widget.Muted(mapNote(f.Snapshot, field)))
	c = widget.Footer(c, mapLegend(f, field), widget.Spare(c.H, 8, 12))
	c, bar := c.Columns(c.W-12-3*widget.Spare(c.W, 100), 1)
	mean := field.Mean
	if field.Truth != nil && c.W < 56 {
		mean = nil
	}
	scale := plot.NewScale(f.Theme.HeatLevels(), !f.Problem.Objective.Maximize, mean, field.Truth)
	bar.Text(0, 0, "↑ better", canvas.Muted)
	scale.Draw(bar.Part(0, 1, bar.W, bar.H-3))
	if mean != nil {
		var left canvas.Canvas
		mapW := c.W / 2
		if field.Truth == nil {
			mapW = c.W
		}
		left, c = c.Columns(mapW, 1)
		drawField(f, left, "model", field, look, scale, mean, field.Room)
	}
	if field.Truth != nil {
		drawField(f, c, "truth", field, look, scale, field.Truth, field.TrueRoom)
	}
}

// awaitModel says why a view of the model is empty.
func awaitModel(c canvas.Canvas, picture *plots.Plot, what string) {
	why := format.Sentence(picture.Failure)
	if picture.Failure == "" {
		why = what + " appears here once there are enough measurements for a model."
	}
	widget.Placeholder(c, why)
}

func mapTitle(s *sessions.Snapshot, look plots.Request) canvas.Line {
	zoom := ""
	if look.Zoom > 0 {
		zoom = fmt.Sprintf(", zoom ×%d", 1<<look.Zoom)
	}
	return widget.Title("Map", "of "+format.Reading(s, s.Problem.Objective.Name, 24)+zoom)
}

func mapNote(s *sessions.Snapshot, field *plots.Map) string {
	others := len(snapshot.FreeKnobs(s)) - 2
	if others < 1 {
		return ""
	}
	centre := "the best point"
	if field.OnLine {
		centre = "the line's origin"
	}
	caveat := ""
	if len(s.Problem.Rules) > 0 {
		caveat = ", as the rules allow"
	}
	return format.Count(others, "other knob") + " at " + centre + caveat
}

func mapLegend(f Frame, field *plots.Map) []canvas.Line {
	legend := []canvas.Line{widget.Legend(canvas.Plain, "●", "measured"), widget.Legend(canvas.Next|canvas.Reverse, "▼", "next"), widget.Legend(canvas.Good|canvas.Reverse, "◆", "best")}
	earlier := len(field.Segments)
	if field.OnLine && earlier > 0 {
		earlier--
		line := field.Segments[earlier]
		lineName := fmt.Sprint("line ", line.Number-line.Probes)
		if line.IsProbe {
			lineName = "probe"
		}
		legend = append(legend, widget.Legend(canvas.Next, "⠒⠒", lineName))
	}
	if earlier > 0 {
		legend = append(legend, widget.Legend(canvas.Muted, f.Theme.Glyphs("⠂⠂", "''"), "earlier lines"))
	}
	if field.Room != nil || field.TrueRoom != nil {
		edgeName := "safe edge"
		if field.Truth == nil {
			edgeName = "predicted safe edge"
		}
		legend = append(legend, widget.Legend(canvas.Warn, f.Theme.Glyphs("⠒⠒", "++"), edgeName))
	}
	if len(snapshot.FreeKnobs(f.Snapshot)) > 2 {
		legend = append(legend, elsewhereKey(f.Theme))
	}
	return append(legend, troubleLegend(f.Snapshot)...)
}

// drawField draws one heat map with its axes, and all that lies on it.
func drawField(f Frame, c canvas.Canvas, title string, field *plots.Map, look plots.Request, scale plot.Scale, values, room []float64) {
	across, up := &f.Problem.Space[look.X], &f.Problem.Space[look.Y]
	x, y := plot.Axis{Low: field.X[0], High: field.X[len(field.X)-1]}, plot.Axis{Low: field.Y[0], High: field.Y[len(field.Y)-1]}
	top, c := c.Rows(1)
	c, foot := c.Rows(c.H - 2)
	for row := range c.H {
		c.Set(c.W-1, row, '│', canvas.Muted)
	}
	c.W, foot.W = max(c.W-1, 0), max(foot.W-1, 0)
	chart := plot.Labelled(c, x, y, knobTicks(up, y, min((c.H+1)/2, 7)))
	chart.XAxis(foot, "", knobTicks(across, x, min(foot.W/8, 10)))
	names := (top.W - len(title) - 8) / 2
	top.Line(0, 0, canvas.Line{canvas.Bold.Of(title), canvas.Muted.Of("  ↑ "), canvas.Plain.Of(knobLabel(f.Problem.Space, up, names)), canvas.Muted.Of("  → "), canvas.Plain.Of(knobLabel(f.Problem.Space, across, names))})

	chart.Heat(plot.Field{W: len(field.X), Values: values}, scale)
	for _, s := range field.Markers {
		chart.Point(s.X, s.Y, elsewhereGlyph(f.Theme), canvas.Muted)
	}
	for i, stroke := range field.Segments {
		if age := len(field.Segments) - 1 - i; age > 0 || !field.OnLine {
			chart.Dashes(stroke.From, stroke.To, 2+2*age, '\'', canvas.Muted)
		} else {
			chart.Dashes(stroke.From, stroke.To, 1, '*', canvas.Next)
		}
	}
	chart.Outline(plot.Field{W: len(field.X), Values: room}, canvas.Warn)
	drawSpots(field.Markers, func(s plots.Marker, glyph rune, style canvas.Style) { chart.Point(s.X, s.Y, glyph, style) })
	p := snapshot.PointsOf(f.Snapshot)
	chart.Point(rangePosition(f.Snapshot, p.Best, look.X), rangePosition(f.Snapshot, p.Best, look.Y), '◆', canvas.Good|canvas.Reverse)
	chart.Point(rangePosition(f.Snapshot, p.Next, look.X), rangePosition(f.Snapshot, p.Next, look.Y), '▼', canvas.Next|canvas.Reverse)
	drawPins(f, chart, pinsOver(look.X, look.Y))
}

// drawSpots draws the measurements that lie on a picture, and those that went wrong anywhere.
func drawSpots(spots []plots.Marker, draw func(plots.Marker, rune, canvas.Style)) {
	for _, s := range spots {
		switch {
		case s.Crossed:
			draw(s, '!', canvas.Bad|canvas.Bold)
		case math.IsNaN(s.Value):
			draw(s, '×', canvas.Warn|canvas.Bold)
		case s.Near:
			draw(s, '●', canvas.Plain)
		}
	}
}
