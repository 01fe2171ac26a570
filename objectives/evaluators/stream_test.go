//go:build unix

package evaluators

import (
	"slices"
	"testing"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// serving is a stream that runs body for each request, with the setting in $x.
func serving(before, body string) objectives.EvaluatorSpec {
	return objectives.EvaluatorSpec{Stream: shell(before + `; while read -r line; do x=${line##*:}; x=${x%?}; ` + body + `; done`)}
}

func (r *rig) at(t *testing.T, x float64) objectives.Result {
	return r.Measure(t.Context(), 1, engine.Point{x, 0})
}

func objective(y float64) objectives.Result { return objectives.Result{Readings: readings{"y": y}} }

func TestStreamKeepsOneProcessAndLogsChatter(t *testing.T) {
	r := newRig(t, serving("echo 2024; n=0", `n=$((n + x)); echo busy; echo '{"level": "info"}'; echo $n; printf '> '`))
	for _, total := range []float64{5, 10, 15} {
		expect(t, "running total", r.at(t, 5), objective(total))
	}
	r.Close()
	if !slices.Contains(r.log, "busy") || !slices.Contains(r.log, `{"level": "info"}`) {
		t.Errorf("log is %q", r.log)
	}
}

func TestADuplicateReplyIsNotTakenForTheNext(t *testing.T) {
	r := newRig(t, serving(":", `echo $x; echo $x; sleep 0.02; echo $x`))
	for x := range 8 {
		expect(t, "duplicates", r.at(t, float64(x)), objective(float64(x)))
	}
}

func TestAStreamThatDiesOrHangsIsStartedAgain(t *testing.T) {
	spec := serving("trap 'echo 99; exit' TERM", `case $x in 1) echo burnt >&2; exit 4;; 2) sleep 60;; 3) echo "{'y': 3,5}"; continue;; esac; echo $x`)
	spec.Timeout = 2 * time.Second
	r := newRig(t, spec)
	expect(t, "death", r.at(t, 1), objectives.Result{Failure: "burnt (the program ended: exit status 4)"})
	expect(t, "after death", r.at(t, 7), objective(7))
	expect(t, "hang", r.at(t, 2), objectives.Result{Readings: readings{"y": 99}, Failure: "timed out after 2s"})
	expect(t, "after hang", r.at(t, 8), objective(8))
	expect(t, "broken reply", r.at(t, 3), objectives.Result{Failure: "a point for decimals"})
	expect(t, "after broken reply", r.at(t, 9), objective(9))
}

func TestAStreamThatEndsBetweenRequestsLosesNone(t *testing.T) {
	r := newRig(t, serving(":", "echo $x; exit"))
	for x := range 5 {
		expect(t, "one reply a process", r.at(t, float64(x)), objective(float64(x)))
	}
	expect(t, "no reply at all", newRig(t, serving("exit 1", ":")).at(t, 1), objectives.Result{Failure: "exit status 1"})
}
