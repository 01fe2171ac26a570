package views

import (
	"slices"

	"github.com/vernier/vernier/engine"
)

// treeLayout places the top levels of a tree in columns. Branches that find no room are folded.
type treeLayout struct {
	nodes []engine.TreeNode
	// children counts each node's. A node is unfolded if they are drawn.
	children []int
	unfolded []bool
	// tips counts the drawn nodes with nothing drawn below them.
	tips int
	// column is where a node is drawn, or else the folded node above it.
	column []int
}

// layOutTree unfolds the branches to the wanted nodes, then the rest level by level, for as long
// as the tips fit in w columns.
func layOutTree(nodes []engine.TreeNode, wanted []int, levels, w int) *treeLayout {
	n := len(nodes)
	l := &treeLayout{nodes: nodes, children: make([]int, n), unfolded: make([]bool, n), column: make([]int, n), tips: 1}
	byLevel := make([][]int, levels)
	for i := 1; i < n; i++ {
		parent := nodes[i].Parent
		l.children[parent]++
		if l.children[parent] == 1 && nodes[i].Depth < levels {
			byLevel[nodes[i].Depth] = append(byLevel[nodes[i].Depth], parent)
		}
	}
	for _, i := range wanted {
		for _, above := range branchTo(nodes, i) {
			if nodes[above].Depth+1 < levels {
				l.unfold(above, w)
			}
		}
	}
	for _, i := range slices.Concat(byLevel...) {
		l.unfold(i, w/2)
	}
	l.place(w)
	return l
}

// branchTo lists the nodes from the root down to i; none if i is −1.
func branchTo(nodes []engine.TreeNode, i int) (branch []int) {
	for ; i >= 0; i = nodes[i].Parent {
		branch = append(branch, i)
	}
	slices.Reverse(branch)
	return branch
}

func (l *treeLayout) drawn(i int) bool { return i == 0 || l.unfolded[l.nodes[i].Parent] }

func (l *treeLayout) unfold(i, mostTips int) {
	if more := l.children[i] - 1; more >= 0 && l.drawn(i) && !l.unfolded[i] && l.tips+more <= mostTips {
		l.unfolded[i], l.tips = true, l.tips+more
	}
}

// place spreads the tips evenly, and puts each parent over its middle child or between the middle two.
func (l *treeLayout) place(w int) {
	w, margin := min(w, 12*l.tips), max(w-12*l.tips, 0)/2
	tip, below := l.tips, make([][]int, len(l.nodes))
	for i := len(l.nodes) - 1; i >= 0; i-- {
		if !l.drawn(i) {
			continue
		}
		if n := len(below[i]); n > 0 {
			l.column[i] = (below[i][n/2] + below[i][(n-1)/2]) / 2
		} else {
			tip--
			l.column[i] = margin + (2*tip+1)*w/(2*l.tips)
		}
		if parent := l.nodes[i].Parent; parent >= 0 {
			below[parent] = append(below[parent], l.column[i])
		}
	}
	for i := range l.nodes {
		if !l.drawn(i) {
			l.column[i] = l.column[l.nodes[i].Parent]
		}
	}
}

// levelRows shares out the rows among a tree's levels: the top ones get one or more each, and the
// deep ones share the rest.
type levelRows struct {
	// single levels take pitch rows each, and each row below them sums up so many levels.
	single, pitch, shared int
}

func shareRows(levels, rows int) levelRows {
	if levels <= rows {
		return levelRows{levels, min(max((rows-1)/max(levels-1, 1), 1), 4), 1}
	}
	summaries := min(max(rows/4, 1), levels-rows)
	single := rows - summaries
	return levelRows{single, 1, (levels - single + summaries - 1) / summaries}
}

func (r levelRows) row(depth int) int {
	if depth < r.single {
		return depth * r.pitch
	}
	return r.single + (depth-r.single)/r.shared
}
