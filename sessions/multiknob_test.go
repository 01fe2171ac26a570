package sessions

import (
	"context"
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

const bumps = `variables:
  a: {domain: [-2, 2], start: 0.1, max_step: 0.2}
  b: {domain: [-1, 1], start: -0.3, max_step: 0.2}
  c: {domain: [-2, 2], start: 0, max_step: 0.2}
multiknobs:
  bump: {domain: [-1, 1], moves: {a: 1, b: -1.9}}
  tilt: {domain: [-1, 1], moves: {b: 0.7, c: 1}}
objectives: {y: minimize}
`

// correctors holds what it is sent to the problem bumps. Its optimum lies beyond the range of b.
type correctors struct {
	*testing.T
	def  *objectives.Definition
	last [3]float64
}

func (m *correctors) Measure(_ context.Context, _ int, x engine.Point) objectives.Result {
	inputs := m.def.Inputs(x)
	a, b, c := inputs["a"].(float64), inputs["b"].(float64), inputs["c"].(float64)
	step := max(math.Abs(a-m.last[0]), math.Abs(b-m.last[1]), math.Abs(c-m.last[2]))
	if len(inputs) != 3 || step > 0.2 || math.Abs(b) > 1 || math.Abs(b+0.3+1.9*(a-0.1)-0.7*c) > 1e-9 {
		m.Errorf("%v was sent after %v", inputs, m.last)
	}
	m.last = [3]float64{a, b, c}
	return objectives.Result{Readings: map[string]float64{"y": math.Hypot(a+0.7, c-0.3)}}
}

func (*correctors) Close() error { return nil }

func bumpRig(t *testing.T, first ...Command) *rig {
	g := newRig(t, bumps, 40)
	g.Evaluator, g.choose, g.First = &correctors{t, g.Definition, [3]float64{0.1, -0.3, 0}}, nil, first
	return g
}

func TestMultiknobsThatShareAKnobKeepItsRangeAndItsMaxStep(t *testing.T) {
	g := bumpRig(t)
	if best := g.start().end("").Best; best.X[1] < 0.95 || best.Objective > 0.3 {
		t.Errorf("the best is %+v, and should have b at its end", best)
	}
	g.adopt(Resume(ResumeConfig{Journal: g.Journal, Evaluator: g.Evaluator, First: []Command{Restore{"start"}}})).end("")
	if at := g.Evaluator.(*correctors).last; at != [3]float64{0.1, -0.3, 0} {
		t.Errorf("restored %v", at)
	}
}

func TestAScanOfAMultiknobEndsWhereOneOfItsKnobsDoes(t *testing.T) {
	points := bumpRig(t, Scan{Knob: "bump", Points: 12}).start().end("").Profile.Points
	if low, high := points[0].Setting, points[len(points)-1].Setting; low != -0.68 || high != 0.36 || len(points) != 13 {
		t.Errorf("%d points from %v to %v", len(points), low, high)
	}
	if _, err := Start(bumpRig(t, Scan{Knob: "b", Points: 5}).Config); err == nil || err.Error() != "b moves only with the multiknob bump: choose that" {
		t.Error(err)
	}
}

func TestSelectingAMultiknobFreesItsKnobs(t *testing.T) {
	if best := bumpRig(t, SelectKnobs{[]string{"tilt"}}).start().end("").Best; best.X[0] != 0.1 || math.Abs(best.X[2]-0.3) > 0.05 {
		t.Errorf("the best is %v", best.X)
	}
}

// orbit reads a list whose element with the least room changes sides just beside the start.
type orbit struct{}

func (orbit) Measure(_ context.Context, _ int, x engine.Point) objectives.Result {
	highest, lowest := max(0.15+x[0], 0.1), min(-0.395-1.9*x[0], 0.1)
	readings := map[string]float64{"y": x[0] * x[0], "bpm": highest, engine.Extreme("bpm", true): highest, engine.Extreme("bpm", false): lowest}
	if lowest+0.6 < 0.35-highest {
		readings["bpm"] = lowest
	}
	return objectives.Result{Readings: readings}
}

func (orbit) Close() error { return nil }

func TestAListThatChangesSidesBetweenItsLimitsIsNoSurprise(t *testing.T) {
	g := newRig(t, `variables: {a: {domain: [-1, 1], start: 0, max_step: 0.1}}
objectives: {y: minimize}
constraints: {bpm: [bounds, -0.6, 0.35]}
`, 80)
	g.Evaluator, g.choose, g.First = orbit{}, nil, []Command{Scan{Knob: "a", Points: 21}}
	s := g.start().end("")
	if p := s.Profile; s.Evaluations > 45 || p.SafeLow > -0.3 || p.SafeHigh < 0.07 {
		t.Errorf("%d measurements covered %v to %v", s.Evaluations, p.SafeLow, p.SafeHigh)
	}
}
