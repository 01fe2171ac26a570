package sessions

import (
	"context"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// panel is a machine of three knobs, whose last someone turns to 3 before the given step.
type panel struct {
	turnedAt int
	sent     []engine.Point
}

func (p *panel) Measure(_ context.Context, step int, x engine.Point) objectives.Result {
	if step == p.turnedAt {
		p.turnedAt = 0
		standing := slices.Clone(p.sent[len(p.sent)-1])
		standing[2] = 3
		return objectives.Result{Upset: &objectives.Upset{Standing: standing, Reason: "c has moved"}}
	}
	p.sent = append(p.sent, x)
	return objectives.Result{Readings: map[string]float64{"y": -(x[0] - 5) * (x[0] - 5), "loss": x[0]}}
}

func (*panel) Close() error { return nil }

func TestKnobsThatAreNotSelectedStayWhereTheyAreOrArePut(t *testing.T) {
	const knob = "{domain: [0, 8], start: 2, max_step: 1}"
	g, machine := newRig(t, "variables: {a: "+knob+", b: "+knob+", c: "+knob+"}\nobjectives: {y: maximize}\n"+limit, 40), &panel{turnedAt: 13}
	g.choose, g.Evaluator, g.Attended, g.First = nil, machine, true, []Command{SelectKnobs{[]string{"a"}}}
	g.start().reach(Halted, 12)
	g.client.Send(Continue{})
	g.until("finished", func(s *Snapshot) bool { return s.State == Finished || s.State.Held() && s.Evaluations > 12 })
	summary := g.stop()
	for step, x := range machine.sent {
		if want := 2 + float64(min(step/12, 1)); x[1] != 2 || x[2] != want {
			t.Errorf("step %d sent %v", step+1, x)
		}
	}
	if summary.Best == nil || summary.Best.X[0] < 4.5 || summary.Best.X[2] != 3 {
		t.Errorf("the best is %+v after %v", summary.Best, machine.sent)
	}
}
