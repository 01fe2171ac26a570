package views

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// drawCombinations takes rows from the foot of c for the stiffest and softest combinations of knobs, as
// many as it can spare, and returns the rest.
func drawCombinations(c canvas.Canvas, space engine.Space, all []plots.Combination) canvas.Canvas {
	// The rest keeps leastRest rows, and one more for each pair after the first. The frame is a gap, the
	// heading and the table's titles.
	const leastRest, frame = 14, 3
	pairs := min(len(all)/2, (c.H-leastRest-frame+1)/3)
	if pairs < 1 {
		return c
	}
	rest, c := c.Rows(c.H - frame - 2*pairs)
	c = widget.Heading(c.Part(0, 1, c.W, c.H-1), widget.Title("How knobs act together", ""), widget.Muted("stiff ones change the objective most, soft least"))
	const kindTitle, toleranceTitle = "kind ", "tolerance"
	t := &widget.Table{Columns: []widget.Column{{Title: kindTitle, Left: true}, {Title: toleranceTitle}, {Title: "move together, in shares of each range", Left: true}}}
	room := c.W - len(kindTitle+toleranceTitle) - 6
	for _, one := range slices.Concat(all[:pairs], all[len(all)-pairs:]) {
		terms := len(one.Terms)
		for terms > 2 && canvas.Width(one.Text(space, terms)) > room {
			terms--
		}
		t.Add(canvas.Bold.Of(one.Kind()), canvas.Muted.Of("× "+plot.Number(one.Tolerance, 2)), canvas.Plain.Of(one.Text(space, terms)))
	}
	t.Draw(c)
	return rest
}
