package tui

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/internal/engine"
	"github.com/vernier/vernier/internal/sessions"
	"github.com/vernier/vernier/internal/tui/canvas"
	"github.com/vernier/vernier/internal/tui/plot"
)

// cellChoices is what the operator has chosen in the views of a tree's cells.
type cellChoices struct {
	// across and up index the tree's knobs; up counts on from the one after across.
	across, up int
	hideTruth  bool
}

func cellsView() view {
	return view{
		name: "Cells", offered: offers(sessions.TreeLook), draw: (*model).drawCells, keys: cellKeys(true),
		help: "The tree's leaves, over the true function if it is known and else over their readings. Cells are small where the search has hope. " +
			"With more than two knobs, these are the cells that a plane through the best point meets.",
	}
}

func cellKeys(plane bool) []binding {
	knobs := func(least int) func(*model) bool {
		return func(m *model) bool { return len(m.snap.Problem.Space) >= least }
	}
	truth := truthKey()
	truth.hint = func(m *model) string { return choose(m.cells.hideTruth, "truth", "hide truth") }
	truth.do = plain(func(m *model) { m.cells.hideTruth = !m.cells.hideTruth })
	keys := []binding{truth, {[]string{"x"}, "x", "the next knob across", says("knob"), knobs(2), plain(func(m *model) { m.cells.across++ })}}
	if plane {
		keys = append(keys, binding{[]string{"v"}, "v", "the next knob up", says("other knob"), knobs(3), plain(func(m *model) { m.cells.up++ })})
	}
	return keys
}

func (m *model) cellsShowTruth() bool {
	return !m.cells.hideTruth && m.snap.Offers.Has(sessions.TruthLook)
}

// drawCells draws a tree's cells over the function, along its only knob or on a plane of two.
func (m *model) drawCells(c canvas.Canvas) {
	switch t := m.treeMarks(c, "Cells"); {
	case t == nil:
	case len(t.Knobs) == 1:
		m.drawCellsAlong(c, t, false)
	default:
		m.drawCellPlane(c, t)
	}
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
		if u = min(u+1e-13, 1-1e-13); (u < n.Low[axis] || u >= n.High[axis]) && !slices.Contains(axes, axis) {
			return false
		}
	}
	return true
}

// cellsTitle says which part of the space is drawn, if not all of it.
func cellsTitle(title string, t *treeMarks, shown int, of string) canvas.Line {
	return titled(title, of+choose(len(t.Knobs) > shown, ", through the best point", ""))
}

// rangeTicks labels positions from 0 to 1 with a knob's settings.
func rangeTicks(v *engine.Variable, n int) (ticks []plot.Tick) {
	if v.Labels != nil || v.Levels != nil || v.Count() > 0 && v.Count() <= n {
		for k := 0; k < v.Count(); k += (v.Count()-1)/max(n, 1) + 1 {
			ticks = append(ticks, plot.Tick{Value: v.Setting(k), Label: canvas.Shorten(v.Text(v.Setting(k)), 10)})
		}
	} else {
		ticks = plot.Axis{Low: v.Low, High: v.High, Log: v.Log}.Ticks(n)
	}
	for i := range ticks {
		ticks[i].Value = v.Encode(ticks[i].Value)
	}
	slices.SortFunc(ticks, func(a, b plot.Tick) int { return cmp.Compare(a.Value, b.Value) })
	return ticks
}

// place is the nearest of n columns or rows to a position from 0 to 1.
func place(u float64, n int) int { return int(math.Round(min(max(u, 0), 1) * float64(n-1))) }

func (m *model) drawCellPlane(c canvas.Canvas, t *treeMarks) {
	x := m.cells.across % len(t.Knobs)
	y := (x + 1 + m.cells.up%(len(t.Knobs)-1)) % len(t.Knobs)
	across, up := &m.snap.Problem.Space[t.Knobs[x]], &m.snap.Problem.Space[t.Knobs[y]]
	met := t.cellsMet(x, y)
	names := canvas.Shorten(across.Name, c.W/4) + " → and " + canvas.Shorten(up.Name, c.W/4) + " ↑"
	body, legend := withLegend(heading(c, cellsTitle("Cells", t, 2, names), nil))
	if body.H < 4 || body.W < 20 {
		return
	}
	area := drawPlaneAxes(body, across, up)
	shading := m.shadeCells(area, t, met, x, y)
	walls := newLattice(area)
	outline := func(i int, style canvas.Style) {
		n := &t.Nodes[i]
		left, right, top, bottom := place(n.Low[x], area.W), place(n.High[x], area.W), place(1-n.High[y], area.H), place(1-n.Low[y], area.H)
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
			outline(i, canvas.Muted)
		}
	}
	if t.Choice.Node >= 0 {
		outline(t.Choice.Node, t.chosen.style)
	}
	t.markNodes(func(i int, s symbol) {
		if n := &t.Nodes[i]; s == bestSymbol || s == nextSymbol || t.meets(i, x, y) {
			glyph, style := t.use(s)
			if s == bestSymbol || s == nextSymbol {
				style |= canvas.Reverse
			}
			area.Set(place(n.X[x], area.W), place(1-n.X[y], area.H), glyph, style)
		}
	})
	legend.Lines(canvas.Flow(append(t.legend(symbol{'┼', t.chosen.style, "just cut"}), shading), legend.W, 2))
}

// drawPlaneAxes labels two knobs at the left and the foot of c, and returns the rest.
func drawPlaneAxes(c canvas.Canvas, across, up *engine.Variable) canvas.Canvas {
	ticks, gutter := rangeTicks(up, min(c.H/3, 7)), 4
	for _, tick := range ticks {
		gutter = max(gutter, canvas.Width(tick.Label)+1)
	}
	area := c.Part(gutter, 0, c.W, c.H-1)
	for _, tick := range ticks {
		c.Right(gutter-1, place(1-tick.Value, area.H), tick.Label, canvas.Muted)
	}
	free := 0
	for _, tick := range rangeTicks(across, min(area.W/9, 10)) {
		w := canvas.Width(tick.Label)
		if x := min(gutter+place(tick.Value, area.W)-w/2, c.W-w); x >= free {
			free = c.Text(x, c.H-1, tick.Label, canvas.Muted) + 1
		}
	}
	return area
}

// markNodes visits the points of a tree, those that matter most last. It leaves out the nodes that
// only repeat their parent's point.
func (t *treeMarks) markNodes(mark func(i int, s symbol)) {
	for _, state := range []engine.NodeState{engine.NodeSkipped, engine.NodePending, engine.NodeMeasured, engine.NodeFailed} {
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
