package tui

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions"
)

// slope reads the first knob, whatever others there are.
type slope struct{}

func (slope) Close() error { return nil }

func (slope) Measure(_ context.Context, _ int, x engine.Point) objectives.Result {
	return objectives.Result{Readings: map[string]float64{"y": x[0], "heat": x[0] / 100}}
}

func TestEachAmendmentOfTheEditMenuIsShownFirstAndThenMade(t *testing.T) {
	const problem = `
variables: {a: [0, 1], mode: {values: [slow, fast, off]}}
objectives: {y: maximize}
stop: {reaches: 1000}
`
	def, err := problemfile.Parse("test", []byte(problem), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	c := openConsoleOf(t, def, slope{})
	c.until("E edit", func(s *sessions.Snapshot) bool { return s.Evaluations >= 5 })
	amend := func(keys, preview string, made func(*objectives.Definition) bool) {
		t.Helper()
		before := c.state.Amendments
		for _, word := range strings.Fields(keys) {
			if word == "tab" || word == "enter" {
				c.press(word)
			} else {
				c.press(strings.Split(word, "")...)
			}
		}
		c.until(preview, func(s *sessions.Snapshot) bool { return s.Amendment != nil && s.Amendments == before })
		c.press("y")
		c.until("Done: amended", func(s *sessions.Snapshot) bool { return s.Amendments > before && s.State == sessions.Paused })
		if !made(c.state.Definition) {
			t.Fatalf("after %q the problem is %+v", keys, c.state.Definition)
		}
	}
	amend("W1 tab 4 enter", "the range of a is 0 to 4 (was: 0 to 1)", func(d *objectives.Definition) bool { return d.Problem.Space[0].High == 4 })
	amend("DC1 1 turbo enter", "mode can now be turbo", func(d *objectives.Definition) bool { return d.Problem.Space[1].Count() == 4 })
	amend("DC1 2", "mode can no longer be slow", func(d *objectives.Definition) bool { return d.Problem.Space[1].Labels[0] == "fast" })
	amend("DK b tab 0 tab 2 tab tab 1 enter", "b is taken to stand at 1", func(d *objectives.Definition) bool { return d.Problem.Start[2] == 1 })
	amend("DD3", "b is no longer a knob", func(d *objectives.Definition) bool { return len(d.Problem.Space) == 2 && d.Constants["b"] != nil })
	amend("DO1 cost enter", "new observable cost", func(d *objectives.Definition) bool { return slices.Contains(d.Observables, "cost") })
	amend("DO2", "cost is no longer read", func(d *objectives.Definition) bool { return len(d.Observables) == 0 })
	amend("DL1 heat tab tab 1 enter", "the run is safe from here on", func(d *objectives.Definition) bool { return d.Problem.Safe })
	amend("DL2", "heat no longer has a limit", func(d *objectives.Definition) bool { return d.Problem.Constraints == nil })
	amend("DM21", "the objective is to minimize heat", func(d *objectives.Definition) bool { return d.Stop.Reaches == nil && d.Observables[0] == "y" })
}
