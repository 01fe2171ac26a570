package evaluators

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives"
)

// stubborn leaves a grandchild that ignores SIGTERM and holds the pipes, and records both ids.
const stubborn = `trap '' TERM; sleep 60 & echo $$ $! >tmp; mv tmp pids; `

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

func awaitFamily(t *testing.T, dir string) (pids []string) {
	t.Helper()
	eventually(t, "the program's start", func() bool {
		data, _ := os.ReadFile(filepath.Join(dir, "pids"))
		pids = strings.Fields(string(data))
		return len(pids) > 0
	})
	return pids
}

func awaitDeath(t *testing.T, pids []string) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, "the end of process "+pid, func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z ")
		})
	}
}

func TestNothingSurvivesCancellationOrClose(t *testing.T) {
	hung, ownGroup := shell(stubborn+"wait"), shell(`timeout 60 sh -c "$1"; :`, stubborn+"wait")
	for name, spec := range map[string]objectives.EvaluatorSpec{
		"cancel command": {Command: hung}, "cancel stream": {Stream: hung}, "cancel another group": {Command: ownGroup},
		"close command": {Command: hung}, "close stream": {Stream: hung},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, spec)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			done := make(chan objectives.Result, 1)
			go func() { done <- r.Measure(ctx, 1, sent) }()
			pids := awaitFamily(t, r.dir)
			if strings.HasPrefix(name, "close") {
				r.Close()
			} else {
				cancel()
			}
			awaitDeath(t, pids)
			expect(t, name, <-done, objectives.Result{Failure: "stopped"})
		})
	}
}

func TestAGrandchildHoldingThePipeDoesNotHoldTheMeasurement(t *testing.T) {
	r := newRig(t, objectives.EvaluatorSpec{Command: shell(stubborn + "echo 4"), Timeout: 30 * time.Second})
	expect(t, "grandchild", r.Measure(t.Context(), 1, sent), objective(4))
	awaitDeath(t, awaitFamily(t, r.dir))
}

func TestNothingSurvivesAKillOfVernier(t *testing.T) {
	if dir := os.Getenv("VERNIER_TEST_VICTIM"); dir != "" {
		def := definition()
		// The input comes only once the watchdog knows the group.
		def.Evaluator.Command, def.Dir = shell("read -r _; "+stubborn+"wait"), dir
		e, _ := New(def, nil)
		t.Fatal(e.Measure(t.Context(), 1, sent))
	}
	dir := t.TempDir()
	victim := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	victim.Env = append(os.Environ(), "VERNIER_TEST_VICTIM="+dir)
	if err := victim.Start(); err != nil {
		t.Fatal(err)
	}
	pids := awaitFamily(t, dir)
	_ = victim.Process.Kill()
	_ = victim.Wait()
	awaitDeath(t, pids)
}
