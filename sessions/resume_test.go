package sessions

import (
	"context"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

func TestTheOperatorsChangesSurviveAResume(t *testing.T) {
	g := newRig(t, plainProblem, 5, 3, 4, 5, 6)
	g.Attended, g.Pace = true, 3600
	g.start().reach(Thinking, 1)
	g.client.Send(SetApproval{true})
	g.client.Send(Reject{g.until("offered", func(s *Snapshot) bool { return s.State == AwaitingApproval }).Next.ID})
	g.client.Send(Approve{ID: g.offered(4)})
	g.offered(5)
	g.client.Send(SetSetting{Key: "oracle", Value: "sideways"})
	g.logged("use one of random, coordinate")
	g.client.Send(SetSetting{Key: "oracle", Value: "coordinate"})
	g.client.Send(ExtendBudget{4})
	g.until("extended", func(s *Snapshot) bool { return s.Budget == 9 && s.State == AwaitingApproval })
	g.stop()
	before := g.method

	if _, err := Resume(ResumeConfig{Journal: g.Journal, Evaluator: g, Amendments: Amendments{choose: g.plan}}); err == nil || !strings.Contains(err.Error(), "--approve=false") {
		t.Errorf("a headless resume gave %v", err)
	}
	g.resume(0).offered(5)
	g.stop()
	if m := g.method; m == before || m.oracle != "coordinate" || m.task.Budget != 9 || !reflect.DeepEqual(m.told, before.told) || m.told[1].Line.Number != 1 {
		t.Errorf("the method was rebuilt as %+v, from %+v", m, before)
	}
	g.wantSent(2, 4)
}

func TestAResumeStepsFromWhereTheMachineWasLastSent(t *testing.T) {
	g := newRig(t, walkProblem, 9, 4)
	g.onMeasure = func(ctx context.Context, step int, r *objectives.Result) {
		if step == 2 {
			<-ctx.Done()
			r.Failure = "stopped"
		}
	}
	g.start().reach(Measuring, 1)
	g.stop()
	g.script, g.onMeasure = []float64{0.5}, nil
	g.resume(0).logged("the machine was last sent x=4")
	g.end("")
	g.wantSent(2, 4, 2, 0.5)
}

func TestAResumeGoesBackFromALimitFirst(t *testing.T) {
	g := newRig(t, plainProblem+limit, 9, 5, 12, 3)
	g.onMeasure = func(_ context.Context, step int, _ *objectives.Result) {
		if step == 4 {
			panic("power cut")
		}
	}
	g.start().end("power cut")
	g.onMeasure = nil
	g.resume(0).end("")
	g.wantSent(2, 5, 12, 5, 5, 3, 5)
}

func TestAJournalTellsWhatTheRunDid(t *testing.T) {
	g := newRig(t, plainProblem+limit, 6, 1.0/3, 5, 12, 4)
	want := g.start().end("")
	r, err := record.Load(g.Journal)
	if err != nil {
		t.Fatal(err)
	}
	got, err := Summarise(t.Context(), r)
	gotJSON, _ := got.MarshalJSON()
	wantJSON, _ := want.MarshalJSON()
	if err != nil || string(gotJSON) != string(wantJSON) || r.Measurements[1].X[0] != 1.0/3 {
		t.Errorf("got %s, %v; want %s", gotJSON, err, wantJSON)
	}
	if text, _ := os.ReadFile(g.Journal); strings.Count(string(text), `"kind":"line"`) != 2 {
		t.Errorf("each of two lines should be there once:\n%s", text)
	}
}

func TestEntriesThatMakeNoSenseNameTheirLine(t *testing.T) {
	const head = `{"format":1,"budget":5,"problem":{"variables":{"x":[0,1]},"objectives":{"y":"minimize"}}}` + "\n"
	const move = `{"kind":"move","id":1,"x":{"x":0.5}}` + "\n"
	for body, want := range map[string]string{
		move + move:                                     ":3: move 1 is out of order",
		`{"kind":"result","id":1}`:                      ":2: result 1 answers no open move",
		`{"kind":"move","id":1,"x":{"z":1}}`:            ":2: the setting of x is missing",
		`{"kind":"move","id":1,"x":{"x":[]}}`:           ":2: x needs a number",
		`{"kind":"line","line":1}`:                      ":2: a line needs an origin",
		move + `{"kind":"levitate"}`:                    ":3: this release knows no entry of kind",
		`{"kind":"move","id":1,"x":{"x":0.5},"line":2}`: ":2: move 1 lies on search line 2",
	} {
		path := t.TempDir() + "/run.jsonl"
		os.WriteFile(path, []byte(head+body), 0o600)
		if _, err := record.Load(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", body, err, want)
		}
	}
}
