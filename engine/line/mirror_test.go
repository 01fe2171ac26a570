package line

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// The rig's budget of 100 is too few for the 135 coefficients of 15 knobs.
func TestScarceReadingsAreTakenInMirroredPairsWithinMaxStep(t *testing.T) {
	const maxStep = 0.06
	p := unitProblem(slices.Repeat([]float64{0.5}, 15)...)
	for i := range p.Space {
		p.Space[i].MaxStep = maxStep
	}
	r := newRig(t, p, nil, func(x engine.Point) (f, g float64) {
		f, _ = bowl(x)
		return f/10 + 5*math.Pow(floats.Sum(x[:8])-floats.Sum(x[8:])-0.7, 2), 0
	})
	r.noise = 0.003
	r.run(100)
	onLine := map[int][]engine.Proposal{}
	for _, p := range r.taken {
		if p.Line != nil && p.Line.Oracle == conjugate {
			onLine[p.Line.Number] = append(onLine[p.Line.Number], p)
		}
	}
	pairs, origins := 0, 0
	for _, taken := range onLine {
		if len(taken) < 2 {
			continue
		}
		first, second, origin := taken[0].X, taken[1].X, taken[0].Line.Origin
		middle := floats.AddTo(make([]float64, len(first)), first, second)
		floats.Scale(0.5, middle)
		if across := floats.Distance(first, second, math.Inf(1)); across > maxStep {
			t.Errorf("a pair lies %g apart in one knob", across)
		} else if floats.Distance(middle, origin, 2) < across/100 {
			pairs++
		}
		if len(taken) == 3 && engine.SamePoint(taken[2].X, origin) {
			origins++
		}
	}
	if pairs < 10 || pairs < len(onLine)*3/4 || origins == 0 {
		t.Errorf("of %d conjugate lines, %d took a mirrored pair and %d their origin", len(onLine), pairs, origins)
	}
}

func TestALargeSafeRunProbesForCouplingAndReadsEachLineTwice(t *testing.T) {
	r := newRig(t, safeProblem(slices.Repeat([]float64{0.4}, largeAbove+1)...), nil, bowl)
	r.noise = 0.02
	r.run(100)
	if r.byOracle[conjugate] == 0 || r.model.FoundCoupling() != nil {
		t.Errorf("the lines were %v, and uncoupled knobs showed coupling: %v", r.byOracle, r.model.FoundCoupling() != nil)
	}
	if r.lines > len(r.taken)/2 {
		t.Errorf("%d lines took %d readings", r.lines, len(r.taken))
	}
	for _, p := range r.taken {
		if _, g := bowl(p.X); g > 1 {
			t.Errorf("it crossed the limit at %v", p.X)
		}
	}
}

func TestAMirroredStepStaysShortWhereTheMetricIsSoft(t *testing.T) {
	r := newRig(t, unitProblem(slices.Repeat([]float64{0.5}, 15)...), nil, func(x engine.Point) (f, g float64) {
		f, _ = bowl(x)
		return f/100 + math.Pow(floats.Sum(x[:8])-floats.Sum(x[8:])-0.7, 2)/20, 0
	})
	r.noise = 0.0005
	r.run(100)
	longest := 0.0
	for _, p := range r.taken {
		if p.Line != nil && p.Line.Oracle == conjugate {
			longest = max(longest, floats.Distance(p.X, p.Line.Origin, 2))
		}
	}
	if longest == 0 || longest > 0.12 {
		t.Errorf("the longest mirrored step is %g", longest)
	}
}
