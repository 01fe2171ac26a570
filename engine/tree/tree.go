// Package tree holds the methods that search a tree of ever smaller cells: SOO, DOO, BaMSOO, GP-OO and
// DIRECT. The papers maximise; the code minimises.
package tree

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// tree is stored flat, in order of creation. A node's children are neighbours.
type tree struct {
	*sequence.Run
	children int32
	nodes    []node
	// points holds each node's point, one after another.
	points []float64
	shapes []shape
	// regular holds, by depth, the shape that cutting the longest side gives.
	regular []int32
	levels  []engine.TreeLevel
	// best is the lowest measured node, or none.
	best  int32
	trace trace
}

type node struct {
	value                       float64
	parent, child, depth, shape int32
	state                       engine.NodeState
}

const none = -1

// shape is a cell's extent around its point.
type shape struct {
	sides []float64
	// offset leads from the point to the cell's middle; nil if they are the same.
	offset []float64
	// longest is the axis to cut, or none if the cell is as small as cells get.
	longest int
	// radius is the half-diagonal along the axes that can still be cut.
	radius float64
	// width is how far below its point's value the cell may reach, for DOO and GP-OO; 0 until needed.
	width float64
}

// finest is the side below which a cell's children could not be told apart.
const finest = 8 * sequence.Resolution

// plant measures the root.
func (t *tree) plant(run *sequence.Run) {
	t.Run, t.best = run, none
	t.regular = []int32{t.addShape(slices.Repeat([]float64{1}, t.Dim), nil)}
	t.add(none, slices.Repeat([]float64{0.5}, t.Dim), t.regular[0])
	t.Why = "measure the middle of the box"
	t.settle(0, t.Measure(t.point(0)))
}

func (t *tree) point(i int32) []float64 { return t.points[int(i)*t.Dim:][:t.Dim:t.Dim] }

func (t *tree) shape(i int32) *shape { return &t.shapes[t.nodes[i].shape] }

func (t *tree) divisible(i int32) bool { return t.shape(i).longest != none }

// cuttable reports whether a side may hold more than one setting.
func (t *tree) cuttable(axis int, side float64) bool {
	return side > max(t.Spacing[axis]*(1+1e-9), finest)
}

func (t *tree) addShape(sides, offset []float64) int32 {
	s := shape{sides: sides, offset: offset, longest: none}
	for axis, side := range sides {
		if !t.cuttable(axis, side) {
			continue
		}
		s.radius += side * side / 4
		if s.longest == none || side > sides[s.longest] {
			s.longest = axis
		}
	}
	s.radius = math.Sqrt(s.radius)
	t.shapes = append(t.shapes, s)
	return int32(len(t.shapes) - 1)
}

// narrowed adds the shape of the children that a cut along an axis gives.
func (t *tree) narrowed(parent int32, axis int) int32 {
	sides := slices.Clone(t.shapes[parent].sides)
	sides[axis] /= float64(t.children)
	return t.addShape(sides, nil)
}

func (t *tree) regularShape(depth int32) int32 {
	for int(depth) >= len(t.regular) {
		last := t.regular[len(t.regular)-1]
		t.regular = append(t.regular, t.narrowed(last, t.shapes[last].longest))
	}
	return t.regular[depth]
}

// add appends a pending node, with a copy of the point.
func (t *tree) add(parent int32, point []float64, shape int32) int32 {
	i, depth := int32(len(t.nodes)), int32(0)
	if parent != none {
		p := &t.nodes[parent]
		depth = p.depth + 1
		if p.child == none {
			p.child = i
			t.levels[p.depth].Expanded++
		}
	}
	t.nodes = append(t.nodes, node{parent: parent, child: none, depth: depth, shape: shape})
	t.points = append(t.points, point...)
	if int(depth) == len(t.levels) {
		t.levels = append(t.levels, engine.TreeLevel{})
	}
	t.levels[depth].Nodes++
	return i
}

// cut gives a leaf its children, in equal parts along an axis, and returns the first. A middle child
// takes over its parent's measurement; the others are pending.
func (t *tree) cut(parent int32, axis int, shape int32) int32 {
	first, side := int32(len(t.nodes)), t.shapes[shape].sides[axis]
	for k := range t.children {
		child, shift := t.add(parent, t.point(parent), shape), float64(2*k+1-t.children)/2
		t.point(child)[axis] += shift * side
		if shift == 0 {
			t.inherit(child)
		}
	}
	t.trace.axis = axis
	return first
}

// cutLongest is the regular partition.
func (t *tree) cutLongest(parent int32) int32 {
	shape := t.regularShape(t.nodes[parent].depth + 1)
	return t.cut(parent, t.shape(parent).longest, shape)
}

func (t *tree) inherit(i int32) {
	n := &t.nodes[i]
	switch p := &t.nodes[n.parent]; p.state {
	case engine.NodeMeasured, engine.NodeInherited:
		n.value, n.state = p.value, engine.NodeInherited
	case engine.NodeFailed:
		n.value, n.state = p.value, engine.NodeFailed
	}
}

// settle records a node's measurement.
func (t *tree) settle(i int32, y float64) {
	n := &t.nodes[i]
	n.value, n.state = y, engine.NodeMeasured
	if !sequence.Usable(y) {
		n.state = engine.NodeFailed
	} else if t.best == none || y < t.nodes[t.best].value {
		t.best = i
	}
}

// measureChildren measures the pending ones among the children that start at first.
func (t *tree) measureChildren(first int32) {
	pending, batch := make([]int32, 0, 3), make([][]float64, 0, 3)
	for i := first; i < first+t.children; i++ {
		if t.nodes[i].state == engine.NodePending {
			pending, batch = append(pending, i), append(batch, t.point(i))
		}
	}
	for k, y := range t.MeasureAll(batch) {
		t.settle(pending[k], y)
	}
}
