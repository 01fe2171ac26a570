package views

import (
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// detailPoints is how many of the latest measurements a knob's chart shows.
const detailPoints = 300

// drawKnobDetail says what the table has no room for of knob i, and charts the objective against its setting.
func drawKnobDetail(s *sessions.Snapshot, c canvas.Canvas, i int) {
	const leastChartRows = 6
	v := &s.Problem.Space[i]
	c = widget.Heading(c, widget.Title(v.Name, ""), nil)
	facts := canvas.Wrap(knobFacts(v)+multiknobFacts(s, i), c.W, canvas.Plain)
	c.Lines(facts)
	var xs, ys []float64
	var extent plot.Extent
	for _, m := range s.Measurements[max(len(s.Measurements)-detailPoints, 0):] {
		if m.X != nil && s.Problem.Space.Active(i, m.X) {
			xs, ys = append(xs, v.Encode(m.X[i])), append(ys, m.Objective)
		}
	}
	if extent.Add(ys...); !extent.Any || c.H-len(facts) < leastChartRows {
		return
	}
	title, c := c.Part(0, len(facts), c.W, c.H).Rows(1)
	c, foot := c.Rows(c.H - 2)
	title.Line(0, 0, canvas.Line{canvas.Bold.Of(format.Reading(s, s.Problem.Objective.Name, c.W/2)), canvas.Muted.Of(" as read at each setting; other knobs moved too")})
	x, y := plot.Axis{High: 1}, plot.Linear(extent)
	chart := plot.New(c, x, y, plot.Gutter(y, c.H))
	chart.Scatter(xs, ys, canvas.Plain)
	if s.Best != nil {
		chart.Mark(v.Encode(s.Best.X[i]), s.Best.Objective, bestSymbol.glyph, bestSymbol.style)
	}
	chart.XAxis(foot, v.Unit, knobTicks(v, x, min(foot.W/9, 12)))
}

// knobFacts says which settings a knob has, and how it may move.
func knobFacts(v *engine.Variable) string {
	var settings []string
	for k := range len(v.Labels) + len(v.Levels) {
		settings = append(settings, v.Text(v.Setting(k)))
	}
	amount := func(x float64) string { return strings.TrimSpace(engine.Text(x) + " " + v.Unit) }
	text := "From " + engine.Text(v.Low) + " to " + amount(v.High)
	switch {
	case settings != nil:
		text = "One of " + strings.Join(settings, ", ")
	case v.Step > 0:
		text += ", on a grid of " + amount(v.Step)
	}
	if v.MaxStep > 0 {
		text += ". It moves at most " + strings.TrimSpace(plot.Number(v.MaxStep, 4)+" "+v.Unit) + " at a time"
	}
	if v.When != nil {
		text += ". It is active when " + v.When.Text
	}
	return text + "."
}

// multiknobFacts says what knob i moves, or with what it moves. It is empty for a knob that stands alone.
func multiknobFacts(s *sessions.Snapshot, i int) string {
	var moves, leaders []string
	for _, m := range s.Multiknobs {
		for _, k := range slices.Sorted(maps.Keys(m.Moves)) {
			if v := &s.Problem.Space[k]; m.Knob == i {
				moves = append(moves, strings.TrimSpace(v.Name+" by "+engine.Text(m.Moves[k])+" "+v.Unit))
			} else if k == i {
				leaders = append(leaders, s.Problem.Space[m.Knob].Name)
			}
		}
	}
	switch {
	case moves != nil:
		return " It is a multiknob: each unit of it moves " + strings.Join(moves, ", ") + "."
	case leaders != nil:
		return " It moves only with " + strings.Join(leaders, " and ") + "."
	}
	return ""
}
