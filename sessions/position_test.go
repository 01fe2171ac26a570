package sessions

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// magnets is a machine whose best safe point lies on its limit. Its read-backs are off by what offset returns.
type magnets struct {
	offset func() float64
	noise  *rand.Rand
	sent   []engine.Point
}

func (m *magnets) Measure(_ context.Context, _ int, x engine.Point) objectives.Result {
	m.sent = append(m.sent, x)
	return objectives.Result{
		Readings: map[string]float64{
			"size": 10 + math.Pow(x[0]-3, 2) + math.Pow(x[1]-1, 2) + 0.015*m.noise.NormFloat64(),
			"loss": 0.2 + 0.4*x[0] + 0.003*m.noise.NormFloat64(),
		},
		Reached: engine.Point{x[0] + m.offset(), x[1] - m.offset()},
	}
}

func (*magnets) Close() error { return nil }

func TestAnOffsetOfTheReadbacksChangesNothing(t *testing.T) {
	run := func(offset func() float64) ([]engine.Point, Summary) {
		def, err := problemfile.Parse("p.yaml", []byte(`
variables: {q1: {domain: [-5, 5], start: 0}, q2: {domain: [-5, 5], start: 0}}
objectives: {size: minimize}
constraints: {loss: [less_than, 1]}`), t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		machine := &magnets{offset: offset, noise: rand.New(rand.NewPCG(1, 1))}
		run, err := Start(Config{Definition: def, Budget: 30, Seed: 1, Evaluator: machine})
		if err != nil {
			t.Fatal(err)
		}
		summary, err := run.Wait()
		if err != nil {
			t.Fatal(err)
		}
		return machine.sent, summary
	}
	want, _ := run(func() float64 { return 0 })
	random := rand.New(rand.NewPCG(2, 2))
	for name, offset := range map[string]func() float64{
		"within the tolerance": func() float64 { return 0.05 },
		"noisy":                func() float64 { return 0.03 + 0.015*random.NormFloat64() },
		"beyond the tolerance": func() float64 { return 0.4 + 0.015*random.NormFloat64() },
	} {
		sent, s := run(offset)
		if !slices.EqualFunc(sent, want, slices.Equal) {
			t.Errorf("%s: the machine was sent %v, and without an offset %v", name, sent, want)
		}
		if !s.AtBest || !slices.Equal(s.Best.X, sent[len(sent)-1]) || s.Standing != nil || hasWarning(s, "reported") {
			t.Errorf("%s: the best is %v in %+v", name, s.Best.X, s)
		}
	}
}

// reporting has a rig's knob land at x in one measurement, and say so.
func (g *rig) reporting(step int, x float64) *rig {
	return g.from(step, func(now int, r *objectives.Result) {
		if now == step {
			r.Readings, r.Reached = map[string]float64{"y": x, "loss": x}, engine.Point{x}
		}
	})
}

func TestAKnobThatFallsShortIsModelledWhereItWasAndTheNextStepFitsFromThere(t *testing.T) {
	g := newRig(t, walkProblem, 3, 4, 6)
	s := g.reporting(2, 3).start().end("")
	g.wantSent(2, 4, 5)
	if o := g.method.told[1]; o.X[0] != 3.0/16 || o.Sent()[0] != 4.0/16 || !hasWarning(s, "x was sent 4, and the machine reported it at 3") {
		t.Errorf("told %+v, with the warnings %q", o, s.Warnings)
	}
}

func TestASummaryDoesNotClaimTheBestSettingsForAKnobThatIsElsewhere(t *testing.T) {
	g := newRig(t, plainProblem+limit, 3, 6)
	s := g.reporting(3, 4).start().end("")
	g.wantSent(2, 6, 6)
	if s.AtBest || s.Best.X[0] != 6 || !slices.Equal(s.Standing, engine.Point{4}) {
		t.Errorf("got %+v, with the best at %v", s, s.Best.X)
	}
}

func TestAKnobThatJumpsHaltsTheRunWhichThenWalksOnFromThere(t *testing.T) {
	const halt = "x was sent 8, and the machine reported it at 1, more than its max_step"
	g := newRig(t, walkProblem+limit, 20, 4, 6, 8, 7)
	g.reporting(4, 1).start().end(halt)
	g.resume(0).end("")
	g.wantSent(2, 4, 6, 8, 3, 5, 6, 7)

	g = newRig(t, walkProblem, 20, 4, 6, 8)
	g.from(4, func(_ int, r *objectives.Result) { *r = objectives.Result{Wait: "tripped", Reached: engine.Point{1}} }).start().end(halt)
}

// movedByHand has the knob found at x before one measurement, which is then not made.
func (g *rig) movedByHand(x float64) *rig {
	moved := false
	return g.from(3, func(_ int, r *objectives.Result) {
		if !moved {
			*r, moved = objectives.Result{Upset: &objectives.Upset{Standing: engine.Point{x}, Reason: "x has moved"}}, true
		}
	})
}

func TestOneCommandGoesOnFromAKnobThatWasMoved(t *testing.T) {
	g := attended(t, walkProblem+"constraints: {loss: [less_than, 15]}\n", 20, 4, 5)
	g.favourite = 4
	g.movedByHand(9).start().reach(Halted, 2)
	g.client.Send(Continue{})
	g.reach(Finished, 5)
	g.wantSent(2, 4, 5, 7, 5, 4)
}

func TestACrossingOnTheWayBackRetreatsToTheStepBefore(t *testing.T) {
	g := newRig(t, walkProblem+"constraints: {loss: [less_than, 15]}\n", 6, 4, 5)
	g.favourite = 4
	g.movedByHand(14).start().end("x has moved")
	g.from(4, func(step int, r *objectives.Result) {
		if step == 4 {
			r.Readings["loss"], g.unsafe = 40, []float64{8}
		}
	}).resume(5).end("")
	g.wantSent(2, 4, 5, 12, 10, 12)
}

func TestARunThatCannotGetBackMeasuresWhereItStandsAndBeginsAgainThere(t *testing.T) {
	g := newRig(t, "variables: {x: {domain: [0, 16], start: 2, max_step: 1}}\nobjectives: {y: maximize}\n"+limit, 20, 3, 4)
	g.unsafe = []float64{6, 6.5, 6.75, 6.875}
	g.movedByHand(8).start().end("x has moved")
	g.onMeasure = func(_ context.Context, _ int, r *objectives.Result) { r.Readings["y"] -= 100 }
	g.script = []float64{9}
	s := g.resume(0).end("")
	g.wantSent(2, 3, 4, 8, 7, 8, 9)
	if s.Best.X[0] != 9 || !s.AtBest || g.method.task.Start[0] != 7.0/16 || !hasWarning(s, "the search has begun again") {
		t.Errorf("got %+v, with the best at %v", s, s.Best.X)
	}
}
