package earlier

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

func TestACouplingFollowsItsKnobsToOtherRanges(t *testing.T) {
	def, err := builtin.New("valley-3", 1)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "old.jsonl")
	run, err := sessions.Start(sessions.Config{Definition: def, Seed: 1, Journal: path})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := run.Wait(); err != nil {
		t.Fatal(err)
	}
	earlier, err := record.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	now := &objectives.Definition{Problem: engine.Problem{Objective: def.Problem.Objective, Space: engine.Space{
		{Name: "x3", Low: -1, High: 2}, {Name: "new", High: 1}, {Name: "x1", Low: 0.25, High: 0.75},
	}}}
	if err := TakeCoupling(t.Context(), now, earlier); err != nil {
		t.Fatal(err)
	}
	// A second difference of the true valley, for a step of each sign of the two shared knobs.
	f := func(dx1, dx3 float64) float64 { return def.Truth.Readings(engine.Point{dx1, 0, dx3})["f"] }
	for _, u := range []float64{-6, 6} {
		c := now.Coupling
		got, want := c[0][0]+2*u*c[0][2]+u*u*c[2][2], (f(u/2, 3)+f(-u/2, -3))/2-f(0, 0)
		if math.Abs(got/want-1) > 0.3 || c[1][1] != 0 {
			t.Errorf("the step costs %g, not %g, by %v", got, want, c)
		}
	}
}
