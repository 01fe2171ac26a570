package tui

import (
	"math"
	"slices"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/lessons"
	"github.com/vernier/vernier/tui/plot"
)

// exhibit stands in for a live run while a view draws a lesson's step.
type exhibit struct {
	step lessons.Step
	// answered is the Sights of the snapshot being drawn.
	answered map[sessions.Look]*sessions.Sight
	// axis is the same at every step, so that what moves is the model.
	axis plot.Axis
}

// sight answers a look with the recorded picture of its kind, less the truth if that is not wanted.
func (e *exhibit) sight(look sessions.Look) *sessions.Sight {
	sight := *e.step.Sight(look.Kind)
	if sight.Map != nil && !look.Truth {
		field := *sight.Map
		field.Truth, field.TrueRoom = nil, nil
		sight.Map = choose(field.Mean == nil, nil, &field)
	}
	if sight.Section != nil {
		// Lessons maximise, so they need no floor, and their sentences speak for the acquisition function.
		section := *sight.Section
		section.Truth, section.Acquisition = choose(look.Truth, section.Truth, nil), nil
		if section.Floor != nil {
			section.Floor = slices.Repeat([]float64{math.NaN()}, len(section.At))
		}
		sight.Section = &section
	}
	e.answered[look] = &sight
	return &sight
}

// drawPictures draws as many of the chapter's pictures as fit: one above the other, or side by side.
func (c *classroom) drawPictures(area canvas.Canvas, step lessons.Step) {
	pictures := c.current().Pictures
	first, second := pictures[c.picture], pictures[(c.picture+1)%len(pictures)]
	square, tall := pictures[0] == lessons.Landscape, area.H >= 22
	switch {
	case first == second:
	case area.W >= 76 && (square || !tall && slices.Contains(pictures, lessons.Line)):
		var right canvas.Canvas
		area, right = area.Columns(area.W*11/20, 2)
		c.drawPicture(right, second, step)
	case tall && !square:
		var bottom canvas.Canvas
		area, bottom = area.Rows(area.H * 3 / 5)
		c.drawPicture(bottom, second, step)
	}
	c.drawPicture(area, first, step)
}

// drawPicture draws a step with the view that a live run would use.
func (c *classroom) drawPicture(area canvas.Canvas, picture lessons.Picture, step lessons.Step) {
	chapter, snap := c.current(), *step.Snapshot
	span := choose(picture == lessons.Limit, chapter.LimitRange, chapter.Range)
	snap.Sights = map[sessions.Look]*sessions.Sight{}
	m := newModel(c.screen.ctx, nil, Options{})
	m.theme, m.snap, m.tab, m.truth, m.cells.hideTruth = c.screen.theme, &snap, "Line", !c.hideTruth, c.hideTruth
	m.exhibit = &exhibit{step, snap.Sights, plot.Axis{Low: span[0], High: span[1]}}
	switch picture {
	case lessons.Line, lessons.Limit:
		snap.Slices = slices.DeleteFunc(slices.Clone(snap.Slices), func(s sessions.Slice) bool { return s.Objective != (picture == lessons.Line) })
		if snap.Line == nil && len(snap.Problem.Space) == 1 {
			m.drawUnmodelled(area, chapter, picture)
		} else {
			m.drawSlices(area, &scroll{})
		}
	case lessons.Section:
		m.drawSection(area)
	case lessons.Map:
		m.drawMap(area)
	case lessons.Tree:
		m.drawTree(area)
	case lessons.Cells:
		m.drawCells(area)
	case lessons.Bounds:
		m.drawBounds(area)
	case lessons.Landscape:
		m.drawLandscape(area, chapter)
	case lessons.Embedding:
		m.drawEmbedding(area)
	}
}

// drawUnmodelled sets the scene of a problem with one knob, before there is a model to draw.
func (m *model) drawUnmodelled(c canvas.Canvas, chapter lessons.Chapter, picture lessons.Picture) {
	problem := m.snap.Problem
	slice := sessions.Slice{Name: problem.Objective.Name, Objective: true, Low: math.Inf(-1), High: math.Inf(1)}
	if picture == lessons.Limit {
		slice = sessions.Slice{Name: problem.Constraints[0].Name, Low: problem.Constraints[0].Low, High: problem.Constraints[0].High}
	}
	legend := []canvas.Line{key(canvas.Next, "▼", "next")}
	if m.truth {
		legend = append(legend, append(m.trueCurveKey(), canvas.Muted.Of(", hidden from the method")))
	}
	title, c := footer(heading(c, titled("No model yet", ""), nil), legend, 2).Rows(1)
	c, foot := c.Rows(c.H - 2)
	x, gutter := plot.Axis{High: 1}, plot.Gutter(m.exhibit.axis, c.H)
	m.drawSliceTitle(title.Part(gutter, 0, c.W, 1), &slice)
	chart := plot.New(c, x, m.exhibit.axis, gutter)
	var xs, ys []float64
	for i := 0; i <= 200 && m.truth; i++ {
		xs = append(xs, float64(i)/200)
		ys = append(ys, chapter.Problem.Truth.Readings(xs[i:])[slice.Name])
	}
	chart.Curve(xs, ys, '~', canvas.Warn)
	chart.Level(slice.High, canvas.Bad)
	chart.XAxis(foot, "", x.Ticks(min(foot.W/9, 12))).Set(chart.Column(at(m.knobPoints().next, 0)), 0, '▼', canvas.Next)
}

// drawLandscape draws the true function over an embedding, which is what its model has to fit.
func (m *model) drawLandscape(c canvas.Canvas, chapter lessons.Chapter) {
	const side = 49
	e := m.sight(sessions.Look{Kind: sessions.EmbeddingLook}).Embedding
	c = heading(c, titled("The hill", "as this plane sees it"), nil)
	if e == nil {
		return
	}
	c, legend := withLegend(c)
	reach := 0.0
	for _, p := range e.Outline {
		reach = max(reach, math.Abs(p[0]), math.Abs(p[1]))
	}
	// A cell is about twice as tall as it is wide.
	w, axis := min(c.W, c.H*5/2), plot.Axis{Low: -reach, High: reach}
	chart := plot.New(c.Part((c.W-w)/2, 0, w, c.H), axis, axis, 0)
	if m.truth {
		scale := plot.Scale{}
		for k, levels := 0, m.theme.HeatLevels(); k <= levels; k++ {
			scale.Edges = append(scale.Edges, math.Pow(float64(k)/float64(levels), 1.5))
		}
		chart.Heat(plot.Field{W: side, Values: chapter.Landscape(m.exhibit.step, reach, side)}, scale)
	}
	tracePolygon(chart, e.Unclipped, canvas.Good)
	keys := []canvas.Line{key(canvas.Good, "⠒⠒", "all knobs in range")}
	keys = append(keys, legendOf(markPoints(chart, e.Points, m.snap.Problem.Objective)...)...)
	legend.Lines(canvas.Flow(keys, legend.W, 2))
}
