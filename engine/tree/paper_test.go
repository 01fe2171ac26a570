package tree

import (
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
)

// These tests follow the BaMSOO paper (Wang et al., 2014) and the GP-OO paper (Grosse et al., 2023), by
// section. Each algorithm box is written out plainly on one knob, and must measure the same points.

type cell struct {
	x, value float64
	depth    int
}

// halves measures the two children of a cell.
func (c cell) halves(measured *[]float64) (children []cell) {
	for _, side := range []float64{-1, 1} {
		x := c.x + side*math.Pow(2, -float64(c.depth+2))
		children, *measured = append(children, cell{x, ripples([]float64{x}), c.depth + 1}), append(*measured, x)
	}
	return children
}

func root() (leaves []cell, measured []float64) {
	return []cell{{x: 0.5, value: ripples([]float64{0.5})}}, []float64{0.5}
}

// lowestBy returns the index of the leaf with the lowest finite key, or −1.
func lowestBy(leaves []cell, key func(cell) float64) int {
	best, lowest := -1, math.Inf(1)
	for i, c := range leaves {
		if key(c) < lowest {
			best, lowest = i, key(c)
		}
	}
	return best
}

func expectPoints(t *testing.T, v variant, want []float64) {
	t.Helper()
	if got := slices.Concat(drive(t, v.on(t, cube(1)), len(want), ripples)...); !slices.Equal(got, want) {
		t.Errorf("measured %v, want %v", got, want)
	}
}

// BaMSOO paper, section 3.
func TestAlgorithm2SOOCutsEachDepthsBestLeafIfItBeatsThoseAbove(t *testing.T) {
	leaves, want := root()
	for n := 1; n < 30; {
		rival := math.Inf(1)
		for h := 0; float64(h) <= 2*math.Sqrt(float64(n)); h++ {
			i := lowestBy(leaves, func(c cell) float64 {
				if c.depth != h {
					return math.Inf(1)
				}
				return c.value
			})
			if i >= 0 && leaves[i].value < rival {
				rival, n = leaves[i].value, n+1
				leaves = slices.Replace(leaves, i, i+1, leaves[i].halves(&want)...)
			}
		}
	}
	expectPoints(t, variant{SOO, engine.Settings{"children": "2", "depth": "2"}}, want)
}

// BaMSOO paper, section 4: lines 11 to 17, with B_N = √(2 log(π²N²/6η)).
func TestAlgorithm3BaMSOOMeasuresANodeOnlyIfItsBoundReachesTheRecord(t *testing.T) {
	m, judged := variant{BaMSOO, nil}.on(t, cube(2)), 0
	for range 60 {
		if _, err := m.Ask(t.Context()); err != nil {
			t.Fatal(err)
		}
		tree, evaluated := view(t, m), 0.0
		for _, node := range tree.Nodes {
			if node.State != engine.NodePending {
				evaluated++
			}
			if node.State == engine.NodeSkipped && node.Value <= tree.Nodes[tree.Best].Value {
				t.Fatalf("the skipped node %v has the value %g, which beats the record", node.X, node.Value)
			}
		}
		if c := tree.Choice; engine.Finite(c.Belief.Mean) && !c.Forced {
			judged++
			want := math.Sqrt(2 * math.Log(math.Pow(math.Pi*(evaluated+1), 2)/(6*0.05)))
			if math.Abs(c.Beta-want) > 1e-12 || c.Belief.Mean-want*c.Belief.SD > c.Record {
				t.Fatalf("node %g: %+v, want a band of %g", evaluated+1, c, want)
			}
		}
		drive(t, m, 1, branin)
	}
	if judged < 30 {
		t.Errorf("the model judged only %d nodes", judged)
	}
}

// GP-OO paper, algorithm 1 with the utility of section 3.4 and the regular partition of section 3.3.
func TestAlgorithm1GPOOCutsTheLeafWithTheBestUtility(t *testing.T) {
	const beta, lengthscale = 4, 0.1
	leaves, want := root()
	for range 30 {
		i := lowestBy(leaves, func(c cell) float64 {
			r := math.Pow(2, -float64(c.depth+1)) / lengthscale
			return c.value - math.Sqrt(beta*(2-2*math.Exp(-r*r/2)))
		})
		leaves = slices.Replace(leaves, i, i+1, leaves[i].halves(&want)...)
	}
	expectPoints(t, variant{GPOO, engine.Settings{"beta": "4", "lengthscale": "0.1", "scale": "1"}}, want)
}

// GP-OO paper, proposition 1: the mean regret of all measurements tends to 0.
func TestProposition1GPOOHasNoRegretInTheLimit(t *testing.T) {
	xs := drive(t, variant{GPOO, nil}.on(t, cube(2)), 8000, branin)
	mean := func(n int) (regret float64) {
		for _, x := range xs[:n] {
			regret += (branin(x) - braninMinimum) / float64(n)
		}
		return regret
	}
	if early, middle, late := mean(80), mean(800), mean(8000); middle > early/2 || late > middle/2 {
		t.Errorf("the mean regret goes %g, %g, %g", early, middle, late)
	}
}
