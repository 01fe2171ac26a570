package evaluators

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// measureReplies averages some replies as the repeats of one measurement at x = 2.
func measureReplies(t testing.TB, def *objectives.Definition, replies ...string) objectives.Result {
	t.Helper()
	mean := objectives.NewAverage(def, engine.Point{2})
	for _, line := range replies {
		result, err := ParseReply(def, engine.Point{2}, line)
		if err != nil {
			t.Fatal(err)
		}
		mean.Add(result)
	}
	return mean.Result()
}

// listProblem minimises y. It is stored and read again, as for a resume.
func listProblem(t testing.TB, rest string) *objectives.Definition {
	t.Helper()
	def, err := problemfile.Parse("lists", []byte("variables: {x: [0, 4]}\nobjectives: {y: minimize}\nconstants: {golden: {value: [1, 1, 1, 1]}}\n"+rest), "")
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := problemfile.Marshal(def)
	if def, err = problemfile.Parse("stored", stored, ""); err != nil {
		t.Fatal(err)
	}
	return def
}

// The statistics are those of Python's module of that name.
func TestFormulasOfLists(t *testing.T) {
	for formula, want := range map[string]float64{
		"rms(b)": 4.301162633521313, "std(b)": 3.5, "median(b)": 1.5, "percentile(b, 80)": 5.0, "b[1] + b[-1]": 7,
		"sum(b[1:3])": -1, "mean(b[2:])": 4, "min(b[:-1])": -1, "max(abs(b - golden))": 7, "sum(b * x) + s": 30, "mean(b > 0)": 0.5,
		"sum(b > 0 ? b : 0)": 11, "sum(twice)": 20, "hypot(twice[0], s, 0)": math.Sqrt(136), "std(s, x, 0)": 4.320493798938574, "mean(s)": 10,
	} {
		def := listProblem(t, fmt.Sprintf("derived: {y: %q, twice: '2 * b', b0: 'b[0]'}", formula))
		got := measureReplies(t, def, `{"b": [3, -1, 0, 8], "s": 10}`)
		if y := got.Readings["y"]; math.Abs(y-want) > 1e-12 || got.Failure != "" {
			t.Errorf("%s is %v, want %v (%s)", formula, y, want, got.Failure)
		}
	}
}

func TestShotsAreTheRepeatsAndOtherFormulasOfListsAreAveraged(t *testing.T) {
	def := listProblem(t, `derived: {y: "jitter + high", jitter: "std(shots(e))", high: "percentile(shots(2 * e), 75)", spread: "std(b)"}
constraints: {jitter: [less_than, 9]}
evaluator: {command: [measure], repeats: 2}`)
	got := measureReplies(t, def, `{"e": 1, "b": [0, 2]}`, `{"e": 5, "b": [6, 0]}`)
	for name, want := range map[string]float64{"e": 3, "jitter": 2, "high": 8, "y": 10, "spread": 2} {
		if got.Readings[name] != want || got.Failure != "" {
			t.Errorf("%s is %v, want %v (%s)", name, got.Readings[name], want, got.Failure)
		}
	}
}

func TestALimitHoldsForEachElementAndNoListIsPadded(t *testing.T) {
	const unread = -99
	for _, c := range []struct {
		problem, list, failure string
		reading                float64
	}{
		{"constraints: {b: [less_than, 5]}", "[1, 7, 2]", "", 7},
		{"constraints: {b: [greater_than, 0]}", "[1, 7, 2]", "", 1},
		{"constraints: {b: [bounds, -5, 5]}", "[1, -6, 2]", "", -6},
		{"constraints: {b: [less_than, 5]}", "[1, null, 2]", "b has no number at [1]", unread},
		{"constraints: {b: [less_than, 5]}", "[9, NaN, 2]", "", 9},
		{"constraints: {b: [less_than, 5]}", "[]", "", unread},
		{"derived: {y: 'rms(b)'}", `[1, "off", 2]`, "b has no number at [1]", unread},
		{"derived: {y: 'median(b)'}", "[]", "b is an empty list", unread},
		{"derived: {y: 'b[3]'}", "[1, 2, 3]", "beyond a list of 3 elements", unread},
		{"derived: {y: 'sum(b[1:9])'}", "[1, 2, 3]", "beyond a list of 3 elements", unread},
		{"derived: {y: 'sum(b - golden)'}", "[1, 2, 3]", "lists of 3 and of 4 elements", unread},
		{"derived: {y: 'b[0]'}", "4", "got one number", 4},
		{"derived: {y: 'b + 1'}", "[1, 2]", "b is a list, and the formula of y needs one number", unread},
		{"derived: {y: 'b[1:]'}", "[1, 2]", "y is a list, and an objective needs one number", unread},
		{"derived: {y: 'sum(b)'}", "[" + strings.Repeat("1,", objectives.MaxElements) + "1]", "more than the limit of 20000", unread},
	} {
		got := measureReplies(t, listProblem(t, c.problem), `{"y": 0, "b": `+c.list+`}`)
		reading, read := got.Readings["b"]
		if !read {
			reading = unread
		}
		if reading != c.reading || !strings.Contains(got.Failure, c.failure) || (got.Failure == "") != (c.failure == "") {
			t.Errorf("%s with %.20s reads %v and fails with %q", c.problem, c.list, reading, got.Failure)
		}
	}
}

func BenchmarkAListOf2000Elements(b *testing.B) {
	def := listProblem(b, "derived: {y: 'rms(bpm) + percentile(abs(bpm), 80)'}\nconstraints: {bpm: [bounds, -2, 2]}")
	list := make(objectives.List, 2000)
	for i := range list {
		list[i] = math.Sin(float64(i))
	}
	for b.Loop() {
		text, _ := list.MarshalJSON() // as the journal does
		measureReplies(b, def, `{"bpm": `+string(text)+`}`)
	}
}

func TestEachOfAListsTwoLimitsIsJudgedByItsOwnExtreme(t *testing.T) {
	def := listProblem(t, "constraints: {b: [bounds, -5, 5]}")
	task := def.Problem.Task(1, 1)
	if g := task.Observe(engine.Point{2}, measureReplies(t, def, `{"y": 0, "b": [-4, 0, 3]}`).Readings, false).G; g[0] != -1 || g[1] != -2 {
		t.Errorf("the excesses are %v", g)
	}
}
