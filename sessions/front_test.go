package sessions

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// newFrontRig runs the real methods on a knob whose cost is least at 4, while y grows with it: the front
// is every x from 4 up.
func newFrontRig(t *testing.T, knob, more string, budget int) *rig {
	g := newRig(t, "variables: {x: {domain: [0, 16], "+knob+"}}\nobjectives: {y: maximize, cost: minimize}\n"+more, budget)
	g.choose = nil
	g.onMeasure = func(_ context.Context, _ int, result *objectives.Result) {
		result.Readings["cost"] = math.Pow(result.Readings["y"]-4, 2)
	}
	return g
}

func frontSettings(best *record.Best) (settings []float64) {
	for _, point := range best.Front {
		settings = append(settings, point.X[0])
	}
	return settings
}

func TestAPickBecomesTheBestAndOutlastsTheProcess(t *testing.T) {
	g := newFrontRig(t, "step: 2", "", 30)
	g.Attended = true
	g.start()
	best := g.until("finished", func(s *Snapshot) bool { return s.State == Finished }).Best
	if got := frontSettings(best); !slices.Equal(got, []float64{16, 14, 12, 10, 8, 6, 4}) || best.X[0] != 12 || best.Picked {
		t.Fatalf("the front is %v, and the best point %+v", got, best)
	}
	sent := len(g.sent)
	beaten := slices.IndexFunc(g.latest.Measurements, func(m record.Measurement) bool { return m.X[0] == 0 }) + 1
	g.client.Send(GoToPick{beaten})
	g.logged("is not on the front")
	g.client.Send(Pick{best.Front[5].Index})
	g.until("picked", func(s *Snapshot) bool { return s.Best.Picked && s.Best.X[0] == 6 && s.State == Finished })
	if len(g.sent) != sent {
		t.Errorf("the machine moved: %v", g.sent[sent:])
	}
	g.client.Send(GoToPick{best.Front[1].Index})
	g.logged("the machine is at the best point")
	live := g.stop()
	r, err := record.Load(g.Journal)
	if err != nil {
		t.Fatal(err)
	}
	for _, r.BestCurrent = range []bool{true, false} {
		s, err := Summarise(t.Context(), r)
		if err != nil || !s.AtBest || !s.Best.Same(live.Best) || !s.Best.Picked || s.Best.Objectives[0].Mean != 14 || s.Best.Objectives[1].Mean != 100 {
			t.Errorf("got %+v, %v", s.Best, err)
		}
	}
}

func TestASafeRunParksAtAPickOnlyWhileThatKeepsTheLimits(t *testing.T) {
	g := newFrontRig(t, "start: 2, max_step: 1", limit, 60)
	g.Attended = true
	best := g.start().reach(Finished, 60).Best
	if settings := frontSettings(best); slices.Max(settings) < 9 || slices.Min(settings) > 4.5 || g.latest.Present[0] != best.X[0] {
		t.Fatalf("the front is %v, and the machine is at %v, not %v", settings, g.latest.Present, best.X)
	}
	edge := best.Front[0]
	g.client.Send(Pick{edge.Index})
	g.client.Send(ExtendBudget{20})
	if s := g.reach(Finished, 80); s.Present[0] != edge.X[0] {
		t.Errorf("it parked at %v, not %v", s.Present, edge.X)
	}
	limit := g.latest.Problem.Constraints[0]
	limit.High = 8
	g.client.Send(SetLimit{limit})
	s := g.until("the pick set aside", func(s *Snapshot) bool { return !s.Best.Picked })
	if slices.Max(frontSettings(s.Best)) > 8 || s.Best.X[0] > 8 || !strings.Contains(strings.Join(s.Warnings, ""), "the picked point") {
		t.Errorf("got %+v, with warnings %q", s.Best, s.Warnings)
	}
	for i, x := range g.sent[1:] {
		if x > 10 || math.Abs(x-g.sent[i]) > 1+1e-9 {
			t.Errorf("it went from %v to %v", g.sent[i], x)
		}
	}
}

func TestACorrectionOfAnyObjectiveReachesTheFront(t *testing.T) {
	g := newFrontRig(t, "step: 2", "", 30)
	g.Attended = true
	g.start()
	best := g.until("finished", func(s *Snapshot) bool { return s.State == Finished }).Best
	g.client.Send(Correct{Index: best.Front[0].Index, Readings: map[string]float64{"cost": 10}})
	g.until("a shorter front", func(s *Snapshot) bool { return slices.Equal(frontSettings(s.Best), []float64{16, 6, 4}) })
}

func TestAParallelRunStopsOnceItsFrontStalls(t *testing.T) {
	g := newFrontRig(t, "start: 2", "stop: {stalls: 6}", 500)
	g.Config.Parallel = 3
	if s := g.start().end(""); s.Stopping == "" || len(s.Best.Front) < 20 || s.Evaluations > 200 {
		t.Errorf("after %d measurements the front has %d points: %q", s.Evaluations, len(s.Best.Front), s.Stopping)
	}
}

func TestAnOutageDoesNotReachTheFront(t *testing.T) {
	g := newFrontRig(t, "start: 2", "", 50)
	healthy, random := g.onMeasure, engine.Stream(1, 0)
	g.onMeasure = func(ctx context.Context, step int, result *objectives.Result) {
		healthy(ctx, step, result)
		result.Readings["y"] += 100 + 0.1*random.NormFloat64()
		result.Readings["cost"] += 10
		if step >= 25 && step < 32 {
			result.Readings["y"], result.Readings["cost"] = 0, 0
		}
	}
	for _, point := range g.start().end("").Best.Front {
		if x := point.X[0]; math.Abs(point.Objectives[0].Mean-100-x) > 0.3 || math.Abs(point.Objectives[1].Mean-10-(x-4)*(x-4)) > 1e-9 {
			t.Errorf("the front has %+v", point)
		}
	}
}
