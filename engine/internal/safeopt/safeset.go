package safeopt

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// lattice is the grid. It passes through the start, so that the safe set can grow from there.
type lattice struct {
	free []int
	// axes holds the increasing coordinates along each free knob.
	axes [][]float64
}

type node [mostKnobs]int

func newLattice(task engine.Task, points int) lattice {
	l := lattice{free: task.Box.Free()}
	for _, i := range l.free {
		v, low, high := &task.Space[i], task.Box.Low[i], task.Box.High[i]
		through, spacing := low, (high-low)/float64(points-1)
		if task.Start != nil {
			through = min(max(task.Start[i], low), high)
		}
		var axis []float64
		for k := -points; k <= points; k++ {
			u := min(max(through+float64(k)*spacing, low), high)
			if v.Count() > 0 {
				u = v.Encode(v.Decode(u))
			}
			axis = append(axis, u)
		}
		l.axes = append(l.axes, slices.Compact(axis))
	}
	return l
}

func (l lattice) nearest(x []float64) (n node) {
	for a, axis := range l.axes {
		for k, u := range axis {
			if math.Abs(u-x[l.free[a]]) < math.Abs(axis[n[a]]-x[l.free[a]]) {
				n[a] = k
			}
		}
	}
	return n
}

func (l lattice) point(n node, fixed []float64) []float64 {
	x := slices.Clone(fixed)
	for a, i := range l.free {
		x[i] = l.axes[a][n[a]]
	}
	return x
}

// cell is a point of the safe set.
type cell struct {
	x           []float64
	objective   engine.Belief
	uncertainty float64
	// expander is true if the next point is not known to be safe but could be.
	expander bool
}

// mostCells bounds the work of one step. A larger safe set is walked in longer strides.
const mostCells = 1500

// safeSet returns the safe points that are connected to the incumbent.
func (m *method) safeSet(ctx context.Context) ([]cell, error) {
	for stride := 1; ctx.Err() == nil; stride *= 2 {
		if cells := m.flood(stride); len(cells) <= mostCells {
			return cells, nil
		}
	}
	return nil, ctx.Err()
}

// flood spreads from the incumbent ring by ring, and gives up once it has more than mostCells.
func (m *method) flood(stride int) (cells []cell) {
	ring := []node{m.lattice.nearest(m.Incumbent.X)}
	reachedFrom := map[node]int{ring[0]: -1}
	for len(ring) > 0 && len(cells) <= mostCells {
		points := make([][]float64, len(ring))
		for j, n := range ring {
			points[j] = m.lattice.point(n, m.task.Box.Low)
		}
		f := m.Forecast(points...)
		var next []node
		for j, n := range ring {
			if from := reachedFrom[n]; !m.allowed(f, j) {
				if from >= 0 && m.hopeful(f, j) {
					cells[from].expander = true
				}
				continue
			}
			cells = append(cells, cell{x: points[j], objective: f.Objective(j), uncertainty: f.Uncertainty(j)})
			for _, neighbour := range m.lattice.neighbours(n, stride) {
				if _, seen := reachedFrom[neighbour]; !seen {
					reachedFrom[neighbour], next = len(cells)-1, append(next, neighbour)
				}
			}
		}
		ring = next
	}
	return cells
}

func (l lattice) neighbours(n node, stride int) (nodes []node) {
	for a, axis := range l.axes {
		step := max(stride*len(axis)/max(len(slices.MaxFunc(l.axes, func(p, q []float64) int { return len(p) - len(q) })), 1), 1)
		for _, k := range []int{n[a] - step, n[a] + step} {
			if neighbour := n; k >= 0 && k < len(axis) {
				neighbour[a] = k
				nodes = append(nodes, neighbour)
			}
		}
	}
	return nodes
}
