package machine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// lastLook is how long a stopped run may take to find out where a broken move left the knobs.
const lastLook = 2 * time.Second

// move takes the knobs from one setting to another.
type move struct {
	knobs
	watch    *watch
	progress *progress
	from, to engine.Point
	// outcomes and back hold what became of each knob's setting, and its newest read-back.
	outcomes []Outcome
	back     []position
}

func newMove(k knobs, w *watch, p *progress, from, to engine.Point) *move {
	return &move{knobs: k, watch: w, progress: p, from: from, to: to, outcomes: make([]Outcome, len(to)), back: make([]position, len(to))}
}

// settings lists the knobs that differ between two points.
func (k knobs) settings(from, to engine.Point) (indices []int, settings []Setting) {
	for i, x := range to {
		if v := k.variable(i); k.def.Problem.Space.Moves(i, from, to) {
			indices, settings = append(indices, i), append(settings, Setting{v.Name, v.Value(x)})
		}
	}
	return indices, settings
}

// put sends the settings that change.
func (m *move) put(ctx context.Context) error {
	indices, settings := m.settings(m.from, m.to)
	m.progress.awaitLive(func(ctx context.Context) string {
		if control, ok := m.port.(ControlSystem); ok {
			return strings.Join(control.Unfinished(ctx), "; ")
		}
		return "the program that sets the knobs has not ended"
	})
	var errs []error
	for n, outcome := range m.port.Put(ctx, settings) {
		m.outcomes[indices[n]], errs = outcome, append(errs, outcome.Err)
	}
	return errors.Join(errs...)
}

// lastSet is where the knobs were told to go by the settings that completed.
func (m *move) lastSet() engine.Point {
	x := slices.Clone(m.from)
	for i, outcome := range m.outcomes {
		if outcome.Done {
			x[i] = m.to[i]
		}
	}
	return x
}

// arrive waits until every knob reads back x, and still does after settle. The error lists those
// that have not come in time.
func (m *move) arrive(ctx context.Context, x engine.Point, settle time.Duration) error {
	wait := newArrival(m.def, settle)
	for pending := m.all(); ; {
		m.watch.expect(m.readbackNames(pending))
		m.readBack(ctx, pending, m.back)
		astray := m.astray(x, m.back)
		if len(astray) == 0 && (settle > 0 || len(pending) < len(x)) {
			m.progress.await(fmt.Sprintf("the knobs have arrived, and settle for %s", settle))
			sleep(ctx, settle)
			m.readBack(ctx, m.all(), m.back)
			astray = m.astray(x, m.back)
		}
		err := m.disagreements(x, astray)
		wait.observe(x, m.back, astray)
		underWay := slices.ContainsFunc(astray, func(i int) bool { return !m.outcomes[i].Stopped })
		if !underWay || ctx.Err() != nil || errors.Is(err, ErrDisconnected) || wait.over() {
			return err
		}
		m.progress.await(sentence(err))
		pending = astray
		m.watch.pause(ctx, wait.began)
	}
}

func (m *move) disagreements(x engine.Point, astray []int) error {
	var errs []error
	for _, i := range astray {
		err := m.disagreement(i, x[i], m.back[i])
		if said := m.outcomes[i].Said; said != "" && m.back[i].err == nil {
			err = fmt.Errorf("%w, after set printed %q", err, said)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}

// arrival bounds the wait for read-backs. Unless the file gives a timeout, the clock starts again
// whenever a knob comes closer, so that a long ramp needs no setting.
type arrival struct {
	def             *objectives.Definition
	began, deadline time.Time
	settle          time.Duration
	// gaps holds each knob's distance from its setting when it last came closer.
	gaps map[int]float64
}

func newArrival(def *objectives.Definition, settle time.Duration) *arrival {
	now := time.Now()
	return &arrival{def: def, began: now, deadline: now.Add(settle + def.Patience()), settle: settle, gaps: map[int]float64{}}
}

func (a *arrival) observe(x engine.Point, back []position, astray []int) {
	for _, i := range astray {
		gap := math.Abs(back[i].x - x[i])
		before, seen := a.gaps[i]
		closer := seen && gap < before-a.def.Tolerance(&a.def.Problem.Space[i], x[i])
		if back[i].err != nil || seen && !closer {
			continue
		}
		a.gaps[i] = gap
		if closer && a.def.Evaluator.Timeout == 0 {
			a.deadline = time.Now().Add(a.settle + a.def.Patience())
		}
	}
}

func (a *arrival) over() bool { return time.Now().After(a.deadline) }

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}

// breakOff finds out where a failed put has left the knobs. Nothing is set back: that would be one
// more move of a machine that has just refused one.
func (m *move) breakOff(ctx context.Context) (standing engine.Point, account string) {
	look, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastLook, cancel) })()
	if control, ok := m.port.(ControlSystem); ok {
		m.progress.await("the motors have not stopped")
		control.AwaitRest(look)
	}
	_ = m.arrive(ctx, m.lastSet(), m.def.Evaluator.Channels.Settle) // The account tells of those that do not.
	m.readBack(look, m.all(), m.back)
	lastSet := m.lastSet()
	for i, outcome := range m.outcomes {
		if outcome.Stopped && m.back[i].err == nil {
			lastSet[i] = m.back[i].x
		}
	}
	return m.account(m.from, m.to, lastSet, m.back)
}

// stop sets each knob that is on its way to where it has come, and returns that setting and how far
// the knobs had got. One whose progress cannot be seen goes back: nothing else would stop it. So no
// knob leaves the stretch that the guard has passed. All go back if they would otherwise break a rule.
func (m *move) stop(ctx context.Context, control ControlSystem) (held, reached engine.Point) {
	m.readBack(ctx, m.all(), m.back)
	held, reached = slices.Clone(m.to), slices.Clone(m.to)
	for i, back := range m.back {
		v := m.variable(i)
		arrived := back.err == nil && m.agrees(i, m.to[i], back.x)
		switch {
		case m.from[i] == m.to[i], arrived && m.outcomes[i].Done:
		case back.err != nil, v.Labels != nil, m.def.Readback(v.Name) == v.Name:
			held[i] = m.from[i]
		default:
			reached[i] = min(max(back.x, min(m.from[i], m.to[i])), max(m.from[i], m.to[i]))
			held[i] = v.Round(reached[i])
		}
	}
	if problem := &m.def.Problem; !problem.Rules.Hold(problem.Space, held) {
		held = slices.Clone(m.from)
	}
	// A motor that was told to stop may stand anywhere, so it is set in any case.
	sent := slices.Clone(m.to)
	for i, outcome := range m.outcomes {
		if outcome.Stopped && held[i] == m.to[i] {
			sent[i] = m.from[i]
		}
	}
	_, settings := m.settings(sent, held)
	m.progress.await("the knobs have not stopped")
	control.Redirect(ctx, settings)
	return held, reached
}

// reached is the read-backs, once all have been read.
func (m *move) reached() engine.Point {
	x := make(engine.Point, len(m.back))
	for i, back := range m.back {
		x[i] = back.x
	}
	return m.def.Problem.Space.Rest(x)
}
