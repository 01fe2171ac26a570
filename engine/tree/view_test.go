package tree

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestViewTilesTheBoxAndTellsTheTruth(t *testing.T) {
	for _, v := range variants {
		m := v.on(t, cube(2))
		drive(t, m, 80, ripples)
		tree, area := view(t, m), 0.0
		for i, n := range tree.Nodes {
			if !n.Open {
				area += (n.High[0] - n.Low[0]) * (n.High[1] - n.Low[1])
			}
			if i > 0 && (!tree.Nodes[n.Parent].Open || tree.Nodes[n.Parent].Depth != n.Depth-1) || !(engine.Box{Low: n.Low, High: n.High}).Contains(n.X) {
				t.Fatalf("%v: node %d is out of place", v, i)
			}
			if (n.State == engine.NodeMeasured || n.State == engine.NodeInherited) && math.Abs(n.Value-ripples(n.X)) > 1e-8 {
				t.Fatalf("%v: node %d has value %g, not %g", v, i, n.Value, ripples(n.X))
			}
		}
		if math.Abs(area-1) > 1e-9 {
			t.Errorf("%v: the cells cover %g of the box", v, area)
		}
		if chosen := tree.Nodes[tree.Choice.Node]; !chosen.Chosen || chosen.Value != tree.Choice.Value || tree.Nodes[tree.Best].State != engine.NodeMeasured {
			t.Errorf("%v: choice %+v, best %+v", v, tree.Choice, tree.Nodes[tree.Best])
		}
	}
}

func TestChosenLeafHasTheLowestBound(t *testing.T) {
	for _, spec := range []engine.Spec{DOO, GPOO} {
		m := variant{spec: spec}.on(t, cube(2))
		drive(t, m, 101, ripples)
		tree := view(t, m)
		next := math.Inf(1)
		for _, n := range tree.Nodes {
			if !n.Expanded && n.Parent != tree.Choice.Node {
				next = min(next, n.Bound)
			}
		}
		if c := tree.Choice; !(c.Bound <= next && math.Abs(c.Rival-next) < 1e-12) {
			t.Errorf("%s: chose %+v, and the next bound is %g", spec.Name, c, next)
		}
	}
}

func TestLookingChangesNothing(t *testing.T) {
	for _, v := range variants {
		want, watched := drive(t, v.on(t, cube(2)), 40, ripples), v.on(t, cube(2))
		for i := range want {
			view(t, watched)
			got := drive(t, watched, 1, func(x []float64) float64 { view(t, watched); return ripples(x) })
			if !slices.Equal(got[0], want[i]) {
				t.Fatalf("%v differs at step %d", v, i)
			}
		}
	}
}

func TestViewOfALargeTreeIsSmall(t *testing.T) {
	m := variant{spec: SOO}.on(t, cube(3))
	drive(t, m, 30_000, ripples)
	tree, total := view(t, m), 0
	for _, level := range tree.Levels {
		total += level.Nodes
	}
	if total < 45_000 || len(tree.Nodes) > 4200 || tree.Best < 0 || tree.Choice.Node < 0 {
		t.Errorf("%d of %d nodes, best %d, choice %d", len(tree.Nodes), total, tree.Best, tree.Choice.Node)
	}
}

func BenchmarkView(b *testing.B) {
	m := variant{spec: SOO}.on(b, cube(2))
	drive(b, m, 100_000, ripples)
	for b.Loop() {
		view(b, m)
	}
}

func TestViewShowsEachResultAtOnce(t *testing.T) {
	for _, spec := range []engine.Spec{SOO, DOO, GPOO} {
		m, lowest := variant{spec: spec}.on(t, cube(2)), math.Inf(1)
		for step := 1; step <= 30; step++ {
			lowest = min(lowest, ripples(drive(t, m, 1, ripples)[0]))
			tree, measured := view(t, m), 0
			for _, n := range tree.Nodes {
				if n.State == engine.NodeMeasured {
					measured++
				}
			}
			if best := tree.Nodes[tree.Best].Value; measured != step || best != lowest {
				t.Fatalf("%s after %d results: %d measured nodes, best %g, not %g", spec.Name, step, measured, best, lowest)
			}
		}
	}
}
