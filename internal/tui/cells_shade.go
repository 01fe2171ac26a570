package tui

import (
	"math"
	"slices"

	"github.com/vernier/vernier/internal/engine"
	"github.com/vernier/vernier/internal/sessions"
	"github.com/vernier/vernier/internal/tui/canvas"
	"github.com/vernier/vernier/internal/tui/plot"
)

// cellValues returns a value for each place of an area, row by row from the top: the true function,
// or else the reading of the cell that is there.
func (m *model) cellValues(area canvas.Canvas, t *treeMarks, met []int, x, y int) (values []float64, name string) {
	values = slices.Repeat([]float64{math.NaN()}, area.W*area.H)
	if m.cellsShowTruth() {
		look := sessions.Look{Kind: sessions.MapLook, X: t.Knobs[x], Y: t.Knobs[y], W: area.W, H: area.H, Truth: true}
		if grid := m.sight(look).Map; grid != nil && grid.Truth != nil {
			for i := range values {
				row, column := (area.H-1-i/area.W)*len(grid.Y)/area.H, i%area.W*len(grid.X)/area.W
				values[i] = grid.Truth[row*len(grid.X)+column]
			}
			return values, "true"
		}
	}
	for _, i := range met {
		n := &t.Nodes[i]
		for row := place(1-n.High[y], area.H); row <= place(1-n.Low[y], area.H); row++ {
			for column := place(n.Low[x], area.W); column <= place(n.High[x], area.W); column++ {
				values[row*area.W+column] = choose(n.State == engine.NodeSkipped, math.NaN(), n.Value)
			}
		}
	}
	return values, "read"
}

// shadeCells tints the better parts of the area, and returns the key to that.
func (m *model) shadeCells(area canvas.Canvas, t *treeMarks, met []int, x, y int) canvas.Line {
	values, name := m.cellValues(area, t, met, x, y)
	goal := m.snap.Problem.Objective
	var sorted []float64
	for i := 0; i < len(values); i += 7 {
		if engine.Finite(values[i]) {
			sorted = append(sorted, goal.Orient(values[i]))
		}
	}
	if slices.Sort(sorted); len(sorted) == 0 {
		return nil
	}
	good := sorted[len(sorted)/8]
	for i, v := range values {
		if goal.Orient(v) <= good {
			area.At(i%area.W, i/area.W).Style |= canvas.Shaded
		}
	}
	return key(canvas.Shaded, "  ", name+choose(goal.Maximize, " ≥ ", " ≤ ")+plot.Number(goal.Orient(good), 3))
}
