package amendment

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// drawProblem has each part that an amendment can change, or lacks it.
func drawProblem(t *rapid.T) *objectives.Definition {
	one := func(what string, forms ...string) string { return rapid.SampledFrom(forms).Draw(t, what) }
	b := one("b", "b: [0, 4]}", "b: {values: [0, 1, 2]}}", "}\nconstants: {b: 1}", "}\nconstants: {b: 2}", "}")
	text := strings.Join([]string{
		"variables: {a: " + one("a", "[0, 4]", "[2, 8]", "{domain: [0, 8], step: 2}", "{domain: [1, 4], log: true}") +
			", mode: {values: " + one("mode", "[x, y]", "[y, z]", "[z, y, x]") + "}, " + b,
		one("objective", "objectives: {y: minimize}", "objectives: {f: maximize}", "objectives: {y: minimize, f: minimize}"),
		"derived: {f: " + one("formula", "y + a", "2 * y") + "}",
		one("limit", "", "constraints: {heat: [less_than, 3]}", "constraints: {f: [less_than, 5]}"),
		one("rule", "", "rules: [a <= 3]"), "safe: false",
	}, "\n")
	def, err := problemfile.Parse("test", []byte(text), "")
	if err != nil {
		t.Fatal(err)
	}
	return def
}

// taken is a result as the test made it, which shares nothing with the record.
type taken struct {
	settings map[string]any
	readings map[string]float64
}

func measure(t *rapid.T, r *record.Record) taken {
	space := r.Task.Space
	x := space.Decode(rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.25, 0.5, 1}), len(space), len(space)).Draw(t, "point"))
	readings := map[string]float64{"y": float64(r.Count() + 1)}
	if slices.Contains(r.Definition.MeasuredNames(), "heat") {
		readings["heat"] = x[0]
	}
	r.Task.Derived.Calculate(x, readings)
	for _, e := range []journal.Entry{{Kind: journal.Move, ID: r.NextID(), X: space.Values(x)}, {Kind: journal.Result, ID: r.NextID(), Readings: maps.Clone(readings)}} {
		if err := r.Apply(e); err != nil {
			t.Fatal(err)
		}
	}
	return taken{r.Definition.Inputs(x), readings}
}

func TestNoAmendmentLosesOrMisreadsAResult(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := record.New("", journal.Header{Budget: 100, Chosen: "random"}, drawProblem(t))
		var all []taken
		for range 4 {
			for range rapid.IntRange(0, 3).Draw(t, "results") {
				all = append(all, measure(t, r))
			}
			before := fmt.Sprint(r.Measurements, r.Position)
			draft, err := New(r, &Proposal{Definition: drawProblem(t), Starts: problemfile.Starts{"b": 1.0}}, journal.Operator)
			if before != fmt.Sprint(r.Measurements, r.Position) {
				t.Fatal("a draft has changed the record")
			}
			if err == ErrUnchanged {
				continue
			}
			if err != nil {
				t.Fatal(err)
			}
			if err := r.Apply(draft.Entry); err != nil {
				t.Fatal(err)
			}
			for i, was := range all {
				checkResult(t, r, i, was)
			}
		}
	})
}

func checkResult(t *rapid.T, r *record.Record, i int, was taken) {
	m, trial, told := &r.Measurements[i], &r.Trials[i], !r.Feedback[i].Excluded
	settings := maps.Clone(r.Definition.Constants)
	if settings == nil {
		settings = map[string]any{}
	}
	maps.Copy(settings, m.Settings(r.Task.Space))
	inputs := r.Definition.Inputs(m.X)
	for name, value := range was.settings {
		if !record.SameValue(settings[name], value) {
			t.Fatalf("result %d had %s at %v, and now has %v", m.Index, name, value, settings[name])
		}
		if told && inputs[name] != nil && !record.SameValue(inputs[name], value) {
			t.Fatalf("result %d had %s at %v, and the model is told %v", m.Index, name, value, inputs[name])
		}
	}
	for name, y := range was.readings {
		kept := false
		for now, value := range m.Readings {
			kept = kept || strings.HasPrefix(now, name) && value == y
		}
		if !kept {
			t.Fatalf("result %d read %s at %v, and now has %v", m.Index, name, y, m.Readings)
		}
	}
	f := 2 * was.readings["y"]
	if r.Task.Derived.Find("f").Formula != "2 * y" {
		f = was.readings["y"] + m.X[0]
	}
	if told && m.Readings["f"] != f {
		t.Fatalf("result %d is told with f at %v, and the formula gives %v", m.Index, m.Readings["f"], f)
	}
	allowed := slices.Equal(r.Task.Space.Round(m.X), m.X) && r.Task.Rules.Hold(r.Task.Space, m.X)
	unread := slices.ContainsFunc(r.Feedback[i].Observation.G, math.IsNaN)
	if r.Trials.Latest(trial.X) == trial && (!told || !allowed || unread) {
		t.Fatalf("result %d still counts for the guard: told %v, allowed %v, a limit unread %v", m.Index, told, allowed, unread)
	}
	if told && !engine.SamePoint(r.Feedback[i].Observation.X, r.Task.Space.Encode(m.X)) {
		t.Fatalf("result %d is told at another place", m.Index)
	}
}
