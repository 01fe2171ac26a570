package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts two programs on the PATH: vernier itself, and a machine for it to tune.
func TestMain(m *testing.M) {
	// The race detector otherwise holds each process for a second at its exit.
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"vernier": func() { os.Exit(Main()) }, "machine": parabola, "panel": panel})
}

// parabola measures y = (x-3)² and loss = x, and logs each x to the file "sent".
func parabola() {
	var settings struct{ X float64 }
	json.NewDecoder(os.Stdin).Decode(&settings)
	log, _ := os.OpenFile("sent", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	fmt.Fprintln(log, settings.X)
	if _, err := os.Stat("hang"); err == nil {
		os.WriteFile("pid", []byte(fmt.Sprintln(os.Getpid())), 0o600)
		time.Sleep(time.Minute)
	}
	if _, err := os.Stat("broken"); err == nil {
		fmt.Fprintln(os.Stderr, "no \x1b]0;title\x07 beam")
		os.Exit(3)
	}
	fmt.Printf(`{"y": %v, "loss": %v}`+"\n", (settings.X-3)*(settings.X-3), settings.X)
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("XDG_STATE_HOME", env.WorkDir)
			env.Setenv("GORACE", os.Getenv("GORACE"))
			examples, _ := filepath.Abs("../../examples")
			env.Setenv("EXAMPLES", filepath.ToSlash(examples))
			bridge, err := filepath.Abs("../../examples/xopt/bridge.py")
			env.Setenv("BRIDGE", filepath.ToSlash(bridge))
			return err
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus, "same-json": sameJSON},
	})
}

// wantStatus is the script command "status N PROGRAM ARGS...".
func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		failure, ok := errors.AsType[*exec.ExitError](err)
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = failure.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// sameJSON is the script command "same-json KEY FILE FILE".
func sameJSON(ts *testscript.TestScript, _ bool, args []string) {
	var a, b map[string]json.RawMessage
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[1])), &a))
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[2])), &b))
	if key := args[0]; a[key] == nil || !bytes.Equal(a[key], b[key]) {
		ts.Fatalf("%s is %s in one and %s in the other", key, a[key], b[key])
	}
}
