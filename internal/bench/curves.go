package bench

import (
	"slices"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

// Curves draws each problem's median regret against measurements, on a log scale.
func (r *Report) Curves(width int, theme *canvas.Theme) string {
	var charts strings.Builder
	for results := range slices.Chunk(r.Results, len(r.Methods)) {
		if slices.ContainsFunc(results, func(r Result) bool { return r.Figures != nil }) {
			charts.WriteString(chart(results, width, theme).String() + "\n\n")
		}
	}
	return charts.String()
}

func chart(results []Result, width int, theme *canvas.Theme) canvas.Canvas {
	var regrets plot.Extent
	curves, budget := make([]plot.Curve, len(results)), 0
	for i, result := range results {
		if result.Figures == nil {
			continue
		}
		curves[i], budget = plot.Curve{Name: result.Method, Values: result.Curve.Regret}, result.Budget
		for _, step := range result.Curve.Steps {
			curves[i].Steps = append(curves[i].Steps, float64(step))
		}
		regrets.Add(max(slices.Min(result.Curve.Regret), leastRegret), max(slices.Max(result.Curve.Regret), leastRegret))
	}
	title := canvas.Line{canvas.Bold.Of(results[0].Problem), canvas.Muted.Of("  median regret by measurement")}
	return plot.Curves(title, curves, float64(budget), plot.Logarithmic(regrets), width, theme)
}
