package views

import (
	"cmp"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/tui/canvas"
	"github.com/vernier/vernier/tui/internal/widget"
)

// treeMarks says how the nodes of a tree are drawn, and keeps a legend of the symbols that were used.
type treeMarks struct {
	*engine.Tree
	// next indexes the node that is to be measured, or is −1.
	next   int
	chosen symbol
	used   []symbol
}

// newTreeMarks returns nil while there is no tree, and then says so in c.
func newTreeMarks(f Frame, c canvas.Canvas, title string) *treeMarks {
	picture := f.Picture(plots.Request{Kind: plots.TreeKind})
	t := picture.Tree
	if t == nil || len(t.Nodes) == 0 {
		widget.Placeholder(widget.Heading(c, widget.Title(title, ""), nil), cmp.Or(picture.Failure, "This method cuts the knobs' ranges into ever smaller cells. They appear here with the first step."))
		return nil
	}
	chosenMeaning := "just cut"
	if t.Sweep > 0 {
		chosenMeaning = "cut in this sweep"
	}
	return &treeMarks{
		Tree: t, next: slices.IndexFunc(t.Nodes, func(n engine.TreeNode) bool { return n.State == engine.NodePending }),
		chosen: symbol{'■', canvas.Warn | canvas.Bold, chosenMeaning},
	}
}

// state is the symbol of a node's value.
func (t *treeMarks) state(i int) symbol {
	switch state := t.Nodes[i].State; {
	case i == t.next:
		return nextSymbol
	case state == engine.NodePending:
		return waitingSymbol
	case state == engine.NodeSkipped:
		return skippedSymbol
	case state == engine.NodeFailed:
		return failedSymbol
	}
	return measuredSymbol
}

// legend lists the symbols that are always there before those that come and go, so that they stay in place.
func (t *treeMarks) legend(always ...symbol) []canvas.Line {
	return legendOf(slices.Concat([]symbol{measuredSymbol, bestSymbol, nextSymbol}, always, t.used)...)
}

// use notes a symbol for the legend.
func (t *treeMarks) use(s symbol) (rune, canvas.Style) {
	if !slices.Contains(t.used, s) {
		t.used = append(t.used, s)
	}
	return s.glyph, s.style
}
