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
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// embeddingView shows the region that a method with a linear embedding searches.
type embeddingView struct{}

func (embeddingView) Name() string { return "Embedding" }

func (embeddingView) Help() string {
	return "The method moves all knobs together along a few random axes, and this is the plane of the first two. In the green region every knob is within its range. " +
		"A point outside it is clipped: the knobs that would leave their ranges stop at the ends."
}

func (embeddingView) Offered(s *sessions.Snapshot) bool { return s.Offers.Has(plots.EmbeddingKind) }

func (embeddingView) Keys(*sessions.Snapshot) []widget.Binding { return nil }

var (
	clippedSymbol = symbol{'○', canvas.Warn, "clipped"}
	crossedSymbol = symbol{'!', canvas.Bad | canvas.Bold, "past a limit"}
	latestSymbol  = symbol{'■', canvas.Next | canvas.Bold, "latest"}
)

// Draw draws the region that is searched along its first two axes (ALEBO paper, Figure S4),
// and how much of the search was clipped.
func (embeddingView) Draw(f Frame, c canvas.Canvas) {
	picture := f.Picture(plots.Request{Kind: plots.EmbeddingKind})
	e := picture.Embedding
	if e == nil || len(e.Outline) == 0 {
		widget.Placeholder(widget.Heading(c, widget.Title("Embedding", ""), nil), cmp.Or(picture.Failure, "This method moves many knobs along a few random axes. The region that it searches appears here with the first step."))
		return
	}
	noun := "axes"
	if e.Size == 1 {
		noun = "axis"
	}
	title := widget.Title("Embedding", fmt.Sprintf("%s on %d %s", format.Count(e.Knobs, "knob"), e.Size, noun))
	position := ""
	if e.Count > 1 {
		position = fmt.Sprintf("%d of %d", e.Number, e.Count)
	}
	body, legend := withLegend(widget.Heading(c, title, widget.Muted(position)))
	if body.W >= 76 {
		var side canvas.Canvas
		body, side = body.Columns(body.W-min(body.W*2/5, 46)-2, 2)
		side.Lines(embeddingNotes(f.Snapshot, e, side.W))
	} else {
		var top canvas.Canvas
		top, body = body.Rows(1)
		top.Line(0, 0, shareMeter("points clipped", e.ClippedPoints, min(top.W, 44)))
	}
	if body.H >= 4 && body.W >= 16 {
		legend.Lines(canvas.Flow(drawRegion(f, body, e), legend.W, 2))
	}
}

// clips reports whether some of the region searched lies outside the knobs' ranges.
func clips(e *engine.Embedding) bool {
	return e.ClippedPoints > 0 || polygonArea(e.Unclipped) < 0.999*polygonArea(e.Outline)
}

func polygonArea(corners [][2]float64) (area float64) {
	for i, p := range corners {
		q := corners[(i+1)%len(corners)]
		area += (p[0]*q[1] - q[0]*p[1]) / 2
	}
	return math.Abs(area)
}

func percent(share float64) string {
	if share > 0 && share < 0.01 {
		return plot.Number(100*share, 1) + "%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// shareMeter is a named bar from none to all, w cells wide with its figure.
func shareMeter(name string, share float64, w int) canvas.Line {
	room := max(w-canvas.Width(name)-6, 0)
	full := min(max(int(math.Round(share*float64(room))), 0), room)
	shareStyle := canvas.Good
	if share > 0 {
		shareStyle = canvas.Warn
	}
	return canvas.Line{
		canvas.Plain.Of(name), (shareStyle | canvas.Bold).Of(fmt.Sprintf(" %4s ", percent(share))),
		canvas.Warn.Of(strings.Repeat("━", full)), canvas.Muted.Of(strings.Repeat("─", room-full)),
	}
}

func embeddingNotes(s *sessions.Snapshot, e *engine.Embedding, w int) []canvas.Line {
	var notes []string
	switch area := polygonArea(e.Outline); {
	case clips(e):
		notes = append(notes, "Outside the inner region, a knob would leave its range and is clipped to it. That bends the function which the model sees.")
		if area > 0 {
			notes[0] += " The inner region is " + percent(polygonArea(e.Unclipped)/area) + " of this section."
		}
	case s.Method == "hesbo":
		notes = append(notes, "Each knob follows one axis, with a random sign. So nothing is clipped, but knobs that share an axis cannot move apart.")
	default:
		notes = append(notes, "Each wall of the polytope is where one knob reaches the end of its range; many knobs make it nearly round. The search stays inside, so nothing is clipped or bent.")
	}
	if e.Size > 2 {
		notes = append(notes, "This is a section through the centre. Points are projected onto it from the other axes.")
	}
	if e.Off > 0 {
		notes = append(notes, "Off the embedding: "+format.Count(e.Off, "result")+".")
	}
	lines := []canvas.Line{shareMeter("points clipped", e.ClippedPoints, w), shareMeter("knobs clipped ", e.ClippedKnobs, w)}
	for i, note := range notes {
		noteStyle := canvas.Muted
		if i == 0 {
			noteStyle = canvas.Plain
		}
		lines = append(append(lines, nil), canvas.Wrap(note, w, noteStyle)...)
	}
	return lines
}

// drawRegion draws the outline and the points with both axes to one scale, and returns the legend.
func drawRegion(f Frame, c canvas.Canvas, e *engine.Embedding) []canvas.Line {
	reach := plot.Extent{Any: true}
	for _, p := range e.Outline {
		reach.Add(math.Abs(p[0]), math.Abs(p[1]))
	}
	for _, p := range e.Points {
		reach.Add(math.Abs(p.At[0]), math.Abs(p.At[1]))
	}
	end := plot.Linear(reach).High
	axis := plot.Axis{Low: -end, High: end}
	gutter := max(plot.Gutter(axis, c.H-2), 7)
	// A cell is about twice as tall as it is wide.
	rows := min(c.H-2, (c.W-gutter)/2)
	w := gutter + 2*rows
	area, foot := c.Part((c.W-w)/2, (c.H-2-rows)/2, w, rows+2).Rows(rows)
	chart := plot.New(area, axis, axis, gutter)
	chart.XAxis(foot, "axis 1", axis.Ticks(rows/3))

	chart.Shade(e.Unclipped)
	shape := "polytope"
	if f.Method == "hesbo" {
		shape = "box"
	}
	legend := []canvas.Line{widget.Legend(canvas.Good|canvas.Shaded, "⠒⠒", shape)}
	if clips(e) {
		tracePolygon(chart, e.Outline, canvas.Accent)
		legend = []canvas.Line{widget.Legend(canvas.Accent, f.Theme.Glyphs("⠒⠒", ".."), "box"), widget.Legend(canvas.Good|canvas.Shaded, "⠒⠒", "unclipped region")}
	}
	tracePolygon(chart, e.Unclipped, canvas.Good)
	return append(legend, legendOf(markPoints(chart, e.Points, f.Problem.Objective)...)...)
}

// tracePolygon keeps stars for the unclipped region, so that it can be told from the box in ASCII.
func tracePolygon(chart plot.Chart, corners [][2]float64, style canvas.Style) {
	var xs, ys []float64
	for _, p := range slices.Concat(corners, corners[:min(len(corners), 1)]) {
		xs, ys = append(xs, p[0]), append(ys, p[1])
	}
	glyph := '.'
	if style == canvas.Good {
		glyph = '*'
	}
	chart.Curve(xs, ys, glyph, style)
}

// markPoints returns the symbols that it used.
func markPoints(chart plot.Chart, points []engine.EmbeddedPoint, goal engine.Objective) (used []symbol) {
	mark := func(p engine.EmbeddedPoint, s symbol) {
		// Green would be lost on the green region.
		style := s.style
		if s.glyph == bestSymbol.glyph {
			style |= canvas.Reverse
		}
		chart.Mark(p.At[0], p.At[1], s.glyph, style)
		if !slices.Contains(used, s) {
			used = append(used, s)
		}
	}
	best := -1
	for i, p := range points {
		switch {
		case math.IsNaN(p.Y):
			mark(p, failedSymbol)
		case !p.Feasible:
			mark(p, crossedSymbol)
		default:
			if p.Clipped {
				mark(p, clippedSymbol)
			} else {
				mark(p, measuredSymbol)
			}
			if best < 0 || goal.Orient(p.Y) < goal.Orient(points[best].Y) {
				best = i
			}
		}
	}
	if len(points) > 0 {
		mark(points[len(points)-1], latestSymbol)
	}
	if best >= 0 {
		mark(points[best], symbol{bestSymbol.glyph, bestSymbol.style, "best here"})
	}
	return used
}
