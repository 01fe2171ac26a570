package sessions

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// typeIn answers the next request for readings, and returns the step that asked.
func (g *rig) typeIn(y float64) *guard.Step {
	g.Helper()
	seen := 0
	if g.latest != nil && g.latest.Next != nil {
		seen = g.latest.Next.ID
	}
	step := g.until("asked for readings", func(s *Snapshot) bool { return s.State == AwaitingReadings && s.Next.ID > seen }).Next
	g.client.Send(EnterReadings{ID: step.ID, Readings: map[string]float64{"y": y}})
	return step
}

func TestAPersonSetsRoundValuesAndTheMethodKnowsItsProposal(t *testing.T) {
	g := newRig(t, plainProblem+"evaluator: {manual: true}\n", 3, 10.0/3, 20.0/3)
	g.Evaluator = nil
	g.start().typeIn(1)
	if x := g.typeIn(2).X[0]; x != 3.33 {
		t.Errorf("asked for %v", x)
	}
	g.reach(AwaitingReadings, 2)
	g.stop()
	if x := g.resume(0).typeIn(3).X[0]; x != 6.67 {
		t.Errorf("asked for %v after a resume", x)
	}
	g.end("")
	if o := g.method.told[1]; o.X[0] != 3.33/16 || o.Sent()[0] != 10.0/3/16 {
		t.Errorf("the method was told %+v", o)
	}
}

func TestTypedRepeatsAreAveraged(t *testing.T) {
	g := newRig(t, plainProblem+"evaluator: {manual: true, repeats: 3}\n", 1)
	g.Evaluator = nil
	g.start()
	for i, y := range []float64{3, 6, 12} {
		if step := g.typeIn(y); step.Repeated != i || step.X[0] != 2 {
			t.Fatalf("request %d was %+v", i, step)
		}
	}
	if s := g.end(""); s.Evaluations != 1 || s.Best.Objective != 7 {
		t.Errorf("got %+v", s.Best)
	}
}

func TestSortingAJournalsKeysChangesNothing(t *testing.T) {
	path := t.TempDir() + "/run.jsonl"
	g := newRig(t, "variables: {z: {domain: [0, 16], start: 2}, a: {domain: [0, 1], start: 0.5}}\nobjectives: {y: maximize}\n", 12)
	g.Journal, g.choose, g.Method = path, nil, "linebo"
	g.start().end("")
	text, _ := os.ReadFile(path)
	var sorted bytes.Buffer
	for line := range strings.Lines(string(text)) {
		var object map[string]any
		if err := json.Unmarshal([]byte(line), &object); err != nil {
			t.Fatal(err)
		}
		json.NewEncoder(&sorted).Encode(object)
	}
	os.WriteFile(path+"2", sorted.Bytes(), 0o600)
	want, _ := record.Load(path)
	got, err := record.Load(path + "2")
	if err != nil {
		t.Fatal(err)
	}
	if len(want.Lines) == 0 || !reflect.DeepEqual(got.Feedback, want.Feedback) || !reflect.DeepEqual(got.Definition.Problem, want.Definition.Problem) {
		t.Errorf("got %+v, want %+v", got.Feedback, want.Feedback)
	}
}
