package sessions

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
)

const (
	// stopGrace is how long a measurement is given to end its processes.
	stopGrace = 5 * time.Second
	// A simulation harms no machine, so its journal waits for the disk only so often.
	simulationSync = time.Second
)

// loop carries out a core's effects, and brings it the events that follow. One goroutine uses it.
type loop struct {
	core   *core
	hub    *Hub
	worker worker

	// journal is nil for a run that is kept in memory. Unwritten holds the entries that it has just refused, and any other
	// fault after which nothing may be measured.
	journal   *journal.Writer
	synced    time.Time
	unwritten []event
	// checkpoints keeps the journal quick to resume.
	checkpoints checkpoints

	// evaluator is nil if the readings are typed or told. Measuring cancels each move under way.
	evaluator objectives.Evaluator
	// reopens is true if it is the problem's own, and so is built anew when that is amended.
	reopens   bool
	measuring map[int]context.CancelFunc
	returns   chan returned

	// looks takes the end of a look. EndLook cuts the latest short, and returns once it has ended.
	looks   chan event
	endLook func()
	// alarm is when the core wants its next step, or zero.
	alarm time.Time
}

// returned is the end of a measurement.
type returned struct {
	id    int
	event event
}

func newLoop(c *core, hub *Hub, writer *journal.Writer, evaluator objectives.Evaluator) *loop {
	_, c.lookout.able = evaluator.(objectives.Looker)
	return &loop{
		core: c, hub: hub, worker: newWorker(), journal: writer, evaluator: evaluator,
		measuring: map[int]context.CancelFunc{}, returns: make(chan returned, MaxParallel),
		looks: make(chan event, 1), endLook: func() {},
	}
}

// step hands the core the events together with the inbox, so that a Stop comes before the next move.
func (l *loop) step(events ...event) {
	var err error
	func() {
		defer panics.Recover(&err, "the run")
		l.alarm = time.Time{}
		for _, e := range l.core.step(time.Now(), l.hub.Take().withEvents(events...)...) {
			e.perform(l)
		}
		l.worker.startNext()
	}()
	if err != nil {
		l.core.out.flush() // a step that broke off may have asked for a move
		l.core.fail(err)
		l.core.state = Stopped
	}
	if unwritten := l.unwritten; unwritten != nil {
		l.unwritten = nil
		l.step(unwritten...)
	}
}

// wait returns once there is reason for another step, with the events that have come.
func (l *loop) wait(ctx context.Context) []event {
	var alarm <-chan time.Time
	if !l.alarm.IsZero() {
		alarm = time.After(time.Until(l.alarm))
	}
	select {
	case <-ctx.Done():
	case <-alarm:
	case <-l.hub.Wake():
	case o := <-l.worker.done:
		return l.worker.collect(o)
	case r := <-l.returns:
		return []event{l.collect(r)}
	case err := <-l.checkpoints.done:
		return l.checkpoints.collect(err)
	case e := <-l.looks:
		return []event{e}
	}
	return nil
}

func (l *loop) collect(r returned) event {
	l.measuring[r.id]()
	delete(l.measuring, r.id)
	return r.event
}

// close ends the run, and closes the evaluator and the journal. A measurement that had finished is recorded. A fit
// under way is abandoned.
func (l *loop) close() {
	l.core.fail(nil)
	l.worker.cancel()
	for _, stop := range l.measuring {
		stop()
	}
	for deadline := time.After(stopGrace); len(l.measuring) > 0; {
		select {
		case r := <-l.returns:
			l.step(l.collect(r))
		case <-deadline:
			l.step(warned{fmt.Sprintf("%d of the measurements under way did not end when told to", len(l.measuring))})
			clear(l.measuring)
		}
	}
	l.endLook()
	if err := closeEvaluator(l.evaluator); err != nil {
		l.step(warned{fmt.Sprintf("closing the evaluator: %v", err)})
	}
	l.step(closing{})
	if l.checkpoints.done != nil {
		l.step(l.checkpoints.collect(<-l.checkpoints.done)...)
	}
	if l.journal != nil {
		l.core.fail(l.journal.Close())
	}
}

func closeEvaluator(evaluator objectives.Evaluator) (err error) {
	defer panics.Recover(&err, "the evaluator")
	if evaluator == nil {
		return nil
	}
	return evaluator.Close()
}

// perform appends the entry, and waits until it is on the disk. A line or a best point can be worked out again, so
// those are synced only with the next entry.
func (e write) perform(l *loop) {
	if l.journal == nil {
		return
	}
	mustSync := e.entry.Kind != journal.Line && e.entry.Kind != journal.Best
	if l.core.record.Definition.Truth != nil {
		mustSync = e.entry.Time.Sub(l.synced) > simulationSync
	}
	err := l.journal.Append(e.entry)
	if err == nil && mustSync {
		err, l.synced = l.journal.Sync(), e.entry.Time
	}
	if err != nil {
		l.unwritten = append(l.unwritten, unwritten{e.entry, err})
		return
	}
	l.checkpoints.noteLine(l.core.record)
}

func (e measure) perform(l *loop) {
	if l.unwritten != nil {
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	l.measuring[e.id] = stop
	endLook := l.endLook
	go func() {
		endLook()
		result, err := e.take(ctx, l.evaluator)
		switch {
		case err != nil:
			l.returns <- returned{e.id, broken{err}}
		case result.Failure != "" && ctx.Err() != nil:
			l.returns <- returned{e.id, abandoned{e.id, result}}
		default:
			l.returns <- returned{e.id, measured{e.id, result}}
		}
	}()
}

func (e measure) take(ctx context.Context, evaluator objectives.Evaluator) (result objectives.Result, err error) {
	defer panics.Recover(&err, "the evaluator")
	if racer, ok := evaluator.(objectives.Racer); ok {
		return racer.Race(ctx, e.number, slices.Clone(e.x), e.rival), nil
	}
	return evaluator.Measure(ctx, e.number, slices.Clone(e.x)), nil
}

func (e compute) perform(l *loop) { l.worker.add(e.task) }

func (cancel) perform(l *loop) { l.worker.cancel() }

func (forget) perform(l *loop) { l.worker.optimizer = &planner.Optimizer{} }

func (e wake) perform(l *loop) {
	if at := time.Now().Add(e.after); l.alarm.IsZero() || at.Before(l.alarm) {
		l.alarm = at
	}
}
