package evaluators

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// startSlurm points Slurm's tools at a cluster that lasts as long as the test. VERNIER_TEST_SLURM
// may be "require" or "skip".
func startSlurm(t *testing.T) {
	wish := os.Getenv("VERNIER_TEST_SLURM")
	if wish == "skip" || wish == "" && testing.Short() {
		t.Skip("the test with real Slurm is turned off")
	}
	script := exec.Command("../../.ci/with-slurm.sh", "sh", "-c", `echo "$SLURM_CONF"; cat`)
	var complaint strings.Builder
	script.Stderr = &complaint
	lifeline, _ := script.StdinPipe()
	output, _ := script.StdoutPipe()
	var conf string
	err := script.Start()
	if err == nil {
		if conf, err = bufio.NewReader(output).ReadString('\n'); err != nil {
			err = script.Wait()
		}
	}
	if conf == "" && wish == "require" {
		t.Fatalf("%s(%v)", &complaint, err)
	} else if conf == "" {
		t.Skipf("%s(%v)", &complaint, err)
	}
	t.Cleanup(func() {
		lifeline.Close()
		if err := script.Wait(); err != nil {
			t.Errorf("taking Slurm down: %v: %s", err, &complaint)
		}
	})
	t.Setenv("SLURM_CONF", strings.TrimSpace(conf))
}

// slurmCase is a problem whose jobs run a shell script, in a folder with an awkward name.
type slurmCase struct {
	*testing.T
	def *objectives.Definition
	run string
}

func newSlurmCase(t *testing.T, keys, script string) slurmCase {
	dir := filepath.Join(t.TempDir(), "100%j 'sure'")
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	def, err := problemfile.Parse("test.yaml", fmt.Appendf(nil, `
variables: {x: [0, 10]}
constants: {words: "a b; $(c) '*' --d"}
objectives: {y: minimize}
evaluator: {command: [sh, -c, %q, sh, "{x}", "{words}"], %s}`, script, keys), dir)
	if err != nil {
		t.Fatal(err)
	}
	return slurmCase{t, def, filepath.Base(t.Name())}
}

func (c slurmCase) open(log func(string)) objectives.Evaluator {
	e, err := NewSlurm(c.def, c.run, log)
	if err != nil {
		c.Fatal(err)
	}
	c.Cleanup(func() { e.Close() })
	return e
}

func (c slurmCase) begin(ctx context.Context, e objectives.Evaluator) <-chan objectives.Result {
	done := make(chan objectives.Result, 1)
	go func() { done <- e.Measure(ctx, 1, engine.Point{2.5}) }()
	return done
}

// awaitJob returns the ID of the case's job once Slurm lists it in a state.
func (c slurmCase) awaitJob(state string) string {
	c.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(300 * time.Millisecond) {
		listing, _ := exec.Command("env", "-u", "SQUEUE_PARTITION", "-u", "SQUEUE_ACCOUNT", "squeue", "--noheader", "--states="+state, "--format=%i %j").Output()
		for line := range strings.Lines(string(listing)) {
			if id, _, found := strings.Cut(line, " vernier-"+c.run+"-"); found {
				return id
			}
		}
	}
	c.Fatalf("no job became %s", state)
	return ""
}

func (c slurmCase) wantFailure(result objectives.Result, part string) {
	c.Helper()
	if !strings.Contains(result.Failure, part) {
		c.Errorf("got %+v, want a failure with %q", result, part)
	}
}

func TestSlurm(t *testing.T) {
	startSlurm(t)
	stop := func(state string) func(slurmCase) {
		return func(c slurmCase) {
			ctx, cancel := context.WithCancel(c.Context())
			done := c.begin(ctx, c.open(nil))
			c.awaitJob(state)
			cancel()
			c.wantFailure(<-done, "stopped")
			c.awaitJob("CANCELLED")
		}
	}
	fails := func(part string) func(slurmCase) {
		return func(c slurmCase) { c.wantFailure(<-c.begin(c.Context(), c.open(nil)), part) }
	}
	// No case may notice these. The tests' own calls of squeue and scancel leave them out.
	for _, name := range []string{"SQUEUE_PARTITION", "SQUEUE_ACCOUNT", "SCANCEL_PARTITION", "SBATCH_WAIT"} {
		t.Setenv(name, "1")
	}
	var cases sync.WaitGroup // They mostly wait, so all run at once however few the processors.
	for name, test := range map[string]struct {
		keys, script string
		check        func(slurmCase)
	}{
		"protocol": {"slurm: {cpus_per_task: 2}, repeats: 2",
			`cat >input; printf '%s\n' "$#" "$2" >arguments; echo chatter; printf '{ "y": %s, "cpus": %s }' "$1" "$SLURM_CPUS_PER_TASK"`,
			func(c slurmCase) {
				e := c.open(nil)
				if r := <-c.begin(c.Context(), e); r.Failure != "" || r.Readings["y"] != 2.5 || r.Readings["cpus"] != 2 {
					c.Errorf("got %+v", r)
				}
				e.Close()
				input, _ := os.ReadFile(filepath.Join(c.def.Dir, "input"))
				arguments, _ := os.ReadFile(filepath.Join(c.def.Dir, "arguments"))
				left, _ := os.ReadDir(c.def.Dir)
				if !strings.Contains(string(input), `"x":2.5`) || string(arguments) != "2\na b; $(c) '*' --d\n" || len(left) != 2 {
					c.Errorf("the job got %q and %q, and left %v", input, arguments, left)
				}
			}},
		"queueing": {"slurm: {begin: now+6}, timeout: 4s", "echo 7", func(c slurmCase) {
			if r := <-c.begin(c.Context(), c.open(nil)); r.Failure != "" || r.Readings["y"] != 7 {
				c.Errorf("the wait in the queue counted: %+v", r)
			}
		}},
		"exit":        {"slurm: {}", "echo 1; echo no mesh >&2; exit 3", fails("no mesh (job ")},
		"signal":      {"slurm: {}", "kill -KILL $$", fails("exit status 137")},
		"stopQueued":  {"slurm: {hold: true}", "echo 1", stop("PENDING")},
		"stopRunning": {"slurm: {}", "sleep 300", stop("RUNNING")},
		"timeout": {"slurm: {}, timeout: 1s", "sleep 300", func(c slurmCase) {
			fails("timed out after 1s")(c)
			c.awaitJob("CANCELLED")
		}},
		"scancel": {"slurm: {}", "echo 1; sleep 300", func(c slurmCase) {
			done := c.begin(c.Context(), c.open(nil))
			if err := exec.Command("env", "-u", "SCANCEL_PARTITION", "scancel", c.awaitJob("RUNNING")).Run(); err != nil {
				c.Fatal(err)
			}
			c.wantFailure(<-done, "ended by Slurm as CANCELLED")
		}},
		"orphan": {"slurm: {}", "sleep 300", func(c slurmCase) {
			c.begin(c.Context(), c.open(nil))
			id, said := c.awaitJob("RUNNING"), ""
			c.open(func(line string) { said += line })
			if c.awaitJob("CANCELLED"); !strings.Contains(said, "left behind: "+id) {
				c.Errorf("the log has %q", said)
			}
		}},
		"options": {"slurm: {partition: nowhere}", "echo 1", func(c slurmCase) {
			if _, err := NewSlurm(c.def, c.run, nil); err == nil || !strings.Contains(err.Error(), "invalid partition specified: nowhere") {
				c.Errorf("got %v", err)
			}
		}},
	} {
		cases.Go(func() { t.Run(name, func(t *testing.T) { test.check(newSlurmCase(t, test.keys, test.script)) }) })
	}
	cases.Wait()
}

func TestMissingSlurmIsExplained(t *testing.T) {
	c := newSlurmCase(t, "slurm: {}", "echo 1")
	c.def.Evaluator.Command[0] = "/bin/sh"
	t.Setenv("PATH", t.TempDir())
	if _, err := NewSlurm(c.def, c.run, nil); err == nil || !strings.Contains(err.Error(), "sbatch is not on the PATH") {
		t.Errorf("got %v", err)
	}
}

func TestSlurmsReasonOutranksTheExitStatus(t *testing.T) {
	job := &batchJob{files: filepath.Join(t.TempDir(), "1")}
	if err := os.WriteFile(job.files+".status", []byte("143\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if over, err := job.outcome(jobState{name: "COMPLETING"}); over {
		t.Errorf("judged before Slurm had spoken: %v", err)
	}
	if _, err := job.outcome(jobState{"TIMEOUT", "TimeLimit"}); fmt.Sprint(err) != "ended by Slurm as TIMEOUT (TimeLimit)" {
		t.Errorf("got %v", err)
	}
}

func TestAFailedJobsFilesAreAwaited(t *testing.T) {
	job, failed := &batchJob{files: filepath.Join(t.TempDir(), "1")}, jobState{"FAILED", "NonZeroExitCode"}
	if over, err := job.outcome(failed); over {
		t.Errorf("judged before the file system could show its files: %v", err)
	}
	job.ended = job.ended.Add(-fileDelay)
	if _, err := job.outcome(failed); !strings.Contains(fmt.Sprint(err), "check that the nodes can write") {
		t.Errorf("got %v", err)
	}
	if err := os.WriteFile(job.files+".status", []byte("3\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := job.outcome(failed); fmt.Sprint(err) != "exit status 3" {
		t.Errorf("got %v", err)
	}
}

// A second cluster needs Slurm's database, so scripts stand in for the tools here.
func TestAJobIsFollowedAndCancelledOnItsOwnCluster(t *testing.T) {
	c := newSlurmCase(t, "slurm: {}", "echo 1")
	tools := t.TempDir()
	for tool, script := range map[string]string{"sbatch": `echo "7;far"`, "squeue": `echo "7 RUNNING None"`, "scancel": ""} {
		text := fmt.Sprintf("#!/bin/sh\necho %s \"$@\" >>%s/calls\n%s\n", tool, tools, script)
		if err := os.WriteFile(filepath.Join(tools, tool), []byte(text), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", tools+":"+os.Getenv("PATH"))
	called := func(line string) bool {
		calls, _ := os.ReadFile(filepath.Join(tools, "calls"))
		return strings.Contains(string(calls), line)
	}
	e := c.open(nil)
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	done := c.begin(ctx, e)
	for ctx.Err() == nil && !called("squeue --clusters=far") {
		time.Sleep(100 * time.Millisecond)
	}
	cancel()
	c.wantFailure(<-done, "job 7 on far")
	e.Close()
	for _, line := range []string{"squeue --clusters=far", "scancel --clusters=far 7", "scancel --clusters=far --user"} {
		if !called(line) {
			t.Errorf("there was no call %q", line)
		}
	}
}

func TestOverlappingReadingsGetAStreamEach(t *testing.T) {
	// No process answers until three have started.
	c := newSlurmCase(t, "timeout: 1m", "")
	c.def.Evaluator.Command, c.def.Evaluator.Stream = nil, []string{"sh", "-c",
		`echo >>started; while read -r _; do until [ "$(wc -l <started)" -ge 3 ]; do sleep 0.05; done; echo $$; done`}
	e, err := New(c.def, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer e.Close()
	processes := map[float64]bool{}
	for range 2 {
		for _, done := range []<-chan objectives.Result{c.begin(t.Context(), e), c.begin(t.Context(), e), c.begin(t.Context(), e)} {
			processes[(<-done).Readings["y"]] = true
		}
	}
	if len(processes) != 3 || processes[0] {
		t.Errorf("the answers came from %v, want three processes", processes)
	}
}
