package sessions

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// readable is a rig's machine that can be looked at. A look takes some time.
type readable struct {
	*rig
	looking    atomic.Bool
	looks, tip atomic.Int64
}

func (m *readable) Look(ctx context.Context) objectives.Look {
	m.looking.Store(true)
	defer m.looking.Store(false)
	m.looks.Add(1)
	select {
	case <-time.After(300 * time.Millisecond):
	case <-ctx.Done():
		time.Sleep(time.Millisecond)
	}
	sample := objectives.Sample{Value: float64(m.tip.Load()), At: time.Now()}
	return objectives.Look{Knobs: []objectives.Sample{sample}, Readings: map[string]objectives.Sample{"y": sample, "loss": sample}}
}

func (m *readable) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	if m.looking.Load() {
		m.Error("a measurement began during a look")
	}
	return m.rig.Measure(ctx, step, x)
}

func TestAPausedRunLooksAtItsMachineForFreeAndOnlyWhileWatched(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g := newRig(t, plainProblem+limit+"evaluator: {epics: {}}\n", 2, 4)
		m := &readable{rig: g}
		m.tip.Store(2)
		g.Attended, g.Evaluator, g.First = true, m, []Command{Pause{}}
		g.start().reach(Paused, 0)
		time.Sleep(time.Minute)
		if m.looks.Load() != 0 {
			t.Fatal("the machine was read with nobody to see it")
		}

		g.run.Attach()
		s := g.until("three looks", func(s *Snapshot) bool { return len(s.Looks.Rows) == 3 })
		if s.Live.Readings["loss"].Value != 2 || s.Live.Astray[0] || s.Evaluations != 0 || s.Looks.Rows[2].Time.Sub(s.Looks.Rows[1].Time) < leastLookGap {
			t.Errorf("after three looks: %+v, %+v, %v", s.Live, s.Looks, s)
		}
		m.tip.Store(12)
		g.logged("with the knobs at rest, loss read 12, above its limit of 10")
		if !g.latest.Live.Astray[0] {
			t.Error("a knob at 12 counts as being at its start of 2")
		}
		g.wantSent()

		time.Sleep(leastLookGap + 100*time.Millisecond) // into the next look
		g.client.Send(Continue{})
		g.reach(Finished, 2)
		g.until("a look at the finished run", func(s *Snapshot) bool { return s.Live != nil })
	})
}
