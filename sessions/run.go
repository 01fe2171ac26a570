package sessions

import (
	"context"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/access"
)

// Run is a tuning run whose loop has a goroutine of its own. Any goroutine may use it.
type Run struct {
	def *objectives.Definition
	hub *Hub
	// inquiries takes requests for the summary so far. Each has room for its answer.
	inquiries chan chan Summary

	// summary and err are set once done is closed.
	done    chan struct{}
	summary Summary
	err     error
}

// launch takes the first step, publishes its snapshot and starts the loop.
func launch(l *loop, first ...event) *Run {
	r := &Run{def: l.core.record.Definition, hub: l.hub, inquiries: make(chan chan Summary, 1), done: make(chan struct{})}
	l.step(first...)
	initial := l.core.snapshot()
	if initial.State == Stopped {
		initial.State = Thinking // Stopped is for the last snapshot, once all is closed
	}
	r.hub.Publish(initial)
	go r.serve(l)
	return r
}

func (r *Run) serve(l *loop) {
	defer close(r.done)
	for l.core.state != Stopped {
		l.step(l.wait(context.Background())...)
		if l.core.state != Stopped {
			r.hub.Publish(l.core.snapshot())
		}
		select {
		case answer := <-r.inquiries:
			answer <- l.core.summary()
		default:
		}
	}
	l.close()
	r.summary, r.err = l.core.summary(), l.core.end.err
	r.hub.Publish(l.core.snapshot())
}

// Definition is the problem being tuned. It never changes.
func (r *Run) Definition() *objectives.Definition { return r.def }

// Attach adds a client that draws the run.
func (r *Run) Attach() Client { return r.hub.Attach(true) }

// Follow adds a client that needs no slices, which spares the run from computing them.
func (r *Run) Follow() Client { return r.hub.Attach(false) }

// Join adds a client that draws the run for a remote user, and returns its screen. An operator who
// joins while nobody is in control takes it.
func (r *Run) Join(user access.User) (Client, int) { return r.hub.join(true, user) }

// Status is the summary of the run so far.
func (r *Run) Status(ctx context.Context) (Summary, error) {
	answer, inquiries := make(chan Summary, 1), r.inquiries
	for {
		select {
		case inquiries <- answer:
			inquiries = nil
			r.hub.signal()
		case summary := <-answer:
			return summary, nil
		case <-r.done:
			return r.summary, nil
		case <-ctx.Done():
			return Summary{}, ctx.Err()
		}
	}
}

// Wait returns when the run has ended and let go of its journal and its evaluator. The summary
// holds even if the run failed.
func (r *Run) Wait() (Summary, error) {
	<-r.done
	return r.summary, r.err
}
