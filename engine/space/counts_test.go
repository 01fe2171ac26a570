package space

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

// atMost is the rule that no more than k of the first knobs differ from 0.
func atMost(k, knobs int) Rule {
	r := linear("count", AtMostZero, 0, make([]float64, knobs)...)
	r.Weights, r.Eval = nil, func(x []float64) float64 { return float64(floats.Count(func(v float64) bool { return v != 0 }, x) - k) }
	return r
}

// The nearest point with k knobs on keeps the k that are farthest from 0.
func TestAtMostKOfNKeepsTheLargest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		low := rapid.SampledFrom([]int{0, -100}).Draw(t, "low")
		sizes := rapid.SliceOfNDistinct(rapid.IntRange(low, 100), 2, 12, func(n int) int { return n * n }).Draw(t, "x")
		k, x := rapid.IntRange(0, len(sizes)).Draw(t, "k"), Point{}
		for _, n := range sizes {
			x = append(x, float64(n))
		}
		d := slices.Repeat(Space{{Low: float64(low), High: 100}}, len(x)).Domain(Rules{atMost(k, len(x))})
		want := slices.Clone(x)
		for i, v := range x {
			if floats.Count(func(other float64) bool { return math.Abs(other) > math.Abs(v) }, x) >= k {
				want[i] = 0
			}
		}
		if got := d.Nearest(x); !slices.Equal(got, want) || d.Smooth() != nil {
			t.Fatalf("got %v, want %v; smooth knobs %v", got, want, d.Smooth())
		}
	})
}

func TestAMixtureOfAtMostThreeParts(t *testing.T) {
	d := mixture(8, 0)
	d.Rules = append(d.Rules, atMost(3, 8))
	if got := d.Nearest(Point{0, 30, 5, 40, 0, 2, 15, 8}); !floats.EqualApprox(got, Point{0, 35, 0, 45, 0, 0, 20, 0}, 1e-9) {
		t.Errorf("got %v", got)
	}
}

func TestTheOffStateOfAConditionIsANeighbour(t *testing.T) {
	s := Space{{Low: -1, High: 1}, {High: 1, When: &Condition{Expression: Expression{[]int{0}, func(x []float64) float64 { return math.Ceil(math.Abs(x[0])) }}}}}
	if got := s.Neighbours(s.Box(nil, nil), []float64{0.8, 0.3}); len(got) != 1 || s.Decode(got[0])[0] != 0 {
		t.Errorf("got %v", got)
	}
}
