package line

import (
	"slices"
	"testing"
)

func TestALargeSafeRunProbesForCouplingAndReadsEachLineTwice(t *testing.T) {
	r := newRig(t, safeProblem(slices.Repeat([]float64{0.4}, largeAbove+1)...), nil, bowl)
	r.noise = 0.02
	r.run(100)
	if r.byOracle[conjugate] == 0 || r.model.FoundCoupling() != nil {
		t.Errorf("the lines were %v, and uncoupled knobs showed coupling: %v", r.byOracle, r.model.FoundCoupling() != nil)
	}
	if r.lines > len(r.taken)*3/5 {
		t.Errorf("%d lines took %d readings", r.lines, len(r.taken))
	}
	for _, p := range r.taken {
		if _, g := bowl(p.X); g > 1 {
			t.Errorf("it crossed the limit at %v", p.X)
		}
	}
}
