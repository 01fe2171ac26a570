package sessions

import (
	"context"
	"errors"

	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
)

// worker owns the method, and runs tasks on it one at a time, beside the loop.
type worker struct {
	optimizer *planner.Optimizer
	queue     []task
	// stop cancels the task under way, and is nil if there is none. Cancelled is true once it has.
	stop      context.CancelFunc
	cancelled bool
	done      chan outcome
}

type outcome struct {
	event event
	err   error
}

func newWorker() worker { return worker{optimizer: &planner.Optimizer{}, done: make(chan outcome, 1)} }

func (w *worker) add(t task) {
	w.queue = append(w.queue, t)
	w.startNext()
}

func (w *worker) startNext() {
	if w.stop != nil || len(w.queue) == 0 {
		return
	}
	t, optimizer := w.queue[0], w.optimizer
	ctx, stop := context.WithCancel(context.Background())
	w.queue, w.stop, w.cancelled = w.queue[1:], stop, false
	go func() {
		var o outcome
		defer func() { w.done <- o }()
		defer panics.Recover(&o.err, "the method")
		o.event, o.err = t.run(ctx, optimizer)
	}()
}

// cancel drops every task. The one under way keeps the method until it has noticed.
func (w *worker) cancel() {
	w.queue = nil
	if w.stop != nil {
		w.cancelled = true
		w.stop()
	}
}

// collect takes what came on done, and returns its event, if that is still wanted.
func (w *worker) collect(o outcome) []event {
	wanted := !w.cancelled
	w.stop()
	w.stop = nil
	switch {
	case o.err != nil && (wanted || !errors.Is(o.err, context.Canceled)):
		return []event{broken{o.err}}
	case wanted:
		return []event{o.event}
	}
	return nil
}
