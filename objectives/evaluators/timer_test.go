//go:build unix

package evaluators

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// timedProblem has the knobs x and mode, and whatever the text adds.
func timedProblem(t *testing.T, text string) *timer {
	t.Helper()
	def, err := problemfile.Parse("p", []byte("variables: {x: [0, 9], mode: {values: ['a; touch injected', b]}}\n"+text), t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	e, err := New(def, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	return e.(*timer)
}

func (t *timer) file(name string) string {
	text, _ := os.ReadFile(filepath.Join(t.def.Dir, name))
	return string(text)
}

func TestTimingLeavesOutPrepareAndWarmUp(t *testing.T) {
	e := timedProblem(t, `evaluator:
  time: [sh, -c, 'echo "$#:$1:$MODE" >>log; sleep 0.02; printf 12345', sh, "{mode}"]
  prepare: [sh, -c, 'echo prepare >>log; test -e slept || { touch slept; sleep 0.1; }']
  env: {MODE: "<{mode}>"}
  warmup: 2
  repeats: 1`)
	got := e.Measure(t.Context(), 1, engine.Point{1, 0})
	if r := got.Readings; got.Failure != "" || r["seconds"] < 0.02 || r["cpu_seconds"] >= r["seconds"] || r["output_bytes"] != 5 {
		t.Errorf("got %+v", got)
	}
	e.Measure(t.Context(), 2, engine.Point{1, 0})
	if want := strings.Repeat("prepare\n1:a; touch injected:<a; touch injected>\n", 4); e.file("log") != want {
		t.Errorf("the log is %q, want %q", e.file("log"), want)
	}
}

func TestPeakMemoryIsTheCommandsOwn(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the figures are those of Linux")
	}
	ballast := []byte(strings.Repeat("x", 32<<20))
	e := timedProblem(t, `evaluator: {time: [dd, if=/dev/zero, of=/dev/null, "bs={x}M", count=1], repeats: 1, warmup: 0}`)
	for _, mebibytes := range []float64{1, 9} {
		if got := e.Measure(t.Context(), 1, engine.Point{mebibytes, 0}).Readings["max_rss"] / (1 << 20); got < mebibytes || got > mebibytes+4 {
			t.Errorf("a buffer of %v MiB has a peak of %.1f MiB", mebibytes, got)
		}
	}
	runtime.KeepAlive(ballast)
}

func TestFailedCommandHasNoTime(t *testing.T) {
	for evaluator, want := range map[string]string{
		`time: [sh, -c, 'echo no room >&2; exit 3']`: "no room",
		`time: ["true"], prepare: ["false"]`:         "prepare: exit status 1",
		`time: [sleep, "9"], timeout: 20ms`:          "timed out after 20ms",
	} {
		got := timedProblem(t, "evaluator: {"+evaluator+"}").Measure(t.Context(), 1, engine.Point{1, 0})
		if !strings.Contains(got.Failure, want) || len(got.Readings) > 0 {
			t.Errorf("%s: got %+v, want %q", evaluator, got, want)
		}
	}
}

func TestFarSlowerCommandIsEndedWithItsChildren(t *testing.T) {
	const evaluator = `evaluator: {time: [sh, -c, '(sleep 0.6; echo >>late) & wait'], warmup: 0, repeats: 1}`
	e := timedProblem(t, evaluator)
	got := e.Race(t.Context(), 1, engine.Point{1, 0}, 0.01)
	if r := got.Readings; got.Failure != "" || r["cut_short"] != 1 || r["seconds"] < farSlower*0.01+cutoffGrace.Seconds()/2 {
		t.Errorf("got %+v", got)
	}
	safe := timedProblem(t, "constraints: {max_rss: [less_than, 1e9]}\n"+evaluator)
	if got := safe.Race(t.Context(), 1, engine.Point{1, 0}, 0.01); got.Readings["seconds"] < 0.6 || safe.file("late") == "" {
		t.Errorf("a safe run got %+v", got)
	}
	if e.file("late") != "" {
		t.Error("a child outlived the cut")
	}
}

// scripted is a source whose timings are given.
type scripted struct {
	source
	seconds func(n int) float64
	count   int
}

func (s *scripted) read(_ context.Context, _ engine.Point) objectives.Result {
	s.count++
	return objectives.Result{Readings: readings{"seconds": s.seconds(s.count)}}
}

func TestRepeatsFollowTheScatter(t *testing.T) {
	for _, c := range []struct {
		name          string
		scatter, best float64
		want          int
	}{
		{"steady", 0.005, 0.99, 1}, {"steady, and the best so far", 0.005, 2, 2}, {"noisy", 0.1, 0.99, mostTimings},
		{"noisy, but plainly worse", 0.1, 0.5, 1}, {"noisy, with no rival", 0.1, math.NaN(), mostTimings},
	} {
		e := timedProblem(t, `evaluator: {time: ["true"]}`)
		source := &scripted{e.source, func(n int) float64 { return 1 + c.scatter*float64(n%2*2-1) }, 0}
		e.source = source
		for range leastFreedom {
			e.Measure(t.Context(), 1, engine.Point{1, 0})
		}
		before := source.count
		if e.Race(t.Context(), 1, engine.Point{2, 0}, c.best); source.count-before != c.want {
			t.Errorf("%s: %d timings, want %d", c.name, source.count-before, c.want)
		}
	}
}
