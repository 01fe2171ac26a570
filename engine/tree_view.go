package engine

// Tree is a search tree, cut to a size that can be drawn. Like all values of the engine, its values are
// minimised: the papers' upper bounds are lower bounds here, and Objective.Orient turns them back.
// A number that does not apply is NaN.
type Tree struct {
	// Knobs holds the index in Task.Space of each coordinate of a node. Fixed knobs have none.
	Knobs []int
	// Levels counts the whole tree, by depth.
	Levels []TreeLevel
	// Nodes holds the oldest nodes and the branches to the best and the chosen ones: a few thousand at
	// most, depth first, children from low to high. A node comes with all its children or none, so
	// those that are not Open tile the box.
	Nodes []TreeNode
	// Best indexes the lowest measured node; −1 if there is none in Nodes.
	Best int
	// Sweep counts the passes down the levels, from 1; 0 if the method takes one leaf at a time.
	Sweep  int
	Choice TreeChoice
}

// TreeLevel counts the nodes at one depth.
type TreeLevel struct {
	Nodes, Expanded, Skipped int
	// Chosen is true if this sweep has expanded a leaf here.
	Chosen bool
}

// NodeState says where a node's value comes from.
type NodeState uint8

// The states of a node.
const (
	// NodePending waits for its value.
	NodePending NodeState = iota
	NodeMeasured
	// NodeInherited shares its parent's point and measurement.
	NodeInherited
	// NodeSkipped was never measured. Its value is the model's pessimistic bound, not a result.
	NodeSkipped
	// NodeFailed gave no objective, was rejected, or crossed a limit.
	NodeFailed
)

// TreeNode is a cell and the point that stands for it, in the task's unit cube.
type TreeNode struct {
	// Parent indexes Tree.Nodes; it is −1 for the root.
	Parent, Depth int
	Low, High, X  []float64
	State         NodeState
	Value         float64
	// Bound is the lowest value that DOO or GP-OO thinks possible in the cell (GP-OO paper, Figure 1).
	Bound float64
	// Expanded nodes have children. Open ones have them in Tree.Nodes.
	Expanded, Open bool
	// Chosen marks the leaves that this sweep has expanded, or the last leaf if there are no sweeps.
	Chosen bool
}

// TreeChoice holds the numbers behind the last expansion.
type TreeChoice struct {
	// Node indexes the expanded leaf in Tree.Nodes; −1 if it is not there. Depth and Value are that
	// leaf's, and Knob is the index in Task.Space of the knob that it was cut along.
	Node, Depth, Knob int
	Value             float64
	// Rival is what the leaf had to beat: in SOO and BaMSOO the value of the leaf that this sweep
	// expanded before, in DOO and GP-OO the next leaf's bound.
	Rival float64
	// Bound is Value − Scale·Width. In GP-OO, Scale is the objective's deviation and Width is √Beta·Δ;
	// in DOO, they are the Lipschitz constant and a power of the cell's radius; in DIRECT, the steepest
	// slope under which the cell could be best, and its radius.
	Bound, Scale, Width float64
	// Beta is GP-OO's β, or the width of BaMSOO's band in deviations.
	Beta float64
	// Belief is BaMSOO's about the child that it measures. Mean − Beta·SD reaches Record, the best value
	// so far, unless the child is Forced on it after too many Skips since the last measurement.
	Belief Belief
	Record float64
	Skips  int
	Forced bool
}
