package bench

import (
	"slices"
	"strings"

	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/plot"
)

const chartRows = 12

// Each method has an ink and a letter, so that its curve can be followed without colour too.
var inks = []canvas.Style{canvas.Accent, canvas.Warn, canvas.Good, canvas.Next, canvas.Bad, canvas.Plain}

func pen(method int) (canvas.Style, rune) { return inks[method%len(inks)], 'A' + rune(method%26) }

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
	var keys []canvas.Line
	x := plot.Axis{High: 1}
	for i, result := range results {
		if result.Figures != nil {
			ink, letter := pen(i)
			keys = append(keys, canvas.Line{(ink | canvas.Bold).Of(string(letter)), ink.Of(" " + result.Method)})
			regrets.Add(max(slices.Min(result.Curve.Regret), leastRegret), max(slices.Max(result.Curve.Regret), leastRegret))
			x.High = float64(result.Budget)
		}
	}
	legend := canvas.Flow(keys, width, 3)
	c := canvas.New(width, 1+chartRows+2+len(legend), theme)
	c.Line(0, 0, canvas.Line{canvas.Bold.Of(results[0].Problem), canvas.Muted.Of("  median regret by measurement")})
	y := plot.Logarithmic(regrets)
	area := plot.New(c.Part(0, 1, width, chartRows), x, y, plot.Gutter(y, chartRows))
	area.XAxis(c.Part(0, 1+chartRows, width, 2), "step", x.Ticks(min(width/8, int(x.High))))
	c.Part(0, 3+chartRows, width, len(legend)).Lines(legend)
	drawCurves(area, results)
	return c
}

func drawCurves(area plot.Chart, results []Result) {
	for i, result := range results {
		if result.Figures == nil {
			continue
		}
		var steps []float64
		for _, step := range result.Curve.Steps {
			steps = append(steps, float64(step))
		}
		ink, letter := pen(i)
		area.Line(steps, result.Curve.Regret, ink)
		// Letters go on last, and are staggered, so that curves that coincide all show theirs.
		defer func() {
			for third := range 3 {
				k := int(float64(len(steps)-1) * (float64(third) + float64(i+1)/float64(len(results))) / 3)
				area.Mark(steps[k], result.Curve.Regret[k], letter, ink|canvas.Bold)
			}
		}()
	}
}
