package tree

import (
	"math"

	"github.com/vernier/vernier/engine/internal/sequence"
)

// optimist is the optimistic principle (GP-OO paper, algorithm 1): always expand the leaf with the
// lowest value − scale·width.
type optimist struct {
	*tree
	// split gives a leaf its children and returns the first.
	split func(parent int32) int32
	// width depends on a node's shape only.
	width func(i int32) float64
	// estimate returns the scale, or 0 while the values say nothing about it.
	estimate func() float64

	leaves heap
	// Keys count from origin in units of scale, which keeps their digits whatever the objective's
	// units. Worst is the key of the worst usable value.
	origin, scale, worst float64
}

func (o *optimist) search() {
	o.Why = "cut the cell with the most hopeful bound"
	o.rescale()
	o.enqueue(0)
	for due := 0; len(o.leaves) > 0; {
		// Rescaling takes O(N), so it waits until the tree has grown by a share.
		if n := len(o.nodes); n >= due {
			o.rescale()
			due = n + max(min(n/8, 64), n/2-512)
		}
		best := o.leaves.pop()
		o.explain(best)
		first := o.split(best.node)
		o.measureChildren(first)
		for i := range o.children {
			o.enqueue(first + i)
		}
	}
}

func (o *optimist) enqueue(i int32) {
	if o.divisible(i) {
		o.leaves.push(leaf{o.key(i), i})
	}
}

func (o *optimist) key(i int32) float64 {
	s, y := o.shape(i), o.nodes[i].value
	if s.width == 0 {
		s.width = o.width(i)
	}
	if !sequence.Usable(y) {
		return o.worst + 0.1*y/sequence.Failed - s.width
	}
	return (y-o.origin)/o.scale - s.width
}

func (o *optimist) rescale() {
	low, high := o.Span()
	o.trace.scale = o.estimate()
	// Among equal values any scale gives the same order. This one lets the first that differs stand out.
	o.origin, o.scale = low, o.trace.scale
	if !(o.scale > 0) {
		o.scale = max(high-low, 1e-100)
	}
	o.worst = (high - low) / o.scale
	for k := range o.leaves {
		o.leaves[k].key = o.key(o.leaves[k].node)
	}
	o.leaves.reorder()
}

func (o *optimist) explain(best leaf) {
	o.trace.chosen = o.trace.chosen[:0]
	c := o.trace.choose(best.node)
	c.Scale, c.Width, c.Rival = o.trace.scale, o.shape(best.node).width, math.NaN()
	if len(o.leaves) > 0 {
		c.Rival = o.origin + o.scale*o.leaves[0].key
	}
}
