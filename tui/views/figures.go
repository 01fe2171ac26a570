package views

import (
	"math"

	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// Figures makes views for a lesson, which sets what the keys would on a run's screen.
type Figures struct {
	// Truth draws the true function.
	Truth bool
	// Axis is the y axis of lines and slices. It is the same at every step, so that only the model moves.
	Axis plot.Axis
}

// Line is the model along the line being searched.
func (g Figures) Line() View {
	return &lineView{truth: &truthSwitch{g.Truth}, axes: steadyAxes{fixed: &g.Axis}}
}

// Slice is the model along the first knob.
func (g Figures) Slice() View {
	return &sliceView{truth: &truthSwitch{g.Truth}, axes: steadyAxes{fixed: &g.Axis}}
}

// Map is the model over the first two knobs.
func (g Figures) Map() View {
	return &mapView{truth: &truthSwitch{g.Truth}, knobs: [2]int{0, 1}, chosen: true}
}

// DrawProgress draws what was delivered, and the regret on the axis given, so that two runs compare at a
// glance. It leaves the first row to the caller's heading.
func (g Figures) DrawProgress(f Frame, c canvas.Canvas, regretAxis plot.Axis) {
	_, c = c.Rows(1)
	pv := &progressView{delivery: true}
	pv.follow(f.Snapshot)
	delivered, regret := pv.readings(f.Snapshot, c.W), pv.regret(f.Snapshot)
	delivered.y, regret.y = g.Axis, regretAxis
	pv.drawHistories(f.Snapshot, c, delivered, regret)
}

// Tree is the search tree.
func (Figures) Tree() View { return treeView{} }

// Cells is the tree's leaves over the function.
func (g Figures) Cells() View { return cellsView{&cellPlot{truth: truthSwitch{g.Truth}}} }

// Bounds is the bound on each cell.
func (g Figures) Bounds() View { return boundsView{&cellPlot{truth: truthSwitch{g.Truth}}} }

// Embedding is the region searched.
func (Figures) Embedding() View { return embeddingView{} }

// DrawUnmodelled draws a problem with one knob before there is a model: its objective, or with limit
// its first constraint. Truth gives the true readings at a point.
func (g Figures) DrawUnmodelled(f Frame, c canvas.Canvas, limit bool, truth func(x []float64) map[string]float64) {
	problem := f.Problem
	slice := plots.Slice{Name: problem.Objective.Name, Objective: true, Low: math.Inf(-1), High: math.Inf(1)}
	if limit {
		slice = plots.Slice{Name: problem.Constraints[0].Name, Low: problem.Constraints[0].Low, High: problem.Constraints[0].High}
	}
	legend := []canvas.Line{widget.Legend(canvas.Next, "▼", "next")}
	if g.Truth {
		legend = append(legend, append(trueCurveKey(f.Theme), canvas.Muted.Of(", hidden from the method")))
	}
	title, c := widget.Footer(widget.Heading(c, widget.Title("No model yet", ""), nil), legend, 2).Rows(1)
	c, foot := c.Rows(c.H - 2)
	x, gutter := plot.Axis{High: 1}, plot.Gutter(g.Axis, c.H)
	drawSliceTitle(f.Snapshot, title.Part(gutter, 0, c.W, 1), &slice)
	chart := plot.New(c, x, g.Axis, gutter)
	var xs, ys []float64
	for i := 0; i <= 200 && g.Truth; i++ {
		xs = append(xs, float64(i)/200)
		ys = append(ys, truth(xs[i:])[slice.Name])
	}
	chart.Curve(xs, ys, '~', canvas.Warn)
	chart.Level(slice.High, canvas.Bad)
	chart.Flag(chart.XAxis(foot, "", x.Ticks(min(foot.W/9, 12))), snapshot.At(snapshot.PointsOf(f.Snapshot).Next, 0), '▼', canvas.Next)
}

// DrawLandscape draws the true function over an embedding, which is what its model has to fit.
// Truth gives its values on a square grid that runs from -reach to reach.
func (g Figures) DrawLandscape(f Frame, c canvas.Canvas, truth func(reach float64, side int) []float64) {
	const side = 49
	e := f.Picture(plots.Request{Kind: plots.EmbeddingKind}).Embedding
	c = widget.Heading(c, widget.Title("The hill", "as this plane sees it"), nil)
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
	if g.Truth {
		scale := plot.Scale{}
		for k, levels := 0, f.Theme.HeatLevels(); k <= levels; k++ {
			scale.Edges = append(scale.Edges, math.Pow(float64(k)/float64(levels), 1.5))
		}
		chart.Heat(plot.Field{W: side, Values: truth(reach, side)}, scale)
	}
	tracePolygon(chart, e.Unclipped, canvas.Good)
	keys := []canvas.Line{widget.Legend(canvas.Good, "⠒⠒", "all knobs in range")}
	keys = append(keys, legendOf(markPoints(chart, e.Points, f.Problem.Objective)...)...)
	legend.Lines(canvas.Flow(keys, legend.W, 2))
}
