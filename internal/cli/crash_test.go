//go:build unix

package cli

import (
	"bytes"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vernier/vernier/sessions/journal"
)

// lab is a folder with a problem, in which the real program is run.
type lab struct {
	*testing.T
	dir string
}

func newLab(t *testing.T) lab {
	l := lab{t, t.TempDir()}
	l.write("p.yaml", "variables: {x: {domain: [0, 10], start: 9, max_step: 2}}\nobjectives: {y: minimize}\nobservables: [loss]\nevaluator: {command: [machine]}\n")
	return l
}

func (l lab) write(name, text string) {
	if err := os.WriteFile(filepath.Join(l.dir, name), []byte(text), 0o600); err != nil {
		l.Fatal(err)
	}
}

func (l lab) read(name string) string {
	text, _ := os.ReadFile(filepath.Join(l.dir, name))
	return string(text)
}

func (l lab) command(args string) *exec.Cmd {
	cmd := exec.CommandContext(l.Context(), "vernier", strings.Fields(args)...)
	cmd.Dir = l.dir
	return cmd
}

func (l lab) start(cmd *exec.Cmd) *exec.Cmd {
	if err := cmd.Start(); err != nil {
		l.Fatal(err)
	}
	return cmd
}

func (l lab) output(args string) string {
	l.Helper()
	var stderr bytes.Buffer
	cmd := l.command(args)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		l.Fatalf("vernier %s: %v\n%s", args, err, &stderr)
	}
	return string(out)
}

func (l lab) await(what string, done func() bool) {
	l.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			l.Fatalf("waited in vain for %s", what)
		}
	}
}

// entries reads the journal's complete lines of one kind, without the program's own reader.
func (l lab) entries(kind journal.Kind) (found []journal.Entry) {
	for line := range strings.Lines(l.read("j.jsonl")) {
		var e journal.Entry
		if json.Unmarshal([]byte(line), &e) == nil && e.Kind == kind {
			found = append(found, e)
		}
	}
	return found
}

func TestKillsAtRandomMomentsLoseAndRepeatNothing(t *testing.T) {
	const kills = 12
	l, random := newLab(t), rand.New(rand.NewPCG(1, 2))
	args, finished := "run p.yaml --seed 1 --budget 100000 --journal j.jsonl", ""
	for range kills {
		before := len(l.entries(journal.Move))
		cmd := l.start(l.command(args))
		l.await("a move", func() bool { return len(l.entries(journal.Move)) > before })
		time.Sleep(time.Duration(random.IntN(60_000)) * time.Microsecond)
		cmd.Process.Kill()
		cmd.Wait()
		now := l.output("export j.jsonl")
		if !strings.HasPrefix(now, finished) {
			t.Fatalf("measurements changed from\n%s\nto\n%s", finished, now)
		}
		args, finished = "resume j.jsonl", now
	}
	total := len(l.entries(journal.Result)) + 3
	l.output("resume j.jsonl --budget " + strconv.Itoa(total))
	if now := l.output("export j.jsonl"); !strings.HasPrefix(now, finished) || strings.Count(now, ",ok,") != total {
		t.Fatalf("want %d measurements that begin with\n%s\ngot\n%s", total, finished, now)
	}

	moves, sent := l.entries(journal.Move), strings.Fields(l.read("sent"))
	if len(sent) < total || len(sent) > len(moves) || len(moves) > total+kills {
		t.Errorf("%d results, %d moves, and the machine ran %d times", total, len(moves), len(sent))
	}
	for i := 1; i < len(moves); i++ {
		if from, to := moves[i-1].X["x"].(float64), moves[i].X["x"].(float64); math.Abs(to-from) > 2 {
			t.Errorf("move %d went from %v to %v", moves[i].ID, from, to)
		}
	}
	for _, text := range sent {
		// A machine whose input was cut off by a kill logs 0.
		x, _ := strconv.ParseFloat(text, 64)
		if x != 0 && !slices.ContainsFunc(moves, func(e journal.Entry) bool { return e.X["x"] == x }) {
			t.Errorf("the machine was sent %v, which the journal does not hold", x)
		}
	}
	for _, result := range l.entries(journal.Result) {
		if x := moves[result.ID-1].X["x"]; x != result.Readings["loss"] {
			t.Errorf("result %d read %v for a move to %v", result.ID, result.Readings, x)
		}
	}
}

func TestASignalInAHungMeasurementLeavesAJournalAndNoChild(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		t.Run(sig.String(), func(t *testing.T) {
			if sig == syscall.SIGHUP && signal.Ignored(sig) {
				t.Skip("the tests run under nohup")
			}
			l := newLab(t)
			l.write("hang", "")
			var stdout bytes.Buffer
			cmd := l.command("run p.yaml --budget 3 --journal j.jsonl")
			cmd.Stdout = &stdout
			l.start(cmd)
			l.await("the measurement", func() bool { return strings.HasSuffix(l.read("pid"), "\n") })
			if shown := l.output("show j.jsonl --json"); !strings.Contains(shown, `"last_sent":{"x":9}`) {
				t.Errorf("the live journal shows %s", shown)
			}
			cmd.Process.Signal(sig)
			if cmd.Wait(); cmd.ProcessState.ExitCode() != statusInterrupted || !strings.Contains(stdout.String(), "has no result") {
				t.Errorf("ended with %v and\n%s", cmd.ProcessState, &stdout)
			}
			if pid, _ := strconv.Atoi(strings.TrimSpace(l.read("pid"))); syscall.Kill(pid, 0) == nil {
				t.Errorf("the machine, process %d, is still there", pid)
			}
			os.Remove(filepath.Join(l.dir, "hang"))
			if out := l.output("resume j.jsonl --json"); !strings.Contains(out, `"evaluations":3,"failed":0`) {
				t.Errorf("resumed to %s", out)
			}
		})
	}
}

func TestAClosedPipeStopsTheRunInGoodOrder(t *testing.T) {
	l := newLab(t)
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	reader.Close()
	defer writer.Close()
	cmd := l.command("run p.yaml --budget 100000 --journal j.jsonl")
	cmd.Stdout, cmd.Stderr = writer, writer
	if cmd.Run(); cmd.ProcessState.ExitCode() != statusInterrupted || !strings.Contains(l.read("j.jsonl"), `"action":"interrupt"`) {
		t.Errorf("ended with %v and\n%s", cmd.ProcessState, l.read("j.jsonl"))
	}
}
