package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/vernier/vernier/internal/ioctest"
)

// shiftScript takes the tutorial's four commands: check, run, report and restore. Headless commands stand in for the keys.
const shiftScript = `exec %[1]s
! exec %[2]s
stderr 'only an operator can lift a pause'
exec vernier scan $EXAMPLES/epics/problem.yaml DEMO:STEER:SP --to-best --seed 1 --journal shift.jsonl --json
stdout '"violations":0,.*"best":0\.[2-5]'
exec vernier resume shift.jsonl --budget 55 --json
stdout '"violations":0,.*"objective":(9\d|100)\.'
exec %[3]s
exec %[4]s
stdout 'The machine is back at the start'
stdout 'TRANSMISSION 4[2-4]\.'
`

// TestTheTutorialsShift takes the commands from the page itself, so that it cannot go stale.
func TestTheTutorialsShift(t *testing.T) {
	ioctest.Require(t)
	if _, err := exec.LookPath("bash"); err != nil || testing.Short() {
		t.Skip("needs bash, and is slow: the magnets ramp")
	}
	t.Parallel()
	page, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	var commands []any
	for _, command := range regexp.MustCompile(`(?m)^vernier .*`).FindAllString(string(page), -1) {
		commands = append(commands, strings.Replace(command, "examples", "$EXAMPLES", 1))
	}
	path := filepath.Join(t.TempDir(), "tutorial.txtar")
	if err := os.WriteFile(path, fmt.Appendf(nil, shiftScript, commands...), 0o600); err != nil {
		t.Fatal(err)
	}

	examples, _ := filepath.Abs("../../examples")
	port := ioctest.Loopback(t)["EPICS_CA_SERVER_PORT"]
	ioc := exec.Command(filepath.Join(examples, "epics", "ioc.sh"))
	ioc.Env = append(os.Environ(), "PORT="+port)
	input, _ := ioc.StdinPipe()
	if err := ioc.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		input.Close()
		ioc.Wait()
	})
	testscript.Run(t, testscript.Params{Files: []string{path}, Setup: func(env *testscript.Env) error {
		env.Vars = append(env.Vars, "EXAMPLES="+examples, "EPICS_CA_AUTO_ADDR_LIST=NO", "EPICS_CA_ADDR_LIST=127.0.0.1:"+port, "GORACE="+os.Getenv("GORACE"))
		return nil
	}})
}
