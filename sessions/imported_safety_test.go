package sessions

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// warmRun is a real safe run with rows that say y = loss = x, on a machine whose loss is now another.
func warmRun(t *testing.T, problem string, budget int, rows []float64, loss func(x float64) float64) (*rig, *record.Record) {
	text := "x,y,loss\n"
	for _, x := range rows {
		text += fmt.Sprintf("%[1]v,%[1]v,%[1]v\n", x)
	}
	g := newRig(t, problem+limit, budget).importing(text)
	noise := rand.New(rand.NewPCG(1, 2))
	g.choose, g.onMeasure = nil, func(_ context.Context, _ int, result *objectives.Result) {
		result.Readings["loss"] = loss(result.Readings["loss"]) + 0.02*noise.NormFloat64()
	}
	g.start().end("")
	r, err := record.Load(g.Journal)
	if err != nil {
		t.Fatal(err)
	}
	return g, r
}

var oldRows = []float64{0.5, 1.5, 3, 4, 5, 6, 7, 8, 8.5, 9, 11}

func TestRowsThatTheStartContradictsVouchForNothing(t *testing.T) {
	for _, problem := range []string{plainProblem, walkProblem} {
		g, r := warmRun(t, problem, 20, oldRows, func(x float64) float64 { return x + 3 })
		if slices.Max(g.sent) > 7 || r.Best.X[0] > 7 || !r.Measurements[0].Excluded {
			t.Errorf("the limit is now at 7, but the run sent %v and recommends %v", g.sent, r.Best)
		}
	}
}

func TestARetreatDoesNotTrustRowsThatACrossingContradicts(t *testing.T) {
	g, r := warmRun(t, plainProblem, 12, oldRows, func(x float64) float64 { return x + 2*max(x-4, 0) })
	first := slices.IndexFunc(g.sent, func(x float64) bool { return x > 6 })
	if first < 0 || g.sent[first+1] > 6 || r.Best.X[0] > 6 {
		t.Errorf("the limit is now at 6, but the run sent %v and recommends %v", g.sent, r.Best)
	}
}

func TestAFarRowIsApproachedWithinMaxStep(t *testing.T) {
	g, r := warmRun(t, walkProblem, 25, []float64{8.4, 8.5, 8.6}, func(x float64) float64 { return x })
	for i := 1; i < len(g.sent); i++ {
		if math.Abs(g.sent[i]-g.sent[i-1]) > 2 || g.sent[i] > 10 {
			t.Fatalf("sent %v", g.sent)
		}
	}
	if r.ImportsAside || g.sent[len(g.sent)-1] < 8 {
		t.Errorf("sent %v; the logbook holds %v", g.sent, r.Logbook)
	}
}

func TestARejectedApproachIsNotOfferedAgain(t *testing.T) {
	g := newRig(t, walkProblem+limit+"\nnoise: {y: 0, loss: 0}", 25).importing("x,y,loss\n8.4,8.4,8.4\n8.5,8.5,8.5\n8.6,8.6,8.6\n")
	g.choose, g.Attended, g.Approval = nil, true, true
	g.start()
	seen := 0
	next := func() *guard.Step {
		step := g.until("a new offer", func(s *Snapshot) bool { return s.State == AwaitingApproval && s.Next.ID > seen }).Next
		seen = step.ID
		return step
	}
	step := next()
	for ; !strings.HasPrefix(step.Why, "approach"); step = next() {
		g.client.Send(Approve{ID: step.ID})
	}
	g.client.Send(Reject{ID: step.ID})
	if other := next(); slices.Equal(other.X, step.X) {
		t.Errorf("%v was offered again", step.X)
	}
}

func TestRowsBeyondAnUnsafeStretchAreGivenUp(t *testing.T) {
	hill := func(x float64) float64 { return 12 - math.Abs(x-6)*2 }
	g := newRig(t, walkProblem+limit, 30).importing("x,y,loss\n5.5,5.5,11\n6,6,12\n6.5,6.5,11\n11,11,2\n11.5,11.5,1\n12,12,0\n")
	g.choose, g.onMeasure = nil, func(_ context.Context, _ int, result *objectives.Result) {
		result.Readings["loss"] = hill(result.Readings["loss"])
	}
	if s := g.start().end(""); s.Violations > 0 || s.Best.X[0] > 5 || !s.AtBest {
		t.Errorf("sent %v, and recommends %v", g.sent, s.Best)
	}
}
