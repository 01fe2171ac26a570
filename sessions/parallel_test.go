package sessions

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// heldRig is a parallel run of a real method, whose n-th measurement lasts until gate n closes.
func heldRig(t *testing.T, method string, parallel, budget int) (*rig, []chan struct{}) {
	g := newRig(t, plainProblem+"noise: {y: 0}", budget)
	g.Method, g.Config.Parallel, g.choose = method, parallel, nil
	gates := make([]chan struct{}, budget+1)
	for i := range gates {
		gates[i] = make(chan struct{})
	}
	g.onMeasure = func(ctx context.Context, step int, result *objectives.Result) {
		select {
		case <-gates[step]:
		case <-ctx.Done():
			result.Failure = "stopped"
		}
	}
	return g, gates
}

func (g *rig) busy(state State, evaluations, underWay int) *Snapshot {
	g.Helper()
	return g.until("so many under way", func(s *Snapshot) bool {
		return s.State == state && s.Evaluations == evaluations && s.UnderWay == underWay
	})
}

func TestEveryParallelMethodFillsItsWorkersAndKeepsToTheBudget(t *testing.T) {
	for _, spec := range methods.All() {
		if !spec.Abilities.Parallel || spec.Abilities.Safe { // those have internal/conformance
			continue
		}
		t.Run(spec.Name, func(t *testing.T) {
			g, gates := heldRig(t, spec.Name, 3, 12)
			g.start().busy(Measuring, 0, 3)
			for _, gate := range gates {
				close(gate)
			}
			if s := g.end(""); s.Evaluations != 12 || len(g.sent) != 12 || s.Best.X[0] < 2 {
				t.Errorf("%d results for %v, with the best at %v", s.Evaluations, g.sent, s.Best)
			}
		})
	}
}

func TestAGenerationThatIsAllOutIsWaitedFor(t *testing.T) {
	g, gates := heldRig(t, "cma-es", 8, 9)
	g.Settings = map[string]string{"population": "4"}
	g.start().busy(Measuring, 0, 5) // the start goes beside the first generation
	close(gates[1])
	g.busy(Measuring, 1, 4)
	for _, gate := range gates[3:] {
		close(gate)
	}
	g.busy(Measuring, 4, 1)
	close(gates[2])
	g.end("")
	if slices.Sort(g.sent); len(slices.Compact(slices.Clone(g.sent))) != 9 {
		t.Errorf("a point was sent twice: %v", g.sent)
	}
}

func TestAGridEndsOnlyWhenItsLastResultIsIn(t *testing.T) {
	g, gates := heldRig(t, "sobol", 8, 9)
	g.Definition = newRig(t, "variables: {x: {values: [1, 2, 3]}}\nobjectives: {y: maximize}\n", 9).Definition
	g.start().busy(Measuring, 0, 3)
	for _, gate := range gates {
		close(gate)
	}
	if s := g.end(""); s.Evaluations != 3 || !s.Exhausted {
		t.Errorf("got %+v", s)
	}
}

func TestParallelPauseStopAndResume(t *testing.T) {
	g, gates := heldRig(t, "bo", 3, 8)
	g.Attended = true
	g.start().busy(Measuring, 0, 3)
	g.client.Send(Pause{})
	g.busy(Paused, 0, 3)
	close(gates[3])
	close(gates[2])
	g.busy(Paused, 2, 1)
	g.client.Send(Continue{})
	g.busy(Measuring, 2, 3)
	if s := g.stop(); s.Evaluations != 2 || s.Failed != 0 {
		t.Fatalf("a stop left %+v", s)
	}

	for _, gate := range slices.Concat(gates[:2], gates[4:]) {
		close(gate)
	}
	g.adopt(Resume(ResumeConfig{Journal: g.Journal, Evaluator: g})).end("")
	r, err := record.Load(g.Journal)
	if err != nil || r.Evaluations != 8 || len(g.sent) != 11 || r.Task.Parallel != 3 {
		t.Fatalf("after sending %v: %+v, %v", g.sent, r, err)
	}
	for _, m := range r.Measurements {
		if m.Objective != m.X[0] {
			t.Errorf("the result %v was filed under %v", m.Objective, m.X)
		}
	}
}

func TestEachParallelStepNeedsApproval(t *testing.T) {
	g, _ := heldRig(t, "sobol", 3, 8)
	g.Attended, g.Approval = true, true
	g.start()
	for sent := range 3 {
		g.client.Send(Approve{ID: g.busy(AwaitingApproval, 0, sent).Next.ID})
	}
	g.busy(Measuring, 0, 3)
	if g.stop(); len(g.sent) != 3 {
		t.Errorf("three were approved, and %v sent", g.sent)
	}
}

func TestParallelFailuresCountInTheOrderSent(t *testing.T) {
	g, gates := heldRig(t, "sobol", 12, 12)
	hold := g.onMeasure
	g.onMeasure = func(ctx context.Context, step int, result *objectives.Result) {
		if step%2 == 0 {
			result.Failure = "quick"
		} else {
			hold(ctx, step, result)
		}
	}
	g.start().busy(Measuring, 6, 6)
	for _, gate := range gates {
		close(gate)
	}
	g.end("")

	g, _ = heldRig(t, "sobol", 4, 50)
	g.onMeasure = func(_ context.Context, _ int, result *objectives.Result) { result.Failure = "broken" }
	g.start().end("in a row failed")
}

func TestParallelRefusals(t *testing.T) {
	for _, c := range []struct{ problem, method, want string }{
		{walkProblem, "", "take max_step out"},
		{plainProblem + "evaluator: {manual: true}", "", "a manual evaluator"},
		{plainProblem + `evaluator: {channels: {set: [put, "{name}", "{value}"], get: [get, "{name}"]}}`, "", "channels"},
		{plainProblem, "nelder-mead", "or one of auto, "},
	} {
		g := newRig(t, c.problem, 5)
		g.Method, g.Config.Parallel, g.choose = c.method, 2, nil
		_, err := Start(g.Config)
		if _, missing := os.Stat(g.Journal); err == nil || !strings.Contains(err.Error(), c.want) || missing == nil {
			t.Errorf("%s gives %v, want %q and no journal", c.problem, err, c.want)
		}
	}
	g := newRig(t, walkProblem, 1).start()
	g.end("")
	if _, err := Resume(ResumeConfig{Journal: g.Journal, Evaluator: g, Amendments: Amendments{Parallel: 2, choose: g.plan}}); err == nil || !strings.Contains(err.Error(), "max_step") {
		t.Errorf("resuming gives %v", err)
	}
}
