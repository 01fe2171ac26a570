package tui

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/exp/teatest/v2"
	"github.com/charmbracelet/x/vt"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/tui/internal/tuitest"
)

// recorder notes every point that reaches the evaluator.
type recorder struct {
	objectives.Evaluator
	mu     sync.Mutex
	points []engine.Point
}

func (w *recorder) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	w.mu.Lock()
	w.points = append(w.points, x)
	w.mu.Unlock()
	return w.Evaluator.Measure(ctx, step, x)
}

func (w *recorder) seen() []engine.Point {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.points)
}

// console is the real program on a real run, seen through a terminal emulator.
type console struct {
	t       *testing.T
	program *teatest.TestModel
	screen  *vt.Emulator
	machine *recorder
	watcher sessions.Client
	state   *sessions.Snapshot
}

func openConsole(t *testing.T) *console {
	def, err := builtin.New("beamline", 1)
	if err != nil {
		t.Fatal(err)
	}
	return openConsoleOf(t, def, builtin.Evaluator(def, 1))
}

func openConsoleOf(t *testing.T, def *objectives.Definition, machine objectives.Evaluator) *console {
	c := &console{t: t, screen: vt.NewEmulator(120, 40), machine: &recorder{Evaluator: machine}}
	run, err := sessions.Start(sessions.Config{Definition: def, Budget: 5000, Seed: 1, Attended: true, Pace: 0.02, Evaluator: c.machine})
	if err != nil {
		t.Fatal(err)
	}
	c.watcher = run.Attach()
	go io.Copy(io.Discard, c.screen) // The emulator blocks until its answers to queries are read.
	c.program = teatest.NewTestModel(t, newModel(t.Context(), run.Attach(), Options{}), teatest.WithInitialTermSize(120, 40))
	t.Cleanup(func() {
		c.watcher.Send(sessions.Stop{})
		run.Wait()
		c.screen.InputPipe().(io.Closer).Close()
	})
	return c
}

func (c *console) press(names ...string) {
	for _, name := range names {
		c.program.Send(tuitest.Key(name))
	}
}

// until waits for text on the screen while the run's state meets a condition, which may be nil.
func (c *console) until(text string, condition func(*sessions.Snapshot) bool) {
	c.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		output, _ := io.ReadAll(c.program.Output())
		c.screen.Write(bytes.ReplaceAll(output, []byte("\n"), []byte("\r\n")))
		select {
		case c.state = <-c.watcher.Snapshots():
		default:
		}
		if c.state != nil && strings.Contains(c.screen.String(), text) && (condition == nil || condition(c.state)) {
			return
		}
	}
	c.t.Fatalf("waited in vain for %q:\n%s", text, c.screen.String())
}

// decide reads the waiting step for a while and answers it, again if the screen was slow to show it.
func (c *console) decide(key string) *guard.Step {
	c.t.Helper()
	c.until("Approve step", func(s *sessions.Snapshot) bool { return s.State == sessions.AwaitingApproval })
	step, pressed := c.state.Next, time.Now()
	c.until("", func(s *sessions.Snapshot) bool {
		if s.State == sessions.AwaitingApproval && s.Next.ID != step.ID {
			return true
		}
		if s.State == sessions.AwaitingApproval && time.Since(pressed) > repeatDelay+armingDelay/2 {
			c.press(key)
			pressed = time.Now()
		}
		return false
	})
	return step
}

func TestAnOperatorPausesChangesTheOracleRejectsAndApproves(t *testing.T) {
	c := openConsole(t)
	c.until("predicted safe", func(s *sessions.Snapshot) bool { return s.Evaluations >= 15 })
	c.press("space")
	c.until("PAUSED", func(s *sessions.Snapshot) bool { return s.State == sessions.Paused })
	measured := len(c.machine.seen())

	c.press("o")
	c.until("one knob at a time", nil)
	c.press(string(rune('1' + slices.Index(c.state.Oracles, "coordinate"))))
	c.until("lines coordinate", nil)
	c.press("a")
	c.until("approval on", nil)
	c.press("space")

	rejected := c.decide("n")
	if got := len(c.machine.seen()); got != measured {
		t.Fatalf("%d measurements were taken in a pause or without approval", got-measured)
	}
	approved := c.decide("y")
	if got := c.machine.seen()[measured:]; len(got) != 1 || !slices.Equal(got[0], approved.X) || slices.Equal(got[0], rejected.X) {
		t.Fatalf("measured %v after rejecting %v and approving %v", got, rejected.X, approved.X)
	}

	c.press("ctrl+c")
	c.program.WaitFinished(t, teatest.WithFinalTimeout(time.Minute))
}
