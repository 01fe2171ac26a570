package tui

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/sessions"
)

// insist presses a key at a human pace until the run meets a condition.
func (c *console) insist(key string, done func(*sessions.Snapshot) bool) {
	c.t.Helper()
	pressed := time.Now()
	c.until("", func(s *sessions.Snapshot) bool {
		if !done(s) && time.Since(pressed) > 2*armingDelay {
			c.press(key)
			pressed = time.Now()
		}
		return done(s)
	})
}

func TestAnOperatorEditsARunFromTheScreen(t *testing.T) {
	c := openConsole(t)
	c.until("E edit", func(s *sessions.Snapshot) bool { return s.Evaluations >= 15 })
	c.press("space")
	c.until("PAUSED", func(s *sessions.Snapshot) bool { return s.State == sessions.Paused && s.Line != nil })
	measured := len(c.machine.seen())

	c.press("E", "r", "up", "x", "enter")
	c.until("Done: excluded", func(s *sessions.Snapshot) bool { return s.Measurements[measured-2].Excluded })
	c.press("u")
	c.until("back in", func(s *sessions.Snapshot) bool { return !s.Measurements[measured-2].Excluded })

	width := func(s *sessions.Snapshot) float64 { return s.Slices[0].Upper[0] - s.Slices[0].Lower[0] }
	before := width(c.state)
	c.press("S", "1", "3", "0", "0", "enter")
	c.until("set beta to 300", func(s *sessions.Snapshot) bool { return s.State == sessions.Paused && width(s) > 10*before })

	c.press("L", "1", "2", "enter", "enter")
	c.until("This loosens the limit", nil)
	c.press("n", "M", "4")
	c.until("would ignore the safety limits", func(s *sessions.Snapshot) bool { return s.Problem.Constraints[0].High == 1 })
	c.press("enter", "F", "2", "1")
	c.until("Done: froze", func(s *sessions.Snapshot) bool { return s.Ranges != nil && s.Ranges[1].Frozen })

	far := c.state.Problem.Space[0].High
	c.press("P")
	c.press(strings.Split(c.state.Problem.Space[0].Text(far), "")...)
	c.press("enter")
	c.until("Not known to be safe", func(s *sessions.Snapshot) bool { return s.Next != nil && s.Next.Unsafe })
	c.insist("y", func(s *sessions.Snapshot) bool { return s.Next != nil && s.Next.Confirming })
	c.until("Press ! to send it anyway", nil)
	step := c.state.Next
	if got := len(c.machine.seen()); got != measured || step.Goal.X[0] != far {
		t.Fatalf("%d measurements were taken without a confirmation, on the way to %v", got-measured, step.Goal.X)
	}
	c.insist("!", func(s *sessions.Snapshot) bool { return s.Evaluations > measured })
	if got := c.machine.seen()[measured]; !slices.Equal(got, step.X) {
		t.Fatalf("measured %v after confirming %v", got, step.X)
	}
	c.press("ctrl+c")
}
