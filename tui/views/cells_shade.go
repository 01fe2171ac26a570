package views

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// field is what lies under the cells on the plane of axes x and y: the true function, or else
// each cell's reading.
func (cp *cellPlot) field(f Frame, area canvas.Canvas, t *treeMarks, x, y int) (field plot.Field, name string) {
	if cp.showsTruth(f.Snapshot) {
		look := plots.Request{Kind: plots.MapKind, X: t.Knobs[x], Y: t.Knobs[y], W: 61, H: 37, Truth: true}
		if grid := f.Picture(look).Map; grid != nil && grid.Truth != nil {
			return plot.Field{W: len(grid.X), Values: grid.Truth}, "truth"
		}
	}
	values := slices.Repeat([]float64{math.NaN()}, area.W*area.H)
	for _, i := range t.cellsMet(x, y) {
		n := &t.Nodes[i]
		if n.State == engine.NodePending && i > 0 {
			n = &t.Nodes[n.Parent]
		}
		for row := place(n.Low[y], area.H); row <= place(n.High[y], area.H) && n.State != engine.NodeSkipped; row++ {
			for column := place(n.Low[x], area.W); column <= place(n.High[x], area.W); column++ {
				if at := &values[row*area.W+column]; n == &t.Nodes[i] || math.IsNaN(*at) {
					*at = n.Value
				}
			}
		}
	}
	return plot.Field{W: area.W, Values: values}, "readings"
}

// shade paints a heat map on the area, and its scale on the bar.
func (cp *cellPlot) shade(f Frame, area, bar canvas.Canvas, t *treeMarks, x, y int) {
	field, name := cp.field(f, area, t, x, y)
	// Without colour, the densest glyphs would drown the points.
	levels := 3
	if f.Theme.Shades {
		levels = f.Theme.HeatLevels()
	}
	scale := plot.NewScale(levels, !f.Problem.Objective.Maximize, field.Values)
	plot.New(area, plot.Axis{High: 1}, plot.Axis{High: 1}, 0).Heat(field, scale)
	bar.Lines([]canvas.Line{{canvas.Bold.Of(name)}, widget.Muted("↑ better")})
	scale.Draw(bar.Part(0, 2, bar.W, bar.H-3))
}
