package views

import (
	"math"
	"slices"

	tea "charm.land/bubbletea/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/snapshot"
	"github.com/vernier/vernier/tui/internal/widget"
	"github.com/vernier/vernier/tui/plot"
)

// cellsView shows how a tree divides the knobs' ranges.
type cellsView struct{ *cellPlot }

func (cellsView) Name() string { return "Cells" }

func (cellsView) Help() string {
	return "The tree's leaves, over the true function if it is known and else over their readings. Cells are small where the search has hope. " +
		"With more than two knobs, these are the cells that a plane through the best point meets."
}

func (cellsView) Offered(s *sessions.Snapshot) bool { return s.Offers.Has(plots.TreeKind) }

func (cv cellsView) Keys(s *sessions.Snapshot) []widget.Binding {
	n := len(snapshot.FreeKnobs(s))
	return append(cv.bindings(s), widget.Binding{
		Keys: "v V", Label: "v", Help: "next knob upwards (V: the one before)", Hint: "up", Off: n < 3,
		Do: func(key tea.KeyPressMsg) { turnKnob(&cv.up, n-1, key) },
	})
}

// Draw draws a tree's cells over the function, along its only knob or on a plane of two.
func (cv cellsView) Draw(f Frame, c canvas.Canvas) {
	switch t := newTreeMarks(f, c, "Cells"); {
	case t == nil:
	case len(t.Knobs) == 1:
		cv.drawAlong(f, c, t, false)
	default:
		cv.drawPlane(f, c, t)
	}
}

// cellPlot draws a tree's cells for the Cells and Bounds views, which share its choices.
type cellPlot struct {
	// across and up index the tree's knobs; up counts on from the one after across.
	across, up int
	truth      truthSwitch
}

func (cp *cellPlot) bindings(s *sessions.Snapshot) []widget.Binding {
	n := len(snapshot.FreeKnobs(s))
	return []widget.Binding{cp.truth.binding(s), {
		Keys: "x X", Label: "x", Help: "next knob across (X: the one before)", Hint: "across", Off: n < 2,
		Do: func(key tea.KeyPressMsg) { turnKnob(&cp.across, n, key) },
	}}
}

func (cp *cellPlot) showsTruth(s *sessions.Snapshot) bool {
	return cp.truth.on && s.Offers.Has(plots.TruthKind)
}

// cellsMet lists the smallest cells that a line or plane through the best point meets, if it runs
// along the given axes. They tile it.
func (t *treeMarks) cellsMet(axes ...int) (met []int) {
	for i := range t.Nodes {
		if !t.Nodes[i].Open && t.meets(i, axes...) {
			met = append(met, i)
		}
	}
	return met
}

func (t *treeMarks) meets(i int, axes ...int) bool {
	n := &t.Nodes[i]
	for axis, u := range t.Nodes[max(t.Best, 0)].X {
		// A point that is the middle of a halved cell lies on a wall, and counts as just above it.
		u = min(u+1e-13, 1-1e-13)
		if (u < n.Low[axis] || u >= n.High[axis]) && !slices.Contains(axes, axis) {
			return false
		}
	}
	return true
}

// cellsTitle says which part of the space is drawn, if not all of it.
func cellsTitle(title string, t *treeMarks, shown int, of string) canvas.Line {
	if len(t.Knobs) > shown {
		of += ", through the best point"
	}
	return widget.Title(title, of)
}

func (cp *cellPlot) drawPlane(f Frame, c canvas.Canvas, t *treeMarks) {
	x := cp.across % len(t.Knobs)
	y := (x + 1 + cp.up%(len(t.Knobs)-1)) % len(t.Knobs)
	across, up := &f.Problem.Space[t.Knobs[x]], &f.Problem.Space[t.Knobs[y]]
	names := knobLabel(f.Problem.Space, across, c.W/4) + " → and " + knobLabel(f.Problem.Space, up, c.W/4) + " ↑"
	body, legend := withLegend(widget.Heading(c, cellsTitle("Cells", t, 2, names), nil))
	if body.H < 5 || body.W < 20 {
		return
	}
	body, bar := body.Columns(body.W-12*widget.Spare(body.W, 60), 1)
	body, foot := body.Rows(body.H - 2)
	unit := plot.Axis{High: 1}
	chart := plot.Labelled(body, unit, unit, knobTicks(up, unit, min((body.H+1)/2, 7)))
	chart.XAxis(foot, "", knobTicks(across, unit, min(foot.W/9, 10)))
	cp.shade(f, chart, bar, t, x, y)
	t.outlineCells(chart, x, y)
	t.markPlane(chart, x, y)
	drawPins(f, chart, pinsOver(t.Knobs[x], t.Knobs[y]))
	keys := t.legend(symbol{'┼', t.chosen.style, "just cut"})
	if bar.W == 0 {
		better := "denser"
		if f.Theme.Shades {
			better = "brighter"
		}
		keys = append(keys, widget.Muted(better+" is better"))
	}
	legend.Lines(canvas.Flow(keys, legend.W, 2))
}

// outlineCells draws the walls of the cells that are large enough to have an inside.
func (t *treeMarks) outlineCells(chart plot.Chart, x, y int) {
	walls := newLattice(chart.Area())
	outline := func(i int, style canvas.Style) {
		n := &t.Nodes[i]
		if chart.Area().Smooth() {
			chart.Frame([2]float64{n.Low[x], n.Low[y]}, [2]float64{n.High[x], n.High[y]}, style)
			return
		}
		left, right, top, bottom := chart.Column(n.Low[x]), chart.Column(n.High[x]), chart.Row(n.High[y]), chart.Row(n.Low[y])
		if right-left < 2 || bottom == top {
			return
		}
		walls.across(top, left, right, style)
		walls.across(bottom, left, right, style)
		walls.down(left, top, bottom, style)
		walls.down(right, top, bottom, style)
	}
	for i := range t.Nodes {
		if t.meets(i, x, y) {
			outline(i, canvas.Plain)
		}
	}
	if t.Choice.Node >= 0 {
		outline(t.Choice.Node, t.chosen.style)
	}
}

func (t *treeMarks) markPlane(chart plot.Chart, x, y int) {
	t.markNodes(func(i int, s symbol) {
		prominent := s == bestSymbol || s == nextSymbol
		if !prominent && !t.meets(i, x, y) {
			return
		}
		glyph, style := t.use(s)
		if prominent {
			style |= canvas.Reverse // keeps its own colour, whatever lies under it
		}
		area, across, up := chart.Area(), t.Nodes[i].X[x], t.Nodes[i].X[y]
		// The next point steps a row aside if it would hide the best.
		if cell := area.At(chart.Column(across), chart.Row(up)); s == nextSymbol && cell != nil && cell.Style.Untinted() == bestSymbol.style|canvas.Reverse {
			up += math.Copysign(1, 0.5-up) / float64(area.H)
		}
		chart.Point(across, up, glyph, style)
	})
}

// markNodes calls mark for the points of a tree, those that matter most last.
func (t *treeMarks) markNodes(mark func(i int, s symbol)) {
	for _, state := range []engine.NodeState{engine.NodeSkipped, engine.NodePending, engine.NodeInherited, engine.NodeMeasured, engine.NodeFailed} {
		for i := range t.Nodes {
			if t.Nodes[i].State == state {
				mark(i, t.state(i))
			}
		}
	}
	if t.Best >= 0 {
		mark(t.Best, bestSymbol)
	}
	if t.next >= 0 {
		mark(t.next, nextSymbol)
	}
}
