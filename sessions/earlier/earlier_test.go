package earlier

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/transfer"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

func problem(t *testing.T, name string) *objectives.Definition {
	def, err := builtin.New(name, 1)
	if err != nil {
		t.Fatal(err)
	}
	return def
}

// tune runs a problem from some earlier runs, and reads its journal back.
func tune(t *testing.T, def *objectives.Definition, budget int, from ...*record.Record) (sessions.Summary, *record.Record) {
	t.Helper()
	if from != nil {
		if err := Take(t.Context(), def, from...); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "run.jsonl")
	run, err := sessions.Start(sessions.Config{Definition: def, Seed: 1, Budget: budget, Journal: path, Parallel: def.Truth.Parallel})
	if err != nil {
		t.Fatal(err)
	}
	summary, err := run.Wait()
	if err != nil {
		t.Fatal(err)
	}
	r, err := record.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return summary, r
}

func TestTheSecondDayIsQuickerAndTheThirdHasBoth(t *testing.T) {
	t.Parallel()
	_, first := tune(t, problem(t, "days-4-first"), 80)
	cold, _ := tune(t, problem(t, "days-4"), 20)
	warm, second := tune(t, problem(t, "days-4"), 20, first)
	if warm.Best.Regret > cold.Best.Regret/3 || warm.TrueViolations > 0 || warm.Carried.Unused != "" {
		t.Errorf("the regret is %g against a cold run's %g, with %d crossings, from %v", warm.Best.Regret, cold.Best.Regret, warm.TrueViolations, warm.Carried)
	}
	// The first day comes with the second's journal, and counts once.
	third, _ := tune(t, problem(t, "days-4"), 20, second, first)
	if c := third.Carried; len(c.Sources) != 2 || c.Measurements < 95 || c.Measurements > 100 || third.Best.Regret > cold.Best.Regret/3 {
		t.Errorf("the third day's regret is %g, from %v", third.Best.Regret, c)
	}
}

func TestAnotherMachinesRunIsSetAside(t *testing.T) {
	t.Parallel()
	_, first := tune(t, problem(t, "days-8-first"), 200)
	warm, second := tune(t, problem(t, "days-8-other"), 90, first)
	if !slices.ContainsFunc(warm.Warnings, transfer.Dropped) || warm.Carried.Unused == "" {
		t.Fatalf("the run has not noticed: %q", warm.Warnings)
	}
	rebuilt, err := sessions.Summarise(t.Context(), second)
	if err != nil || !slices.Equal(rebuilt.Warnings, warm.Warnings) {
		t.Errorf("from its journal the run says %q, and it said %q: %v", rebuilt.Warnings, warm.Warnings, err)
	}
	next := problem(t, "days-8-other")
	if err := Take(t.Context(), next, second); err != nil || len(next.Earlier) != 1 {
		t.Errorf("the next run takes %d runs, of which one was set aside: %v", len(next.Earlier), err)
	}
}

func TestEveryKindOfProblemStartsFromItsEarlierRuns(t *testing.T) {
	for _, name := range []string{
		"branin", "harmless-rule", "harmless-condition", "harmless-limit-exact", "harmless-context", "harmless-batch",
		"screen-additive", "spill", "orbit-4", "branin-currin", "safe-dtlz2", "drifting-peak",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			define := func() *objectives.Definition {
				def := problem(t, name)
				def.Problem.Track = def.Truth.Change != nil
				return def
			}
			cold, first := tune(t, define(), 25)
			_, second := tune(t, define(), 8, first)
			warm, third := tune(t, define(), 12, second)
			if warm.Best == nil || warm.TrueViolations > cold.TrueViolations || len(third.Task.Earlier) != 2 {
				t.Fatalf("from %d runs it recommends %v, with %d crossings", len(third.Task.Earlier), warm.Best, warm.TrueViolations)
			}
			// A model of the objective is there before any design could have been measured.
			if m := third.Measurements[6]; !(m.Expected.SD > 0) {
				t.Errorf("measurement 7 had no prediction: %s", m.Why)
			}
		})
	}
}

func TestReadingsAreMovedToWhereADroppedKnobNowStands(t *testing.T) {
	t.Parallel()
	old := problem(t, "valley-3")
	_, first := tune(t, old, 60)
	const held = 0.4
	now := problem(t, "valley-3")
	now.Problem.Space, now.Problem.Start = engine.Space{{Name: "new", High: 2}, old.Problem.Space[2], old.Problem.Space[0]}, engine.Point{1.5, 0.5, 0.5}
	now.Constants = map[string]any{"x2": held}
	if err := Take(t.Context(), now, first); err != nil {
		t.Fatal(err)
	}
	var moved, unmoved float64
	for j, row := range now.Earlier[0].Rows {
		truth := old.Truth.Readings(engine.Point{row.X["x1"].(float64), held, row.X["x3"].(float64)})["f"]
		moved, unmoved = moved+math.Abs(row.Readings["f"]-truth), unmoved+math.Abs(first.Measurements[j].Objective-truth)
		if row.X["new"] != 1.5 {
			t.Fatalf("the new knob stands at %v, and not at its start", row.X["new"])
		}
	}
	if moved > unmoved/3 {
		t.Errorf("the readings are off by %g in all, and were by %g", moved, unmoved)
	}
	if notices := fmt.Sprint(now.Notices); !strings.Contains(notices, "did not tune new") || !strings.Contains(notices, "also moved x2") {
		t.Errorf("the user is told only %s", notices)
	}
}
