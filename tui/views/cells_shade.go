package views

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// shade paints what lies under the cells on the plane of axes x and y, and its scale on the bar: the
// true function, or else each cell's reading.
func (cp *cellPlot) shade(f Frame, chart plot.Chart, bar canvas.Canvas, t *treeMarks, x, y int) {
	// Without colour, the densest glyphs would drown the points.
	levels := 3
	if f.Theme.Shades {
		levels = f.Theme.HeatLevels()
	}
	drawScale := func(name string, values []float64) plot.Scale {
		scale := plot.NewScale(levels, !f.Problem.Objective.Maximize, values)
		bar.Lines([]canvas.Line{{canvas.Bold.Of(name)}, widget.Muted("↑ better")})
		scale.Draw(bar.Part(0, 2, bar.W, bar.H-3))
		return scale
	}
	if cp.showsTruth(f.Snapshot) {
		look := plots.Request{Kind: plots.MapKind, X: t.Knobs[x], Y: t.Knobs[y], W: 61, H: 37, Truth: true}
		if grid := f.Picture(look).Map; grid != nil && grid.Truth != nil {
			chart.Heat(plot.Field{W: len(grid.X), Values: grid.Truth}, drawScale("truth", grid.Truth))
			return
		}
	}
	var cells []*engine.TreeNode
	var values []float64
	for _, i := range t.cellsMet(x, y) {
		reading := &t.Nodes[i]
		if reading.State == engine.NodePending && i > 0 {
			reading = &t.Nodes[reading.Parent]
		}
		if reading.State != engine.NodeSkipped {
			cells, values = append(cells, &t.Nodes[i]), append(values, reading.Value)
		}
	}
	scale := drawScale("readings", values)
	for i, n := range cells {
		chart.Patch([2]float64{n.Low[x], n.Low[y]}, [2]float64{n.High[x], n.High[y]}, values[i], scale)
	}
}
