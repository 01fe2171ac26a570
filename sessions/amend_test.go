package sessions

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/amendment"
)

func editAt(value any, path ...string) Amend {
	return Amend{Edits: []problemfile.Edit{{Path: path, Value: value}}}
}

// verdictOn sends a command, and waits for the run's answer to it.
func (g *rig) verdictOn(client Client, command Command) *Snapshot {
	g.Helper()
	before := g.until("any state", func(*Snapshot) bool { return true }).Verdict.Serial
	client.Send(command)
	return g.until("a verdict", func(s *Snapshot) bool { return s.Verdict.Serial > before })
}

func (g *rig) refuses(client Client, command Command, why string) {
	g.Helper()
	if v := g.verdictOn(client, command).Verdict; !v.Refused || !strings.Contains(v.Text, why) {
		g.Fatalf("%+v got %+v, want a refusal with %q", command, v, why)
	}
}

func TestAfterANewLimitASafeRunMeasuresWhereItStandsBeforeAnythingElse(t *testing.T) {
	g := newRig(t, walkProblem+limit, 3, 4, 6, 8)
	g.Attended = true
	g.onMeasure = func(_ context.Context, step int, result *objectives.Result) {
		if step > 3 {
			result.Readings["heat"] = 0
		}
	}
	g.start().reach(Finished, 3)
	offer := g.verdictOn(g.client, editAt([]any{"less_than", 1}, "constraints", "heat")).Amendment
	g.refuses(g.client, AcceptAmendment{offer.ID}, "must be confirmed")
	g.verdictOn(g.client, Confirmed{AcceptAmendment{offer.ID}})
	if s := g.reach(Finished, 3); s.Best != nil {
		t.Errorf("%v is the best point, though heat has never been read", s.Best.X)
	}
	g.stop()
	g.Attended = false
	summary := g.resume(4).end("")
	g.wantSent(2, 4, 4, 4)
	if summary.Best.X[0] != 4 || summary.Start[0] != 2 {
		t.Errorf("the run has its best at %v and its start at %v", summary.Best.X, summary.Start)
	}
	for i, o := range g.method.told {
		if o.Imported != (i < 3) {
			t.Errorf("result %d is told as imported: %v", i+1, o.Imported)
		}
	}
}

func TestAnAmendmentLapsesWhenTheRunChanges(t *testing.T) {
	g := newRig(t, plainProblem, 2, 4)
	g.Attended = true
	g.start().reach(Finished, 2)
	offer := g.verdictOn(g.client, editAt([]int{0, 20}, "variables", "x", "domain")).Amendment
	g.verdictOn(g.client, Exclude{Index: 2})
	g.refuses(g.client, Confirmed{AcceptAmendment{offer.ID}}, "ask for it again")
}

func TestARangeBeyondTheProblemsIsRefusedWithoutAQuestion(t *testing.T) {
	g := newRig(t, plainProblem+limit, 1)
	g.Attended = true
	if risk := Risk(g.start().reach(Finished, 1), SetRange{"x", 0, 20}); risk != "" {
		t.Errorf("the operator is asked to confirm: %s", risk)
	}
	g.refuses(g.client, SetRange{"x", 0, 20}, "within the problem's")
}

func TestARemoteOperatorAmendsNumbersAndBringsInNothing(t *testing.T) {
	g := newRig(t, "variables: {x: {domain: [0, 16], start: 2}, mode: {values: [a, b], start: a}}\nobjectives: {y: maximize}\n", 1)
	g.Attended = true
	g.start().reach(Finished, 1)
	file := filepath.Join(g.Definition.Dir, "other.yaml")
	if err := os.WriteFile(file, []byte(plainProblem), 0o600); err != nil {
		t.Fatal(err)
	}
	viewer, operator := g.join("viewer", access.Viewer), g.join("operator", access.Operator)
	widen := editAt([]int{0, 20}, "variables", "x", "domain")
	viewer.Send(widen)
	g.logged("only the operator in control")
	for why, command := range map[string]Amend{
		"no file is opened":        {File: file},
		"cannot change evaluator":  editAt([]string{"true"}, "evaluator", "command"),
		"cannot change candidates": editAt(file, "candidates"),
		"the knob z":               editAt([]int{0, 1}, "variables", "z"),
		"the choice c":             editAt([]string{"a", "b", "c"}, "variables", "mode", "values"),
		"the reading other":        editAt([]string{"other"}, "observables"),
		"no constant":              editAt("text", "constants", "tool"),
	} {
		g.refuses(operator, command, why)
	}
	for _, command := range []Amend{widen, editAt([]string{"loss"}, "observables")} {
		offer := g.verdictOn(operator, command).Amendment
		if v := g.verdictOn(operator, Confirmed{AcceptAmendment{offer.ID}}).Verdict; v.Refused {
			t.Fatal(v.Text)
		}
	}
	if signed := strings.Join(g.signedEntries(), ", "); strings.Count(signed, "operator amend") != 2 {
		t.Errorf("the journal has %s", signed)
	}
}

func TestAJournalInUseIsNotAmended(t *testing.T) {
	g := newRig(t, plainProblem, 1)
	g.Attended = true
	g.start().reach(Finished, 1)
	_, err := AmendJournal(t.Context(), g.Journal, amendment.Request{}, nil)
	if err == nil || !strings.Contains(err.Error(), "in use by another run") || !strings.Contains(err.Error(), "edit menu") {
		t.Errorf("got %v", err)
	}
}
