package problemfile

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

func mustParse(t *testing.T, text string) *objectives.Definition {
	t.Helper()
	def, err := Parse("p.yaml", []byte(text), "/lab")
	if err != nil {
		t.Fatal(err)
	}
	return def
}

const injector = `name: injector
variables:
  quad1: &quad {domain: [-2, 2], start: 0.3, max_step: 0.1, unit: A}
  quad2: {<<: *quad, start: "-1"}
  rate: {domain: [1e-6, 1e-1], log: true, start: 1.0E-03}
  passes: {domain: [2, 015], step: 1, start: 4}
  size: {values: [8, 2, 4], start: 8}
  mode: {values: [fast, off, true, 1], start: true}
  fixed: [7, 7]
constants: {gun: 375, gain: 2.0, serial: 007, tag: "1"}
objectives: {energy: MAXIMIZE}
constraints:
  loss: [less_than, 0.5]
  energy: [GREATER_THAN, 100]
  temperature: [bounds, 18, 25]
observables: [charge]
noise: {energy: 4}
evaluator: {command: [./measure.sh, "--q1={quad1}", 1.10], timeout: 2 min, repeats: 4}
method: auto
settings: {beta: 2.5}
budget: 300
`

func TestEveryKeyIsRead(t *testing.T) {
	want := &objectives.Definition{
		Problem: engine.Problem{
			Name: "injector",
			Space: engine.Space{
				{Name: "quad1", Unit: "A", Low: -2, High: 2, MaxStep: 0.1},
				{Name: "quad2", Unit: "A", Low: -2, High: 2, MaxStep: 0.1},
				{Name: "rate", Low: 1e-6, High: 0.1, Log: true},
				{Name: "passes", Low: 2, High: 15, Step: 1},
				{Name: "size", Low: 2, High: 8, Levels: []float64{2, 4, 8}},
				{Name: "mode", High: 3, Labels: []any{"fast", "off", true, 1.0}},
				{Name: "fixed", Low: 7, High: 7},
			},
			Objective: engine.Objective{Name: "energy", Maximize: true},
			Constraints: []engine.Constraint{
				{Name: "loss", Low: math.Inf(-1), High: 0.5},
				{Name: "energy", Low: 100, High: math.Inf(1)},
				{Name: "temperature", Low: 18, High: 25},
			},
			Noise: map[string]float64{"energy": 2},
			Safe:  true,
			Start: engine.Point{0.3, -1, 1e-3, 4, 8, 2, 7},
		},
		Constants:   map[string]any{"gun": int64(375), "gain": 2.0, "serial": "007", "tag": "1"},
		Observables: []string{"charge"},
		Evaluator:   objectives.EvaluatorSpec{Command: []string{"./measure.sh", "--q1={quad1}", "1.10"}, Timeout: 2 * time.Minute, Repeats: 4},
		Method:      "auto", Settings: engine.Settings{"beta": "2.5"}, Budget: 300, Dir: "/lab",
	}
	if got := mustParse(t, injector); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestAPartialStartIsFilledOnlyInAnUnsafeRun(t *testing.T) {
	const partial = "variables: {a: {domain: [0, 1], start: 1}, b: [2, 4]}\nobjectives: {y: min}\nconstraints: {g: [less_than, 0]}\n"
	safe, unsafe := mustParse(t, partial), mustParse(t, partial+"safe: no")
	if safe.Problem.Start != nil || !strings.HasSuffix(safe.Notices[0], "none for b") {
		t.Errorf("safe: %v, %q", safe.Problem.Start, safe.Notices)
	}
	if !reflect.DeepEqual(unsafe.Problem.Start, engine.Point{1, 3}) || !strings.HasSuffix(unsafe.Notices[0], "b = 3") {
		t.Errorf("unsafe: %v, %q", unsafe.Problem.Start, unsafe.Notices)
	}
}

func TestAScriptsBracesAreNotPlaceholders(t *testing.T) {
	def := mustParse(t, `{variables: {x: [0, 1]}, objectives: {y: min}, evaluator: {command:
  [sh, -c, "echo ${HOME} {a,b} {1..3} | awk '{print}' | awk '{n++} END {print n}'", "%{time_total}", "{}", "{{end}}"]}}`)
	if len(def.Evaluator.Command) != 6 {
		t.Errorf("got %q", def.Evaluator.Command)
	}
}

func TestAShellVariableNamedLikeAKnobGetsANotice(t *testing.T) {
	def := mustParse(t, `{variables: {x: [0, 1]}, objectives: {y: min}, evaluator: {command: [sh, -c, "echo ${x}"]}}`)
	if len(def.Notices) != 1 || !strings.Contains(def.Notices[0], "write {x} to send it") {
		t.Errorf("got %q", def.Notices)
	}
}

func TestLoadChecksTheMethodAndParseDoesNot(t *testing.T) {
	const text = "variables: {x: [0, 1]}\nobjectives: {y: min}\nmethod: atuo\nsettings: {colour: red}"
	path := filepath.Join(t.TempDir(), "p.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Load(path)
	if err == nil || !strings.Contains(err.Error(), `:3:9: there is no method "atuo": did you mean "auto"?`) ||
		!strings.Contains(err.Error(), `:4:12: no method has a setting "colour"`) {
		t.Errorf("got %v", err)
	}
	mustParse(t, text)
}

func TestTemplatesAndExamplesAreComplete(t *testing.T) {
	defs := []*objectives.Definition{mustParse(t, string(template("linux"))), mustParse(t, string(template("windows")))}
	paths, _ := filepath.Glob("../../examples/*/problem.yaml")
	for _, path := range paths {
		def, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		defs = append(defs, def)
	}
	if len(paths) == 0 {
		t.Error("found no example")
	}
	for _, def := range defs {
		if def.Notices != nil || def.Budget == 0 {
			t.Errorf("%s: notices %q, budget %d", def.Problem.Name, def.Notices, def.Budget)
		}
	}
}
