package sessions

import (
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
)

// settled waits until a run has spent its budget or needs the operator, whose points it confirms.
func (g *rig) settled(total int) *Snapshot {
	g.Helper()
	answered := guard.Step{}
	return g.until("settled", func(s *Snapshot) bool {
		if step := s.Next; s.State == AwaitingApproval && (step.ID != answered.ID || step.Confirming != answered.Confirming) {
			if answered = *step; step.Confirming {
				g.client.Send(ConfirmUnsafe{step.ID})
			} else {
				g.client.Send(Approve{ID: step.ID})
			}
		}
		return s.Budget == total && (s.State == Finished || s.State == Paused)
	})
}

func TestASafeRunWalksIntoNewRangesAndStaysThere(t *testing.T) {
	for _, change := range []func(*Snapshot) Command{
		func(*Snapshot) Command { return SetRange{"x", 1, 2.5} },
		func(*Snapshot) Command { return SetRange{"z", 0.95, 1} },
		func(s *Snapshot) Command { return Freeze{"x", s.Start[0]} },
		func(s *Snapshot) Command { return Freeze{"x", s.Best.X[0]} },
		func(s *Snapshot) Command { return Freeze{"z", s.Present[1]} },
	} {
		g := realRig(t, "2", limit, 20)
		command := change(g.reach(Finished, 20))
		g.client.Send(Pause{})
		g.client.Send(ExtendBudget{20})
		g.do(command, false, "")
		g.client.Send(Continue{})
		g.until("going", func(s *Snapshot) bool { return s.State != Paused })
		s := g.settled(40)
		for s.State == Paused && s.Reason == "" {
			g.client.Send(Continue{})
			g.until("going", func(s *Snapshot) bool { return s.State != Paused })
			s = g.settled(40)
		}
		var last engine.Point
		for _, m := range s.Measurements[19:] {
			if last != nil && (!s.Ranges.Allow(last, m.X) || guard.CheckMove(s.Problem.Space, last, m.X) != nil) {
				t.Fatalf("after %+v the run went from %v to %v", command, last, m.X)
			}
			last = m.X
		}
		if s.State != Finished || !s.Ranges.Allow(nil, last) {
			t.Fatalf("after %+v the run stands at %v after %d: %s", command, last, s.Evaluations, s.Reason)
		}
	}
}
