package sessions

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/journal"
)

// servedRig waits for approval of its first step, and would then measure 3, 4 and 5.
func servedRig(t *testing.T) *rig {
	g := newRig(t, plainProblem, 10, 3, 4, 5, 6)
	g.Attended, g.Approval = true, true
	return g.start()
}

// join asks for no slices, which the scripted method lacks.
func (g *rig) join(name string, role access.Role) Client {
	client, seat := g.run.hub.join(false, access.User{Name: name, Key: "SHA256:" + name, Role: role})
	g.until(name+" joined", func(s *Snapshot) bool {
		return slices.ContainsFunc(s.Roster.Users, func(user access.User) bool { return user.Screen == seat })
	})
	return client
}

func (g *rig) controlledBy(name string) *Snapshot {
	return g.until("in control: "+name, func(s *Snapshot) bool { return s.Roster.InControl.Name == name })
}

// signedEntries stops the run, and lists the entries that name a key as "NAME ACTION".
func (g *rig) signedEntries() (signed []string) {
	g.client.Send(Stop{})
	g.run.Wait()
	data, err := os.ReadFile(g.Journal)
	if err != nil {
		g.Fatal(err)
	}
	for line := range strings.Lines(string(data)) {
		var e journal.Entry
		if json.Unmarshal([]byte(line), &e); e.Key == "" {
			continue
		}
		if e.Key != "SHA256:"+e.KeyName {
			g.Errorf("the key and its name disagree: %s", line)
		}
		if e.Action == "" {
			e.Action = string(e.Kind)
		}
		signed = append(signed, e.KeyName+" "+e.Action)
	}
	return signed
}

func TestOnlyTheOperatorInControlIsObeyed(t *testing.T) {
	g := servedRig(t)
	id := g.offered(2)
	g.join("first", access.Operator)
	second, viewer := g.join("second", access.Operator), g.join("viewer", access.Viewer)
	for _, command := range []Command{
		Approve{ID: id}, Reject{ID: id}, SetApproval{}, Pause{}, SingleStep{}, SetPace{Seconds: 9}, GoToStart{},
		ExtendBudget{By: 5}, SetSetting{Key: "oracle", Value: "random"}, ReleaseControl{}, Stop{}, Stop{Interrupt: true},
	} {
		second.Send(command)
		viewer.Send(command)
	}
	viewer.Send(TakeControl{})
	g.join("last", access.Viewer) // commands are taken in order, so the rest have been
	s := g.latest
	if s.State != AwaitingApproval || s.Next.ID != id || s.Pace != 0 || s.Roster.InControl.Name != "first" {
		t.Errorf("the run changed: %+v", s)
	}
	refusals := slices.DeleteFunc(slices.Clone(s.Events), func(e Event) bool { return !strings.Contains(e.Text, "not obeyed") })
	if len(refusals) != 2 {
		t.Errorf("want one refusal in the log for each of two guests, got %v", refusals)
	}
	if got := g.signedEntries(); !slices.Equal(got, []string{"first take-control"}) {
		t.Errorf("the journal has %q", got)
	}
}

func TestTheJournalSaysWhoseKeyDidWhat(t *testing.T) {
	g := servedRig(t)
	id := g.offered(2)
	first, second := g.join("first", access.Operator), g.join("second", access.Operator)
	first.Send(Approve{ID: id})
	id = g.offered(3)
	second.Send(TakeControl{})
	first.Send(Approve{ID: id})
	if s := g.controlledBy("second"); s.Roster.Handover != "second took control from first" {
		t.Errorf("the takeover is told as %q", s.Roster.Handover)
	}
	second.Send(Reject{ID: id})
	second.Send(ExtendBudget{By: 1})
	second.Send(Stop{Interrupt: true})
	want := []string{"first take-control", "first approve", "second take-control", "second reject", "second budget", "second stop"}
	if got := g.signedEntries(); !slices.Equal(got, want) {
		t.Errorf("the journal has %q, want %q", got, want)
	}
}

func TestAStepWaitsOnForTheNextOperator(t *testing.T) {
	g := servedRig(t)
	id := g.offered(2)
	g.join("first", access.Operator).Close()
	if s := g.controlledBy(""); s.State != AwaitingApproval || s.Next.ID != id || len(s.Roster.Users) != 0 {
		t.Fatalf("after the operator left: %+v", s)
	}
	second := g.join("second", access.Operator)
	second.Send(Approve{ID: id})
	g.offered(3)
	second.Send(Approve{ID: id})
	g.join("last", access.Viewer)
	if summary, err := g.run.Status(t.Context()); err != nil || summary.Evaluations != 1 || g.latest.State != AwaitingApproval {
		t.Errorf("a late approval let a step through: %+v, %v", summary, err)
	}
}

func TestApprovalOfALineLapsesWithItsOperator(t *testing.T) {
	first, second := access.User{Key: "first", Role: access.Operator, Screen: 1}, access.User{Key: "second", Role: access.Operator, Screen: 2}
	for name, change := range map[string]Order{
		"leaving": {left{}, first}, "release": {ReleaseControl{}, first}, "takeover": {TakeControl{}, second},
	} {
		c := newWorld(1, nil).core
		c.step(time.Time{}, Order{joined{}, first}, Order{joined{}, second})
		c.course.consent.ApproveLine(&engine.Line{Number: 3})
		change.apply(c)
		if c.course.consent.HasLine() {
			t.Errorf("the approval outlasts a %s", name)
		}
	}
}
