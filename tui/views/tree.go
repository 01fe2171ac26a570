package views

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/format"
	"github.com/vernier/vernier/tui/internal/widget"
)

// treeView shows the search tree of SOO and its relatives.
type treeView struct{}

func (treeView) Name() string { return "Tree" }

func (treeView) Help() string {
	return "Each node is a cell of the knobs' ranges, and cutting it gives the nodes below. A sweep goes down the levels and cuts the best leaf of each, " +
		"if that beats those above. A skipped node was never measured: the model ruled its point out. Deep levels share a row."
}

func (treeView) Offered(s *sessions.Snapshot) bool { return s.Offers.Has(plots.TreeKind) }

func (treeView) Keys(*sessions.Snapshot) []widget.Binding { return nil }

// Draw draws the search tree from the root down, with the counts of each level beside it.
func (treeView) Draw(f Frame, c canvas.Canvas) {
	t := newTreeMarks(f, c, "Tree")
	if t == nil {
		return
	}
	total := sumLevels(t.Levels)
	size := format.Count(total.Nodes, "node")
	if total.Skipped > 0 {
		size += fmt.Sprintf(", %d skipped", total.Skipped)
	}
	sweep := ""
	if t.Sweep > 0 {
		sweep = fmt.Sprint("sweep ", t.Sweep)
	}
	body, legend := withLegend(widget.Heading(c, widget.Title("Tree", size), widget.Muted(sweep)))
	if body.H < 3 || body.W < 20 {
		return
	}
	rows := shareRows(len(t.Levels), body.H-1)
	t.drawBranches(t.drawLevels(body, rows, total), rows)
	legend.Lines(canvas.Flow(t.legend(t.chosen), legend.W, 2))
}

func sumLevels(levels []engine.TreeLevel) (sum engine.TreeLevel) {
	for _, l := range levels {
		sum.Nodes, sum.Expanded, sum.Skipped = sum.Nodes+l.Nodes, sum.Expanded+l.Expanded, sum.Skipped+l.Skipped
		sum.Chosen = sum.Chosen || l.Chosen
	}
	return sum
}

// drawLevels draws the depths at the left and the counts at the right, and returns the room between.
func (t *treeMarks) drawLevels(c canvas.Canvas, rows levelRows, total engine.TreeLevel) canvas.Canvas {
	left := max(2*len(strconv.Itoa(len(t.Levels)))+1, 5)
	digits := len(strconv.Itoa(total.Nodes))
	skipped := 0
	if total.Skipped > 0 {
		skipped = max(digits, 7) + 1
	}
	cut := 0
	if c.W >= 60 {
		cut = max(digits, 3) + 1
	}

	nodesEnd := c.W - skipped - cut
	write := func(y int, style canvas.Style, texts ...string) {
		c.Right(left, y, texts[0], style)
		c.Right(nodesEnd, y, texts[1], style)
		if cut > 0 {
			c.Right(nodesEnd+cut, y, texts[2], style)
		}
		if y > 0 {
			style = skippedSymbol.style
		}
		if skipped > 0 {
			c.Right(c.W, y, texts[3], style)
		}
	}
	write(0, canvas.Muted, "level", "nodes", "cut", "skipped")
	for from, to := 0, 0; from < len(t.Levels); from = to {
		depths := rows.shared
		if from < rows.single {
			depths = 1
		}
		to = min(from+depths, len(t.Levels))
		sum, name := sumLevels(t.Levels[from:to]), strconv.Itoa(from)
		if to > from+1 {
			name += "-" + strconv.Itoa(to-1)
		}
		levelStyle := canvas.Muted
		if sum.Chosen {
			levelStyle = canvas.Warn
		}
		write(1+rows.row(from), levelStyle, name, strconv.Itoa(sum.Nodes), strconv.Itoa(sum.Expanded), strconv.Itoa(sum.Skipped))
	}
	return c.Part(left+1, 1, nodesEnd-max(digits, 5)-left-2, c.H)
}

func (t *treeMarks) drawBranches(c canvas.Canvas, rows levelRows) {
	wanted := []int{t.next, t.Best}
	for i := range slices.Backward(t.Nodes) {
		if t.Nodes[i].Chosen {
			wanted = append(wanted, i)
		}
	}
	l := layOutTree(t.Nodes, wanted, rows.single, c.W)
	t.drawEdges(c, l, rows)
	mark := func(i int, s symbol) {
		glyph, style := t.use(s)
		c.Set(l.column[i], rows.row(t.Nodes[i].Depth), glyph, style)
	}
	for i := range t.Nodes {
		if l.drawn(i) {
			nodeMark := t.state(i)
			if t.Nodes[i].Expanded && !l.unfolded[i] {
				nodeMark = foldedSymbol
			}
			mark(i, nodeMark)
		}
	}
	// Where a branch is folded, a dotted line leads down to the nodes that matter.
	for _, i := range wanted {
		for ; i >= 0 && !l.drawn(i); i = t.Nodes[i].Parent {
			c.Set(l.column[i], rows.row(t.Nodes[i].Depth), '┊', canvas.Muted)
		}
	}
	for _, i := range wanted[2:] {
		cutMark := t.chosen
		if t.Nodes[i].State == engine.NodeSkipped {
			cutMark = symbol{'□', t.chosen.style, "skipped, then cut"}
		}
		mark(i, cutMark)
	}
	if t.next >= 0 {
		mark(t.next, nextSymbol)
	}
	if best := t.Best; best >= 0 {
		if t.next >= 0 && l.column[best] == l.column[t.next] && rows.row(t.Nodes[best].Depth) == rows.row(t.Nodes[t.next].Depth) {
			if l.column[best] > 0 {
				l.column[best]--
			} else {
				l.column[best]++
			}
		}
		mark(best, bestSymbol)
	}
}

// drawEdges joins each node to its children: on a row between theirs, or else on the children's own.
// The way to the best node is lit.
func (t *treeMarks) drawEdges(c canvas.Canvas, l *treeLayout, rows levelRows) {
	g := newLattice(c)
	join := func(i int, style canvas.Style) {
		x, from := l.column[i], l.column[t.Nodes[i].Parent]
		row := rows.row(t.Nodes[i].Depth)
		y := row - rows.pitch/2
		g.down(from, row-rows.pitch+1, y, style)
		g.down(x, y, row, style)
		g.across(y, min(x, from), max(x, from), style)
		g.add(from, y, armUp, style)
		g.add(x, y, armDown, style)
	}
	for i := 1; i < len(t.Nodes); i++ {
		if l.drawn(i) {
			edgeStyle := canvas.Muted
			if t.Nodes[t.Nodes[i].Parent].Chosen {
				edgeStyle = canvas.Warn
			}
			join(i, edgeStyle)
		}
	}
	for _, i := range branchTo(t.Nodes, t.Best) {
		if i > 0 && l.drawn(i) {
			join(i, canvas.Good)
		}
	}
}
