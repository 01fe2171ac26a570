package tree

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// DIRECT is dividing rectangles (Jones, Perttunen and Stuckman, 1993).
var DIRECT = engine.Spec{
	Name: "direct", Summary: "cuts every cell that could be best under some slope; no model, for exact measurements",
	Abilities: abilities,
	Settings: []engine.Setting{
		{Key: "epsilon", Default: "1e-5", Max: 1, Help: "least gain worth a cut, as a share of the gap between the median and the best value"},
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return newMethod(task, 3, func(t *tree) { (&direct{tree: t, epsilon: s.Number("epsilon", 1e-5)}).search() })
	},
}

// direct always cuts longest sides, so cells of one depth have one size.
type direct struct {
	*tree
	epsilon float64
	leaves  tiers
	// median is that of the measured values; it is worked out again when the tree has due nodes.
	median float64
	due    int
}

// candidate is the best cell of one size, and the steepest slope under which it is the best of all.
type candidate struct {
	depth                int
	node                 int32
	radius, value, slope float64
}

func (d *direct) search() {
	d.Why = "cut a cell that could be best under some slope"
	d.leaves.add(d.tree, 0)
	for chosen := d.potentiallyOptimal(); len(chosen) > 0; chosen = d.potentiallyOptimal() {
		d.trace.beginSweep()
		for _, c := range chosen {
			d.leaves[c.depth].pop()
		}
		for _, c := range slices.Backward(chosen) {
			choice := d.trace.choose(c.node)
			choice.Scale, choice.Width = c.slope, c.radius
			d.divide(c.node)
		}
	}
}

// potentiallyOptimal is definition 4.1: the lower right convex hull of size against value, from the
// largest cell down, as far as it promises a gain worth having.
func (d *direct) potentiallyOptimal() []candidate {
	var hull []candidate
	for depth, tier := range d.leaves {
		if len(tier) == 0 {
			continue
		}
		shape := d.regularShape(int32(depth))
		c := candidate{depth, tier[0].node, d.shapes[shape].radius, d.Tame(tier[0].key), math.Inf(1)}
		if len(hull) > 0 && c.value >= hull[len(hull)-1].value {
			continue
		}
		for ; len(hull) > 0; hull = hull[:len(hull)-1] {
			last := hull[len(hull)-1]
			c.slope = (last.value - c.value) / (last.radius - c.radius)
			if c.slope <= last.slope {
				break
			}
		}
		hull = append(hull, c)
	}
	record, _ := d.Span()
	gain := d.epsilon * max(d.typical()-record, 0)
	return slices.DeleteFunc(hull, func(c candidate) bool { return c.slope*c.radius < c.value-record+gain })
}

// typical is the median value. Unlike the paper's |f_min|, its gap to the best does not depend on
// where the objective's zero lies (Finkel and Kelley, 2006).
func (d *direct) typical() float64 {
	if n := len(d.nodes); n >= d.due {
		var values []float64
		for i := 0; i < n; i += 3*(n/4096) + 1 {
			if y := d.nodes[i].value; d.nodes[i].state != engine.NodeInherited && sequence.Usable(y) {
				values = append(values, y)
			}
		}
		slices.Sort(values)
		if len(values) > 0 {
			d.median, d.due = values[len(values)/2], n+n/8
		}
	}
	return d.median
}

// divide measures a third of the way out along each longest side, then cuts the axes in order of
// their best value, so that the best points get the largest cells.
func (d *direct) divide(parent int32) {
	type trial struct {
		axis         int
		below, above float64
	}
	var trials []trial
	var batch [][]float64
	s := *d.shape(parent)
	for axis, side := range s.sides {
		if side == s.sides[s.longest] && d.cuttable(axis, side) {
			below, above := slices.Clone(d.point(parent)), slices.Clone(d.point(parent))
			below[axis] -= side / 3
			above[axis] += side / 3
			trials, batch = append(trials, trial{axis: axis}), append(batch, below, above)
		}
	}
	d.trace.axis = s.longest
	values := d.MeasureAll(batch)
	for k := range trials {
		trials[k].below, trials[k].above = values[2*k], values[2*k+1]
	}
	slices.SortStableFunc(trials, func(a, b trial) int { return cmp.Compare(min(a.below, a.above), min(b.below, b.above)) })
	for _, trial := range trials {
		first := d.cut(parent, trial.axis, d.narrowed(d.nodes[parent].shape, trial.axis))
		d.settle(first, trial.below)
		d.settle(first+2, trial.above)
		d.leaves.add(d.tree, first)
		d.leaves.add(d.tree, first+2)
		parent = first + 1
	}
	d.leaves.add(d.tree, parent)
}
