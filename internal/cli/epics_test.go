package cli

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vernier/vernier/internal/ioctest"
)

// TestEPICS runs each script against a real IOC that serves the database of the same name, or
// else bench.db.
func TestEPICS(t *testing.T) {
	ioctest.Require(t)
	scripts, _ := filepath.Glob("testdata/epics/*.txtar")
	example, _ := filepath.Abs("../../examples/epics")
	for _, script := range scripts {
		t.Run(filepath.Base(script), func(t *testing.T) {
			t.Parallel()
			database, err := os.ReadFile(strings.TrimSuffix(script, "txtar") + "db")
			if err != nil {
				database, err = os.ReadFile("testdata/epics/bench.db")
			}
			if err != nil {
				t.Fatal(err)
			}
			ioc := ioctest.Start(t, string(database), "")
			testscript.Run(t, testscript.Params{
				Files: []string{script},
				Setup: func(env *testscript.Env) error {
					for name, value := range ioc.Env {
						env.Setenv(name, value)
					}
					env.Setenv("PORT", ioctest.Loopback(t)["EPICS_CA_SERVER_PORT"])
					env.Setenv("EXAMPLE", example)
					env.Setenv("XDG_STATE_HOME", env.WorkDir)
					env.Setenv("GORACE", os.Getenv("GORACE"))
					return nil
				},
				Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": wantStatus, "ioc": iocCommand(ioc), "await": awaitText},
			})
		})
	}
}

// iocCommand is the script command "ioc stop", "ioc restart", "ioc put NAME VALUE", "ioc get NAME" or
// "ioc at-best FILE", which wants the knobs at the best settings of a result in JSON.
func iocCommand(ioc *ioctest.IOC) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, _ bool, args []string) {
		switch args[0] {
		case "stop":
			ioc.Stop()
		case "restart":
			ioc.Restart()
		case "put":
			ioc.Put(args[1], args[2])
		case "at-best":
			var result struct {
				Best struct{ X map[string]float64 }
			}
			ts.Check(json.Unmarshal([]byte(ts.ReadFile(args[1])), &result))
			if len(result.Best.X) == 0 {
				ts.Fatalf("the result has no best settings")
			}
			for name, x := range result.Best.X {
				if set := ioc.Number(name); math.Abs(set-x) > 1e-9 {
					ts.Fatalf("the best %s is %v, but the machine is set to %v", name, x, set)
				}
			}
		case "get":
			ts.Stdout().Write([]byte(ioc.Get(args[1]) + "\n"))
		}
	}
}

// awaitText is the script command "await TEXT FILE".
func awaitText(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if text, _ := os.ReadFile(ts.MkAbs(args[1])); strings.Contains(string(text), args[0]) {
			return
		}
	}
	ts.Fatalf("%s never held %s", args[1], args[0])
}
