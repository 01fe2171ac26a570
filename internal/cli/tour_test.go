package cli

import (
	"testing"

	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui"
)

func startTour(t *testing.T) *tour {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	def, err := builtin.New("beamline", 1)
	if err != nil {
		t.Fatal(err)
	}
	run, err := sessions.Start(sessions.Config{Definition: def, Seed: 1, Attended: true, Pace: 60})
	if err != nil {
		t.Fatal(err)
	}
	guide := &tour{runFlags: &runFlags{seed: 1, consoleFlags: consoleFlags{pace: 60}}, run: run}
	t.Cleanup(func() { guide.run.Follow().Send(sessions.Stop{}); guide.run.Wait() })
	return guide
}

func TestAChosenRunReplacesThePresentOneOnlyIfItStarts(t *testing.T) {
	guide := startTour(t)
	first := guide.run
	if err := guide.replace(&tui.Choice{Problem: "beamline", Method: "random"}); err == nil || (<-first.Follow().Snapshots()).State == sessions.Stopped {
		t.Fatalf("an unsafe method on a safe problem gave %v", err)
	}
	if err := guide.replace(&tui.Choice{Problem: "beamline", Method: "random", Unsafe: true}); err != nil {
		t.Fatal(err)
	}
	if state := (<-first.Follow().Snapshots()).State; state != sessions.Stopped {
		t.Errorf("the first run is in state %v", state)
	}
	r, err := record.Load((<-guide.run.Follow().Snapshots()).Journal)
	if err != nil || r.Definition.Problem.Safe || !guide.screen.Simulation.Problem.Safe {
		t.Errorf("the journal must say that safety is off, and the menu know that it was on: %v", err)
	}
}

func TestALessonHoldsTheRunUntilItIsLeft(t *testing.T) {
	guide := startTour(t)
	client := guide.run.Follow()
	await := func(paused bool) error {
		for s := range client.Snapshots() {
			if (s.State == sessions.Paused) == paused {
				return nil
			}
		}
		t.Fatal("the run has stopped")
		return nil
	}
	guide.aside(func() error { return await(true) })
	await(false)
}
