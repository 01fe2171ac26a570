package tui

import (
	"cmp"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/tui/canvas"
)

// symbol is a glyph with its place in a legend.
type symbol struct {
	glyph   rune
	style   canvas.Style
	meaning string
}

func (s symbol) key() canvas.Line { return key(s.style, string(s.glyph), s.meaning) }

// The symbols differ in shape, so that they need no colour.
var (
	measuredSymbol = symbol{'●', canvas.Plain, "measured"}
	skippedSymbol  = symbol{'○', canvas.Accent, "skipped"}
	failedSymbol   = symbol{'×', canvas.Bad | canvas.Bold, "failed"}
	waitingSymbol  = symbol{'?', canvas.Next, "to come"}
	bestSymbol     = symbol{'◆', canvas.Good | canvas.Bold, "best"}
	nextSymbol     = symbol{'▼', canvas.Next | canvas.Bold, "next"}
	foldedSymbol   = symbol{'▲', canvas.Muted, "more below"}
)

// treeMarks says how the nodes of a tree are drawn, and keeps a legend of the symbols that were used.
type treeMarks struct {
	*engine.Tree
	// next indexes the node that is to be measured, or is −1.
	next   int
	chosen symbol
	used   []symbol
}

// treeMarks returns nil while there is no tree, and then says so in c.
func (m *model) treeMarks(c canvas.Canvas, title string) *treeMarks {
	sight := m.sight(sessions.Look{Kind: sessions.TreeLook})
	t := sight.Tree
	if t == nil || len(t.Nodes) == 0 {
		placeholder(heading(c, titled(title, ""), nil), cmp.Or(sight.Failure, "This method cuts the knobs' ranges into ever smaller cells. They appear here with the first step."))
		return nil
	}
	return &treeMarks{
		Tree: t, next: slices.IndexFunc(t.Nodes, func(n engine.TreeNode) bool { return n.State == engine.NodePending }),
		chosen: symbol{'■', canvas.Warn | canvas.Bold, choose(t.Sweep > 0, "cut in this sweep", "just cut")},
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

func legendOf(symbols ...symbol) (legend []canvas.Line) {
	for i, s := range symbols {
		if !slices.Contains(symbols[:i], s) {
			legend = append(legend, s.key())
		}
	}
	return legend
}

// use notes a symbol for the legend.
func (t *treeMarks) use(s symbol) (rune, canvas.Style) {
	if !slices.Contains(t.used, s) {
		t.used = append(t.used, s)
	}
	return s.glyph, s.style
}

// withLegend keeps rows for a legend at the foot of c, however long that turns out.
func withLegend(c canvas.Canvas) (body, legend canvas.Canvas) {
	const longest = 100
	return c.Rows(c.H - min((longest+c.W-1)/max(c.W, 1), c.H/6))
}
