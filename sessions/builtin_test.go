package sessions

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions/record"
)

// simulate runs the demo with the real method, and returns its last snapshot.
func simulate(t *testing.T, journal string, watched bool) *Snapshot {
	t.Helper()
	def, err := builtin.New("beamline", 4)
	if err != nil {
		t.Fatal(err)
	}
	run, err := Start(Config{Definition: def, Budget: 30, Seed: 4, Journal: journal, Attended: watched, Approval: watched})
	g := (&rig{T: t}).adopt(run, err)
	if watched {
		defer run.Attach().Close()
		g.until("finished", func(s *Snapshot) bool {
			if s.State == AwaitingApproval {
				g.client.Send(Approve{ID: s.Next.ID})
			} else if s.State == Paused {
				g.client.Send(Continue{})
			}
			return s.State == Finished
		})
		g.client.Send(Stop{})
	}
	g.end("")
	return g.latest
}

// Early on, the kernel misses much of this valley, and time would explain some of that.
func TestASteadyMachineWithCoupledKnobsIsNotSaidToDrift(t *testing.T) {
	def, err := builtin.New("valley-20", 1)
	if err != nil {
		t.Fatal(err)
	}
	run, err := Start(Config{Definition: def, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	if summary, err := run.Wait(); err != nil || strings.Contains(strings.Join(summary.Warnings, " "), "drift") {
		t.Errorf("%v, with the warnings %q", err, summary.Warnings)
	}
}

func TestWatchingChangesNothing(t *testing.T) {
	alone, watched := simulate(t, "", false), simulate(t, "", true)
	if alone.Slices != nil || watched.Slices == nil {
		t.Errorf("%d slices alone, %d when watched", len(alone.Slices), len(watched.Slices))
	}
	if !slices.EqualFunc(alone.Measurements, watched.Measurements, func(a, b record.Measurement) bool { return slices.Equal(a.X, b.X) }) {
		t.Errorf("alone:\n%v\nwatched:\n%v", alone.Measurements, watched.Measurements)
	}
}

func TestASimulationsJournalKeepsItsRegretAndOutlivesItsName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	live := simulate(t, path, false)
	r, err := record.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	sameRegret := func(a, b record.Measurement) bool {
		return a.Regret == b.Regret || math.IsNaN(a.Regret) && math.IsNaN(b.Regret)
	}
	if !slices.EqualFunc(live.Measurements, r.Measurements, sameRegret) || live.Measurements[29].Regret != live.Best.Regret {
		t.Errorf("live:\n%v\nrecorded:\n%v", live.Measurements, r.Measurements)
	}

	text, _ := os.ReadFile(path)
	os.WriteFile(path, []byte(strings.Replace(string(text), `"builtin":"beamline"`, `"builtin":"retired"`, 1)), 0o600)
	if r, err = record.Load(path); err != nil {
		t.Fatal(err)
	}
	if s, err := Summarise(t.Context(), r); err != nil || s.Simulated || !slices.Equal(s.Best.X, live.Best.X) {
		t.Errorf("got %+v, %v", s, err)
	}
	if _, err := Resume(ResumeConfig{Journal: path, Amendments: Amendments{Budget: 40}}); err == nil || !strings.Contains(err.Error(), "cannot rebuild") {
		t.Errorf("resuming gave %v", err)
	}
}

// bo's jumps are walks under max_step, so a glitch often falls between a walk's ends.
func TestAGlitchInMidWalkDoesNotCaptureTheBest(t *testing.T) {
	for glitch := 12; glitch <= 20; glitch++ {
		g := newRig(t, "variables: {x: {domain: [0, 16], start: 2, max_step: 1}}\nobjectives: {y: maximize}\nnoise: {y: 0.05}\n", 40)
		g.choose, g.Method, g.Seed = nil, "bo", 1
		g.onMeasure = func(_ context.Context, step int, r *objectives.Result) {
			r.Readings["y"] = 10 - math.Pow(r.Readings["y"]-11, 2)/20 + 0.05*engine.Stream(1, step).NormFloat64()
			if step == glitch {
				r.Readings["y"] += 30
			}
		}
		if best := g.start().end("").Best; math.Abs(best.X[0]-11) > 1.5 || math.Abs(best.Objective-10) > 0.3 || g.sent[glitch] != g.sent[glitch-1] {
			t.Errorf("a glitch at step %d: best %+v after %.3g", glitch, best, g.sent)
		}
	}
}
