package tree

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// trace is what a search leaves for the view.
type trace struct {
	sweep int
	// chosen holds the leaves that this sweep has expanded, the last along axis.
	chosen []int32
	axis   int
	choice engine.TreeChoice
	// scale turns a shape's width into a bound; NaN for a method without bounds.
	scale float64
	// beta, unless nil, gives a node's β.
	beta func(i int32) float64
}

func newTrace() trace {
	nan := math.NaN()
	return trace{scale: nan, choice: engine.TreeChoice{
		Node: none, Value: nan, Rival: nan, Bound: nan, Scale: nan, Width: nan, Beta: nan,
		Belief: engine.Belief{Mean: nan, SD: nan}, Record: nan,
	}}
}

func (t *trace) beginSweep() {
	t.sweep++
	t.chosen = t.chosen[:0]
}

// choose notes a leaf, and returns the place for the reasons.
func (t *trace) choose(i int32) *engine.TreeChoice {
	t.chosen = append(t.chosen, i)
	return &t.choice
}

// Tree implements engine.TreeViewer. Its cost does not grow with the number of nodes.
func (m *method) Tree(ctx context.Context) (*engine.Tree, error) {
	t := m.tree
	if err := m.CatchUp(ctx); err != nil || len(t.nodes) == 0 {
		return nil, err
	}
	room := min(max(1<<14/t.Dim, 32), 1024)
	v := viewer{tree: t, oldest: int32(room), opened: map[int32]bool{}, view: &engine.Tree{
		Knobs: t.Knobs, Levels: slices.Clone(t.levels), Best: none, Sweep: t.trace.sweep, Choice: t.trace.choice,
	}}
	v.describeChoice()
	for k, i := range slices.Backward(t.trace.chosen) {
		v.view.Levels[t.nodes[i].depth].Chosen = true
		v.open(i, room)
		if k == len(t.trace.chosen)-1 {
			v.open(t.best, room)
		}
	}
	v.visit(0, none)
	for _, at := range v.arrived {
		if nodes, best := v.view.Nodes, v.view.Best; t.best == none || nodes[at].Value < t.nodes[t.best].value && (best == none || nodes[at].Value < nodes[best].Value) {
			v.view.Best = at
		}
	}
	return v.view, nil
}

type viewer struct {
	*tree
	view *engine.Tree
	// A node's children are shown if the first is among the oldest, or if it is in opened.
	oldest int32
	opened map[int32]bool
	// arrived indexes the nodes of the view that are measured, though the search waits for their siblings.
	arrived []int
}

// open shows the branch down to a node's children, or as much of its top as there is room for.
func (v *viewer) open(i int32, room int) {
	var branch []int32
	for ; i != none && !v.opened[i]; i = v.nodes[i].parent {
		branch = append(branch, i)
	}
	for _, i := range slices.Backward(branch) {
		if len(v.opened) < room {
			v.opened[i] = true
		}
	}
}

func (v *viewer) describeChoice() {
	if len(v.trace.chosen) == 0 {
		return
	}
	last := v.trace.chosen[len(v.trace.chosen)-1]
	c, n := &v.view.Choice, v.nodes[last]
	if v.trace.beta != nil {
		c.Beta = v.trace.beta(last)
	}
	c.Depth, c.Knob, c.Value = int(n.depth), v.Knobs[v.trace.axis], shown(n.value)
	c.Rival, c.Scale = shown(c.Rival), shown(c.Scale)
	c.Bound = c.Value - c.Scale*c.Width
}

// shown hides the stand-ins for failures and for infinity.
func shown(y float64) float64 {
	if sequence.Usable(y) {
		return y
	}
	return math.NaN()
}

func (v *viewer) visit(i int32, parent int) {
	n, at := v.nodes[i], len(v.view.Nodes)
	out := engine.TreeNode{
		Parent: parent, Depth: int(n.depth), State: n.state, Value: shown(n.value), Expanded: n.child != none,
		Open: n.child != none && (n.child < v.oldest || v.opened[i]),
	}
	if n.state == engine.NodePending {
		out.State, out.Value = v.pending(i, at)
	}
	out.Bound = out.Value - v.trace.scale*v.shape(i).width
	out.Low, out.High, out.X = v.cell(i)
	if k := slices.Index(v.trace.chosen, i); k >= 0 {
		out.Chosen = true
		if k == len(v.trace.chosen)-1 {
			v.view.Choice.Node = at
		}
	}
	if i == v.best {
		v.view.Best = at
	}
	v.view.Nodes = append(v.view.Nodes, out)
	for k := int32(0); out.Open && k < v.children; k++ {
		v.visit(n.child+k, at)
	}
}

// pending looks for a result that the search has not taken yet.
func (v *viewer) pending(i int32, at int) (engine.NodeState, float64) {
	switch y, ok := v.Arrived(v.point(i)); {
	case !ok:
		return engine.NodePending, math.NaN()
	case !sequence.Usable(y):
		return engine.NodeFailed, math.NaN()
	default:
		v.arrived = append(v.arrived, at)
		return engine.NodeMeasured, y
	}
}

func (v *viewer) cell(i int32) (low, high, x []float64) {
	middle, point := v.middle(i), v.point(i)
	low, high, x = make([]float64, v.Dim), make([]float64, v.Dim), make([]float64, v.Dim)
	for axis, side := range v.shape(i).sides {
		low[axis], high[axis] = v.Coordinate(axis, middle[axis]-side/2), v.Coordinate(axis, middle[axis]+side/2)
		x[axis] = v.Coordinate(axis, point[axis])
	}
	return low, high, x
}

// middle returns a new slice with the middle of a node's cell.
func (t *tree) middle(i int32) []float64 {
	middle := slices.Clone(t.point(i))
	if offset := t.shape(i).offset; offset != nil {
		floats.Add(middle, offset)
	}
	return middle
}
