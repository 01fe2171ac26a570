package tree

import (
	"math"

	"github.com/vernier/vernier/engine"
)

// SOO is simultaneous optimistic optimisation (Munos, 2011).
var SOO = engine.Spec{
	Name: "soo", Summary: "cuts the best cell of every size; no model, for cheap and exact measurements",
	Abilities: abilities,
	Settings:  []engine.Setting{childrenSetting("3"), depthSetting("2")},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return newMethod(task, s.Number("children", 3), func(t *tree) {
			t.Why = "cut the best cell of its size"
			sweep(t, s.Number("depth", 2), t.measureChildren)
		})
	},
}

func depthSetting(byDefault string) engine.Setting {
	return engine.Setting{
		Key: "depth", Default: byDefault, Min: 0.1, Max: 1000,
		Help: "how deep the tree may go after n cuts, in multiples of the paper's sqrt(n); more refines sooner",
	}
}

// sweep is algorithm 2 of the BaMSOO paper, with h_max(n) = depth·√n. Evaluate gives values to the
// children that start at first.
func sweep(t *tree, depth float64, evaluate func(first int32)) {
	var leaves tiers
	leaves.add(t, 0)
	for n := 1; ; {
		t.trace.beginSweep()
		rival := math.Inf(1)
		// A tree that is full down to h_max has nothing to expand there: the sweep then goes deeper.
		for h := 0; h < len(leaves) && (float64(h*h) <= depth*depth*float64(n) || len(t.trace.chosen) == 0); h++ {
			if len(leaves[h]) == 0 || leaves[h][0].key >= rival {
				continue
			}
			best := leaves[h].pop()
			t.trace.choose(best.node).Rival = rival
			first := t.cutLongest(best.node)
			evaluate(first)
			for i := range t.children {
				leaves.add(t, first+i)
			}
			rival = best.key
			n++
		}
		if len(t.trace.chosen) == 0 {
			return
		}
	}
}
