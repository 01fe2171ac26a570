package sessions

import (
	"context"
	"errors"
	"time"

	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// Run is a tuning run under way. Its loop goroutine owns all of it but the hub.
type Run struct {
	*record
	hub       *hub
	journal   *journal.Writer
	evaluator objectives.Evaluator
	choose    chooser
	attended  bool
	// atDesk is true if a caller asks for each step and tells its result.
	atDesk bool

	plan   *methods.Plan
	choice string
	model  *model
	// job is the one piece of slow work under way, if any.
	job *job

	progress
	workers
	controls
	room
	display
	gallery

	// ending is set once the loop is to end, with fault as its error.
	ending, interrupted bool
	fault               error
	synced              time.Time

	done    chan struct{}
	summary Summary
}

// job is work that runs beside the loop, so that commands are obeyed at once.
type job struct {
	measuring bool
	cancel    context.CancelFunc
	// dropped is true if the outcome is no longer wanted.
	dropped bool
	outcome chan outcome
}

// outcome is a job's failure, or else what the loop is to do with its result.
type outcome struct {
	then func()
	err  error
}

func newRun(c *record, choose chooser, attended bool, pace float64) *Run {
	r := &Run{record: c, hub: newHub(), choose: choose, attended: attended, model: &model{}, done: make(chan struct{})}
	r.workers = newWorkers()
	r.setPace(pace)
	return r
}

// Definition is the problem being tuned. It never changes.
func (r *Run) Definition() *objectives.Definition { return r.def }

// Wait returns when the run has ended and let go of its journal and its evaluator. The summary
// holds even if the run failed.
func (r *Run) Wait() (Summary, error) {
	<-r.done
	return r.summary, r.fault
}

func (r *Run) loop() {
	defer close(r.done)
	r.contain(func() {
		for r.listen(); !r.ending; r.listen() {
			if wait := r.advance(); !r.ending {
				r.hub.publish(r.snapshot())
				r.sleep(wait)
			}
		}
	})
	r.abandonLooks()
	r.contain(r.abandonJob)
	r.contain(r.recallWorkers)
	r.contain(r.closeEvaluator)
	r.contain(r.closeJournal)
	r.listen()
	r.seal()
	if r.fault == nil {
		r.fault = r.trouble
	}
	r.summary = r.summarise(r.recommendation())
	r.summary.Interrupted, r.summary.Exhausted = r.interrupted, r.exhausted
	r.hub.publish(r.lastSnapshot())
}

// contain keeps a panic from taking the process, and with it the terminal and the clean-up.
func (r *Run) contain(work func()) {
	var err error
	defer func() {
		if err != nil {
			r.fail(err)
		}
	}()
	defer recoverTo(&err, "the run")
	work()
}

// listen takes what has come from clients and from the evaluator.
func (r *Run) listen() {
	commands, output, watched, looks := r.hub.take()
	r.watched = watched
	r.want(looks)
	for _, line := range output {
		r.logf(Output, "%s", line)
	}
	for _, command := range commands {
		if !r.ending {
			r.admit(command)
		}
	}
}

// sleep waits for a client, the job, a worker, or the end of a positive wait.
func (r *Run) sleep(wait time.Duration) {
	var timer <-chan time.Time
	if wait > 0 {
		timer = time.After(wait)
	}
	var finished <-chan outcome
	if r.job != nil {
		finished = r.job.outcome
	}
	select {
	case <-r.hub.wake:
	case <-timer:
	case v := <-r.looking:
		r.hang(v)
	case back := <-r.returns:
		r.listen()
		r.takeBack(back)
	case o := <-finished:
		r.listen() // the evaluator's output comes before its result, and a Stop before the next move
		r.collect(o)
	}
}

func (r *Run) spawn(measuring bool, work func(context.Context) (func(), error)) {
	ctx, cancel := context.WithCancel(context.Background())
	j := &job{measuring: measuring, cancel: cancel, outcome: make(chan outcome, 1)}
	culprit := "the method"
	if measuring {
		culprit = "the evaluator"
	}
	r.job = j
	go func() {
		var o outcome
		defer func() { j.outcome <- o }()
		defer recoverTo(&o.err, culprit)
		o.then, o.err = work(ctx)
	}()
}

func (r *Run) collect(o outcome) {
	j := r.job
	r.job = nil
	j.cancel()
	switch {
	case errors.Is(o.err, context.Canceled) && (j.dropped || r.ending):
	case o.err != nil:
		r.fail(o.err)
	case !j.dropped:
		o.then()
	}
}

// dropThought cancels a job of the method's, whose premises have changed.
func (r *Run) dropThought() {
	if j := r.job; j != nil && !j.measuring {
		j.dropped = true
		j.cancel()
	}
}

// abandonJob gives a measurement a moment to end its processes, and keeps its result if it had
// finished. A fit is not waited for: it holds nothing.
func (r *Run) abandonJob() {
	if r.job == nil {
		return
	}
	r.job.cancel()
	if r.job.measuring {
		select {
		case o := <-r.job.outcome:
			r.collect(o)
		case <-time.After(5 * time.Second):
			r.logf(Warning, "the measurement under way did not end when told to")
		}
	}
}

func (r *Run) closeEvaluator() {
	if r.evaluator != nil {
		if err := r.evaluator.Close(); err != nil {
			r.logf(Warning, "closing the evaluator: %v", err)
		}
	}
}

func (r *Run) closeJournal() {
	if r.journal == nil {
		return
	}
	if r.assessed && !r.bestCurrent {
		r.writeBest()
	}
	if err := r.journal.Close(); err != nil {
		r.fail(err)
	}
}

// fail ends the run. The first error is the one reported.
func (r *Run) fail(err error) {
	r.ending = true
	if r.fault == nil {
		r.fault = err
	}
}

// write puts an entry in the journal, and only then into effect. If it cannot, the run ends.
func (r *Run) write(entry journal.Entry) bool {
	entry.Time = time.Now()
	r.sign(&entry)
	var err error
	if r.journal != nil {
		if err = r.journal.Append(entry); err == nil && r.mustSync(entry) {
			err, r.synced = r.journal.Sync(), entry.Time
		}
	}
	if err == nil {
		err = r.apply(entry)
	}
	if err != nil {
		r.fail(err)
	}
	return err == nil
}

// mustSync lets a simulation sync once a second, and what can be worked out again ride on the
// next move.
func (r *Run) mustSync(entry journal.Entry) bool {
	if r.def.Truth != nil {
		return entry.Time.Sub(r.synced) > time.Second
	}
	return entry.Kind != journal.Line && entry.Kind != journal.Best
}
