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
	return []widget.Binding{
		mv.truth.binding(s),
		{Keys: "x X", Label: "x", Help: "next knob across (X: the one before)", Hint: "across", Off: noOthers, Do: nextKnob(0)},
		{Keys: "v V", Label: "v", Help: "next knob upwards (V: the one before)", Hint: "up", Off: noOthers, Do: nextKnob(1)},
		{
			Keys: "f", Label: "f", Help: "follow the knobs that each line moves most", Hint: "follow line", Off: !mv.chosen || s.Line == nil,
			Do: widget.Do(func() { mv.chosen = false }),
		},
		{
			Keys: "z", Label: "z", Help: "zoom in, and at last out again", Hint: choose(mv.zoom == deepestZoom, "zoom out", "zoom"),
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
	look := plots.Request{Kind: plots.MapKind, X: k[0], Y: k[1], W: choose(tall, 45, 31), H: choose(tall, 33, 21), Zoom: mv.zoom, Truth: mv.truth.on}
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
	c = widget.Footer(c, mapLegend(f, field), choose(c.H >= 12, 2, choose(c.H >= 8, 1, 0)))
	c, bar := c.Columns(c.W-choose(c.W >= 100, 15, 12), 1)
	mean := field.Mean
	if field.Truth != nil && c.W < 56 {
		mean = nil
	}
	scale := plot.NewScale(f.Theme.HeatLevels(), !f.Problem.Objective.Maximize, mean, field.Truth)
	bar.Text(0, 0, "↑ better", canvas.Muted)
	scale.Draw(bar.Part(0, 1, bar.W, bar.H-3))
	if mean != nil {
		var left canvas.Canvas
		left, c = c.Columns(choose(field.Truth == nil, c.W, c.W/2), 1)
		drawField(f, left, "model", field, look, scale, mean, field.Room)
	}
	if field.Truth != nil {
		drawField(f, c, "truth", field, look, scale, field.Truth, field.TrueRoom)
	}
}

// awaitModel says why a view of the model is empty.
func awaitModel(c canvas.Canvas, picture *plots.Plot, what string) {
	widget.Placeholder(c, choose(picture.Failure == "", what+" appears here once there are enough measurements for a model.", format.Sentence(picture.Failure)))
}

func mapTitle(s *sessions.Snapshot, look plots.Request) canvas.Line {
	return widget.Title("Map", "of "+format.Reading(s, s.Problem.Objective.Name, 24)+choose(look.Zoom > 0, fmt.Sprintf(", zoom ×%d", 1<<look.Zoom), ""))
}

func mapNote(s *sessions.Snapshot, field *plots.Map) string {
	others := len(snapshot.FreeKnobs(s)) - 2
	if others < 1 {
		return ""
	}
	return format.Count(others, "other knob") + " at " + choose(field.OnLine, "the line's origin", "the best point") +
		choose(len(s.Problem.Rules) > 0, ", as the rules allow", "")
}

func mapLegend(f Frame, field *plots.Map) []canvas.Line {
	legend := []canvas.Line{widget.Legend(canvas.Plain, "●", "measured"), widget.Legend(canvas.Next|canvas.Reverse, "▼", "next"), widget.Legend(canvas.Good|canvas.Reverse, "◆", "best")}
	earlier := len(field.Segments)
	if field.OnLine && earlier > 0 {
		earlier--
		line := field.Segments[earlier]
		legend = append(legend, widget.Legend(canvas.Next, "⠒⠒", choose(line.IsProbe, "probe", fmt.Sprint("line ", line.Number-line.Probes))))
	}
	if earlier > 0 {
		legend = append(legend, widget.Legend(canvas.Muted, choose(f.Theme.ASCII, "''", "⠂⠂"), "earlier lines"))
	}
	if field.Room != nil || field.TrueRoom != nil {
		legend = append(legend, widget.Legend(canvas.Warn, choose(f.Theme.ASCII, "++", "⠒⠒"), choose(field.Truth == nil, "predicted safe edge", "safe edge")))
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
