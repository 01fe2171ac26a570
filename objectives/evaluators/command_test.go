//go:build unix

package evaluators

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// rig is an evaluator that runs a shell script in a folder of its own.
type rig struct {
	objectives.Evaluator
	dir string
	log []string
}

func newRig(t *testing.T, spec objectives.EvaluatorSpec) *rig {
	t.Helper()
	def := definition()
	def.Evaluator, def.Dir = spec, t.TempDir()
	r := &rig{dir: def.Dir}
	var err error
	if r.Evaluator, err = New(def, func(line string) { r.log = append(r.log, line) }); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	return r
}

func shell(script string, args ...string) []string {
	return append([]string{"sh", "-c", script, "sh"}, args...)
}

func TestCommandGetsItsSettingsAndIsLogged(t *testing.T) {
	r := newRig(t, objectives.EvaluatorSpec{Command: shell(`cat; echo "$#:$1"; echo warm >&2; printf '{x}\r\n\n'`, "{mode}/{c}")})
	expect(t, "command", r.Measure(t.Context(), 1, sent), objectives.Result{Readings: readings{"y": 3}})
	slices.Sort(r.log)
	if want := []string{"1:a b/0.5", "warm", `{"c":0.5,"mode":"a b","x":3}`}; !slices.Equal(r.log, want) {
		t.Errorf("log is %q, want %q", r.log, want)
	}
}

func TestCommandFailuresKeepTheReadingsThatCame(t *testing.T) {
	for script, want := range map[string]objectives.Result{
		`echo '{"y": 1, "g": 9}'; echo a >&2; echo trip >&2; exit 3`: {Readings: readings{"y": 1, "g": 9}, Failure: "trip (exit status 3)"},
		`echo '{"g": 9}'; echo bye`:                                  {Readings: readings{"g": 9}, Failure: `"bye" is not a reply`},
		`kill -9 $$`:                                                 {Failure: "signal: killed"},
		`true`:                                                       {Failure: "printed no readings"},
	} {
		expect(t, script, newRig(t, objectives.EvaluatorSpec{Command: shell(script)}).Measure(t.Context(), 1, sent), want)
	}
}

func TestRepeatsAreAveragedButNotAMissingSafetyReading(t *testing.T) {
	for second, want := range map[string]objectives.Result{
		`{"y": 3, "g": 1, "x": 4}`: {Readings: readings{"y": 2, "g": 0.5}, Reached: engine.Point{3.5, 0}},
		`{"y": 3}`:                 {Readings: readings{"y": 2}},
		`{"g": 4}`:                 {Readings: readings{"y": 1, "g": 2}, Failure: "has no y"},
	} {
		script := `if [ -e again ]; then echo "$1"; else : >again; echo '{"y": 1, "g": 0}'; fi`
		r := newRig(t, objectives.EvaluatorSpec{Command: shell(script, second), Repeats: 2})
		expect(t, second, r.Measure(t.Context(), 1, sent), want)
	}
}

func TestAFloodOfOutputIsBounded(t *testing.T) {
	r := newRig(t, objectives.EvaluatorSpec{Command: shell(`printf '%0100000d\n' 0 >&2; yes chat | head -n 50000; echo 1`)})
	expect(t, "flood", r.Measure(t.Context(), 1, sent), objectives.Result{Readings: readings{"y": 1}})
	if len(r.log) > 10000 || slices.ContainsFunc(r.log, func(line string) bool { return len(line) > maxLogLine+3 }) {
		t.Errorf("the log has %d lines, or a long one", len(r.log))
	}
}

func TestCommandsOverlapAndMayIgnoreALargeInput(t *testing.T) {
	def := definition()
	def.Evaluator.Command, def.Constants["c"] = shell("echo {x}"), strings.Repeat("c", 1<<18)
	e, err := New(def, nil)
	if err != nil {
		t.Fatal(err)
	}
	var workers sync.WaitGroup
	for i := range 8 {
		workers.Go(func() {
			expect(t, "overlap", e.Measure(t.Context(), i, engine.Point{float64(i), 0}), objectives.Result{Readings: readings{"y": float64(i)}})
		})
	}
	workers.Wait()
}

func TestNewSaysWhyAProgramCannotRun(t *testing.T) {
	def := definition()
	def.Dir = t.TempDir()
	for name, text := range map[string]string{"plain": "", "dos": "#!/bin/sh\r\n", "lost": "#!/no/such/shell\n"} {
		mode := os.FileMode(0o700)
		if text == "" {
			mode = 0o600
		}
		if err := os.WriteFile(filepath.Join(def.Dir, name), []byte(text), mode); err != nil {
			t.Fatal(err)
		}
	}
	for program, want := range map[string]string{
		"./none": "does not exist", "no-such-program": "not on the PATH", "plain": "write ./plain",
		"./plain": "chmod +x", "./dos": "Windows line ends", "./lost": "#! line", "./": "is a folder",
	} {
		def.Evaluator.Command = []string{program}
		if _, err := New(def, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", program, err, want)
		}
	}
}

func TestTheTemplateMeasuresItsFormula(t *testing.T) {
	def, err := problemfile.Parse("oven", problemfile.Template(), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	e, err := New(def, nil)
	if err != nil {
		t.Fatal(err)
	}
	got := e.Measure(t.Context(), 1, engine.Point{7, 35})
	if got.Failure != "" || got.Readings["yield"] != 95 || math.Abs(got.Readings["temperature"]-(20+210/1.175)) > 1e-3 {
		t.Errorf("got %+v", got)
	}
}
