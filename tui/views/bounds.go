package views

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// boundsView shows the bound that DOO and GP-OO put on each cell.
type boundsView struct{ *cellPlot }

func hasBounds(s *sessions.Snapshot) bool { return s.Method == "gp-oo" || s.Method == "doo" }

func (boundsView) Name() string { return "Bounds" }

func (boundsView) Help() string {
	return "A bar spans a cell, at the best value that the cell could hold: its reading, and an allowance that shrinks with its size. " +
		"The cell with the most hopeful bar is cut next. One whose bar falls short of the best reading is left alone. " +
		"With several knobs, a cell's reading may have been taken beside the line that is drawn."
}

func (boundsView) Offered(s *sessions.Snapshot) bool { return hasBounds(s) }

func (bv boundsView) Keys(s *sessions.Snapshot) []widget.Binding { return bv.bindings(s) }

// Draw draws each cell's bound as a bar over the function (GP-OO paper, Figure 1).
func (bv boundsView) Draw(f Frame, c canvas.Canvas) {
	if t := newTreeMarks(f, c, "Bounds"); t != nil {
		bv.drawAlong(f, c, t, true)
	}
}

// drawAlong draws the function along one knob, and the cells that lie on that line.
func (cp *cellPlot) drawAlong(f Frame, c canvas.Canvas, t *treeMarks, bounds bool) {
	axis, goal := cp.across%len(t.Knobs), f.Problem.Objective
	knob, met := &f.Problem.Space[t.Knobs[axis]], t.cellsMet(axis)
	title := "Cells"
	if bounds && goal.Maximize {
		title = "Upper bounds"
	} else if bounds {
		title = "Lower bounds"
	}
	of := format.Reading(f.Snapshot, goal.Name, c.W/4) + " along " + format.Knob(f.Snapshot, knob.Name, c.W/4)
	body, legend := withLegend(widget.Heading(c, cellsTitle(title, t, 1, of), nil))
	if bounds && body.H >= 10 {
		var top canvas.Canvas
		top, body = body.Rows(1)
		top.Text(0, 0, boundSum(t.Choice, goal, top.W), t.chosen.style&^canvas.Bold)
	}
	if body.H < 4 || body.W < 20 {
		return
	}
	truth := cp.trueSection(f, t.Knobs[axis])
	y := plot.Linear(t.extentAlong(axis, truth.Truth, bounds))
	area, foot := body.Rows(body.H - 2)
	gutter := plot.Gutter(y, area.H)
	chart := plot.New(area, plot.Axis{High: 1}, y, gutter)
	ruler := chart.XAxis(foot, knob.Unit, knobTicks(knob, chart.X, min(foot.W/9, 12)))

	var keys []canvas.Line
	if bounds {
		keys = t.drawBars(chart, met, axis, goal)
	} else {
		keys = t.drawWalls(chart, met, axis)
	}
	chart.Curve(truth.At, truth.Truth, '.', canvas.Plain)
	if truth.Truth != nil {
		keys = append(keys, widget.Legend(canvas.Plain, f.Theme.Glyphs("⠒⠒", ".."), "true function"))
	}
	t.markNodes(func(i int, s symbol) {
		if n := &t.Nodes[i]; s == nextSymbol || t.shownAlong(i, axis) {
			// Only a reading has a height.
			if glyph, style := t.use(s); s == measuredSymbol || s == bestSymbol {
				chart.Mark(n.X[axis], n.Value, glyph, style)
			} else {
				chart.Flag(ruler, n.X[axis], glyph, style)
			}
		}
	})
	drawPins(f, chart, pinsAlong(t.Knobs[axis]))
	items := append(t.legend(), keys...)
	if bounds {
		items = append(keys, t.legend()...)
	}
	legend.Lines(canvas.Flow(items, legend.W, 2))
}

// trueSection is empty unless the true function is known and wanted.
func (cp *cellPlot) trueSection(f Frame, knob int) *plots.Section {
	if cp.showsTruth(f.Snapshot) {
		if s := f.Picture(plots.Request{Kind: plots.SectionKind, X: knob, W: 280, Truth: true}).Section; s != nil {
			return s
		}
	}
	return &plots.Section{}
}

// shownAlong reports whether node i is drawn on the chart along an axis. With several knobs most
// points lie off that line, so only the best, the one just cut and the leaves on the line are drawn.
func (t *treeMarks) shownAlong(i, axis int) bool {
	return len(t.Knobs) == 1 || i == t.Best || i == t.Choice.Node || !t.Nodes[i].Open && t.meets(i, axis)
}

func (t *treeMarks) extentAlong(axis int, truth []float64, bounds bool) (e plot.Extent) {
	e.Add(truth...)
	for i := range t.Nodes {
		n := &t.Nodes[i]
		if n.State != engine.NodeSkipped && t.shownAlong(i, axis) {
			bound := math.NaN()
			if bounds && !n.Open {
				bound = n.Bound
			}
			e.Add(n.Value, bound)
		}
	}
	if bounds {
		e.Add(t.Choice.Bound)
	}
	return e
}

// boundSum shows how the bound of the cell that was just cut came about.
func boundSum(c engine.TreeChoice, goal engine.Objective, w int) string {
	if !engine.Finite(c.Bound) {
		return ""
	}
	format := "Just cut: %s %s %s = %s"
	if w >= 60 {
		format = "Just cut: reading %s %s allowance %s = bound %s"
	}
	// A large offset takes more digits, so that the allowance still shows in the sum.
	number := func(y float64) string {
		if math.Abs(y) > 1000*c.Scale*c.Width {
			return engine.Rounded(y, c.Scale*c.Width/10)
		}
		return plot.Number(y, 4)
	}
	sign := "-"
	if goal.Maximize {
		sign = "+"
	}
	sum := fmt.Sprintf(format, number(c.Value), sign, plot.Number(c.Scale*c.Width, 4), number(c.Bound))
	rival := "; runner-up " + number(c.Rival)
	if engine.Finite(c.Rival) && len(sum+rival) <= w {
		return sum + rival
	}
	return sum
}

// drawWalls draws the cells' edges, where they are far enough apart to tell, and tints the cell
// that was just cut.
func (t *treeMarks) drawWalls(chart plot.Chart, met []int, axis int) []canvas.Line {
	wall := func(u float64, glyph rune, style canvas.Style) {
		if u > 1e-9 && u < 1-1e-9 {
			chart.Upright(u, glyph, style)
		}
	}
	for _, i := range met {
		wall(t.Nodes[i].Low[axis], '┊', canvas.Muted)
	}
	if i := t.Choice.Node; i >= 0 {
		wall(t.Nodes[i].Low[axis], '│', canvas.Warn)
		wall(t.Nodes[i].High[axis], '│', canvas.Warn)
	}
	return []canvas.Line{widget.Legend(canvas.Muted, "┊", "cell edge"), widget.Legend(canvas.Warn, "│", "just cut")}
}

// drawBars draws a bar across each cell at its bound, and a stem from there to its reading.
func (t *treeMarks) drawBars(chart plot.Chart, met []int, axis int, goal engine.Objective) []canvas.Line {
	hopeful, hopeless := symbol{'━', canvas.Accent | canvas.Bold, "bound"}, symbol{'─', canvas.Band, "short of the best"}
	chosen := symbol{'═', t.chosen.style, "just cut"}
	bar := func(i int, s symbol) {
		n := &t.Nodes[i]
		if !engine.Finite(n.Bound) {
			return
		}
		stemStyle := s.style
		if s == hopeful {
			stemStyle = canvas.Band
		}
		chart.Stem(n.X[axis], n.Value, n.Bound, stemStyle)
		chart.Bar(n.Low[axis], n.High[axis], n.Bound, s.glyph, s.style)
	}
	for _, i := range met {
		prospect := hopeful
		if t.Best >= 0 && goal.Orient(t.Nodes[i].Bound) > goal.Orient(t.Nodes[max(t.Best, 0)].Value) {
			prospect = hopeless
		}
		bar(i, prospect)
	}
	if i := t.Choice.Node; i >= 0 {
		bar(i, chosen)
	}
	return legendOf(hopeful, chosen, hopeless)
}
