package tui

import (
	"fmt"
	"math"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// mapState is what the operator has chosen of the map.
type mapState struct {
	// knobs are across and up. Until they are chosen, they follow the line.
	knobs  [2]int
	chosen bool
	zoom   int
	// last stays on the screen while the answer to a new look is on its way.
	last     *sessions.Map
	lastLook sessions.Look
}

const deepestZoom = 4

func mapView() view {
	many := func(m *model) bool { return len(freeKnobs(m.snap)) > 2 }
	turn := func(axis int) func(*model, tea.KeyPressMsg) {
		return func(m *model, key tea.KeyPressMsg) {
			k := m.mapKnobs()
			k[axis] = m.stepKnob(key, k[axis], k[1-axis])
			m.atlas.knobs, m.atlas.chosen = k, true
		}
	}
	return view{
		name: "Map", draw: (*model).drawMap,
		offered: func(s *sessions.Snapshot) bool { return s.Offers.Has(sessions.MapLook) && len(freeKnobs(s)) >= 2 },
		help: "The model's mean over two knobs: the brighter, the better. The other knobs are held at the line's origin, or at the best point. " +
			"Lines and points that lie elsewhere are drawn where they fall on these two. Inside the safe edge, every limit is predicted to hold.",
		keys: []binding{
			truthKey(),
			{[]string{"x", "X"}, "x", "next knob across (X: the one before)", says("across"), many, turn(0)},
			{[]string{"v", "V"}, "v", "next knob upwards (V: the one before)", says("up"), many, turn(1)},
			{[]string{"f"}, "f", "follow the knobs that each line moves most", says("follow line"),
				func(m *model) bool { return m.atlas.chosen && m.snap.Line != nil }, plain(func(m *model) { m.atlas.chosen = false })},
			{[]string{"z"}, "z", "zoom in, and at last out again",
				func(m *model) string { return choose(m.atlas.zoom == deepestZoom, "zoom out", "zoom") }, nil,
				plain(func(m *model) { m.atlas.zoom = (m.atlas.zoom + 1) % (deepestZoom + 1) })},
		},
	}
}

func (m *model) mapKnobs() [2]int {
	if m.atlas.chosen {
		return m.atlas.knobs
	}
	return mainKnobs(m.snap)
}

// drawMap draws the model over two knobs and, if asked, the truth beside it or in its place.
func (m *model) drawMap(c canvas.Canvas) {
	// There are only two sizes, so that a warning or a prompt does not call for a new map.
	k, tall := m.mapKnobs(), c.H >= 24
	look := sessions.Look{Kind: sessions.MapLook, X: k[0], Y: k[1], W: choose(tall, 45, 31), H: choose(tall, 33, 21), Zoom: m.atlas.zoom, Truth: m.truth}
	sight := m.sight(look)
	if sight.Map != nil || m.snap.Sights[look] != nil {
		m.atlas.last, m.atlas.lastLook = sight.Map, look
	}
	field, look := m.atlas.last, m.atlas.lastLook
	if field == nil {
		awaitModel(heading(c, titled("Map", ""), nil), sight, "A map of what the model believes")
		return
	}
	c = heading(c, m.mapTitle(look), muted(m.mapNote(field)))
	c = footer(c, m.mapLegend(field), choose(c.H >= 12, 2, choose(c.H >= 8, 1, 0)))
	c, bar := c.Columns(c.W-choose(c.W >= 100, 15, 12), 1)
	mean := field.Mean
	if field.Truth != nil && c.W < 56 {
		mean = nil
	}
	scale := plot.NewScale(m.theme.HeatLevels(), !m.snap.Problem.Objective.Maximize, mean, field.Truth)
	bar.Text(0, 0, "↑ better", canvas.Muted)
	scale.Draw(bar.Part(0, 1, bar.W, bar.H-3))
	if mean != nil {
		var left canvas.Canvas
		left, c = c.Columns(choose(field.Truth == nil, c.W, c.W/2), 1)
		m.drawField(left, "model", field, look, scale, mean, field.Room)
	}
	if field.Truth != nil {
		m.drawField(c, "truth", field, look, scale, field.Truth, field.TrueRoom)
	}
}

// awaitModel says why a view of the model is empty.
func awaitModel(c canvas.Canvas, sight *sessions.Sight, what string) {
	placeholder(c, choose(sight.Failure == "", what+" appears here once there are enough measurements for a model.", sentence(sight.Failure)))
}

func (m *model) mapTitle(look sessions.Look) canvas.Line {
	return titled("Map", "of "+canvas.Shorten(m.snap.Problem.Objective.Name, 24)+choose(look.Zoom > 0, fmt.Sprintf(", zoom ×%d", 1<<look.Zoom), ""))
}

func (m *model) mapNote(field *sessions.Map) string {
	others := len(freeKnobs(m.snap)) - 2
	if others < 1 {
		return ""
	}
	return count(others, "other knob") + " at " + choose(field.OnLine, "the line's origin", "the best point")
}

func (m *model) mapLegend(field *sessions.Map) []canvas.Line {
	legend := []canvas.Line{key(canvas.Plain, "●", "measured"), key(canvas.Next|canvas.Reverse, "▼", "next"), key(canvas.Good|canvas.Reverse, "◆", "best")}
	earlier := len(field.Strokes)
	if field.OnLine && earlier > 0 {
		earlier--
		legend = append(legend, key(canvas.Next, "⠒⠒", fmt.Sprint("line ", field.Strokes[earlier].Number)))
	}
	if earlier > 0 {
		legend = append(legend, key(canvas.Muted, choose(m.theme.ASCII, "''", "⠂⠂"), "earlier lines"))
	}
	if field.Room != nil || field.TrueRoom != nil {
		legend = append(legend, key(canvas.Warn, choose(m.theme.ASCII, "++", "⠒⠒"), choose(field.Truth == nil, "predicted safe edge", "safe edge")))
	}
	if len(freeKnobs(m.snap)) > 2 {
		legend = append(legend, m.elsewhereKey())
	}
	return append(legend, m.troubleLegend()...)
}

func (m *model) elsewhereGlyph() rune { return choose(m.theme.ASCII, ',', '∘') }

func (m *model) elsewhereKey() canvas.Line {
	return key(canvas.Muted, string(m.elsewhereGlyph()), "measured with other knobs elsewhere")
}

// drawField draws one heat map with its axes, and all that lies on it.
func (m *model) drawField(c canvas.Canvas, title string, field *sessions.Map, look sessions.Look, scale plot.Scale, values, room []float64) {
	across, up := &m.snap.Problem.Space[look.X], &m.snap.Problem.Space[look.Y]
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
	top.Line(0, 0, canvas.Line{canvas.Bold.Of(title), canvas.Muted.Of("  ↑ "), canvas.Plain.Of(knobLabel(up, names)), canvas.Muted.Of("  → "), canvas.Plain.Of(knobLabel(across, names))})

	chart.Heat(plot.Field{W: len(field.X), Values: values}, scale)
	for _, s := range field.Spots {
		chart.Point(s.X, s.Y, m.elsewhereGlyph(), canvas.Muted)
	}
	for i, stroke := range field.Strokes {
		if age := len(field.Strokes) - 1 - i; age > 0 || !field.OnLine {
			chart.Dashes(stroke.From, stroke.To, 2+2*age, '\'', canvas.Muted)
		} else {
			chart.Dashes(stroke.From, stroke.To, 1, '*', canvas.Next)
		}
	}
	chart.Outline(plot.Field{W: len(field.X), Values: room}, canvas.Warn)
	m.drawSpots(field.Spots, func(s sessions.Spot, glyph rune, style canvas.Style) { chart.Point(s.X, s.Y, glyph, style) })
	p := m.knobPoints()
	chart.Point(m.position(p.best, look.X), m.position(p.best, look.Y), '◆', canvas.Good|canvas.Reverse)
	chart.Point(m.position(p.next, look.X), m.position(p.next, look.Y), '▼', canvas.Next|canvas.Reverse)
}

// drawSpots draws the measurements that lie on a picture, and those that went wrong anywhere.
func (m *model) drawSpots(spots []sessions.Spot, draw func(sessions.Spot, rune, canvas.Style)) {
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
