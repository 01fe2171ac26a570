package sessions

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
)

// MaxParallel is the most measurements that may be under way at once.
const MaxParallel = 256

// checkParallel says why a problem cannot have so many measurements under way at once.
func checkParallel(def *objectives.Definition, parallel int) error {
	const fix = "use --parallel 1"
	limited := slices.IndexFunc(def.Problem.Space, func(v engine.Variable) bool { return v.MaxStep > 0 })
	switch {
	case parallel < 0 || parallel > MaxParallel:
		return fmt.Errorf("%d measurements cannot be under way at once: use a number from 1 to %d", parallel, MaxParallel)
	case parallel <= 1:
	case def.Evaluator.Channels != nil:
		return errors.New("a machine with channels stands at one setting at a time: " + fix)
	case def.Evaluator.Manual:
		return errors.New("a manual evaluator takes one measurement at a time: " + fix + ", or measure with `command` or `stream`")
	case def.Problem.Safe && len(def.Problem.Limits()) > 0:
		return errors.New("a safe run needs each result before it takes the next step: " + fix + ", or set `safe: false` if crossing a limit does no harm")
	case limited >= 0:
		return fmt.Errorf("the max_step of %s limits the move from one measurement to the next, and parallel ones have no order: %s, or take max_step out", def.Problem.Space[limited].Name, fix)
	}
	return nil
}

// taskOf is the task at the start of a run.
func taskOf(def *objectives.Definition, header journal.Header) engine.Task {
	task := def.Problem.Task(header.Budget, header.Seed)
	task.Parallel = header.Parallel
	return task
}

// jobName is what the Slurm jobs of one run have in common, resumed or not. A copy of the journal
// is another run, and must not cancel them.
func (c *record) jobName() string {
	folder, _ := filepath.Abs(filepath.Dir(c.path))
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		folder = resolved
	}
	sum := sha256.Sum256(fmt.Append(nil, c.header.Time.UnixNano(), filepath.Join(folder, filepath.Base(c.path))))
	return fmt.Sprintf("%x", sum[:5])
}

// workers is the measurements under way in a parallel run. They go on beside the method's jobs.
type workers struct {
	// underWay holds the steps that were sent, by the ID of their move.
	underWay map[int]*worker
	returns  chan workerReturn
	// stalled is the state of the record in which the method had nothing new to offer.
	stalled moment
	// failedMoves holds the IDs of the moves that have failed since the last halt.
	failedMoves map[int]bool
}

type worker struct {
	step   *offer
	cancel context.CancelFunc
}

// workerReturn has no result if the measurement was abandoned or the evaluator panicked.
type workerReturn struct {
	id     int
	result *objectives.Result
	err    error
}

func newWorkers() workers {
	return workers{underWay: map[int]*worker{}, returns: make(chan workerReturn, MaxParallel), failedMoves: map[int]bool{}}
}

// hasRoom reports whether a worker and the budget allow one more measurement. An errand goes alone.
func (r *Run) hasRoom() bool {
	busy := len(r.underWay)
	return busy == 0 || busy < min(r.task.Parallel, r.remaining()) && r.errand == ""
}

// awaitsResult reports whether the method needs a result before it can propose again.
func (r *Run) awaitsResult() bool {
	return len(r.underWay) > 0 && r.stalled == moment{revision: r.revision, lessons: len(r.lessons), offers: r.offers}
}

func (w *workers) pointsUnderWay() (points []engine.Point) {
	for _, busy := range w.underWay {
		points = append(points, busy.step.X)
	}
	return points
}

// dispatch hands a worker the step whose move has just been recorded.
func (r *Run) dispatch(step *offer) {
	ctx, cancel := context.WithCancel(context.Background())
	id, evaluator, returns := r.last.id, r.evaluator, r.returns
	r.underWay[id] = &worker{step, cancel}
	number := r.evaluations + len(r.underWay)
	go func() {
		back := workerReturn{id: id}
		defer func() { returns <- back }()
		defer recoverTo(&back.err, "the evaluator")
		if result := evaluator.Measure(ctx, number, slices.Clone(step.X)); result.Failure == "" || ctx.Err() == nil {
			back.result = &result
		}
	}()
}

// takeBack records a worker's result at once, even while the method thinks, so that a kill cannot lose it.
func (r *Run) takeBack(back workerReturn) {
	w := r.underWay[back.id]
	delete(r.underWay, back.id)
	w.cancel()
	if back.err != nil {
		r.fail(back.err)
	} else if back.result != nil {
		r.receiveFor(back.id, w.step, *back.result)
	}
}

// failedInARow notes a failed move and counts the unbroken row of failures that it is part of. The
// order is that of sending: failures tend to be quick, and so to arrive together.
func (w *workers) failedInARow(id int) int {
	w.failedMoves[id] = true
	first, last := id, id
	for w.failedMoves[first-1] {
		first--
	}
	for w.failedMoves[last+1] {
		last++
	}
	return last - first + 1
}

// recallWorkers cancels every measurement under way, and keeps the results of those that had finished.
func (r *Run) recallWorkers() {
	for _, w := range r.underWay {
		w.cancel()
	}
	for deadline := time.After(5 * time.Second); len(r.underWay) > 0; {
		select {
		case back := <-r.returns:
			r.takeBack(back)
		case <-deadline:
			r.logf(Warning, "%d of the measurements under way did not end when told to", len(r.underWay))
			clear(r.underWay)
		}
	}
}

// askAnew asks until the method proposes a point that is not under way. A method that waits for a
// whole generation offers its open points in turn, so one round of them shows that there is none.
func (p *planner) askAnew() (journey, error) {
	for range len(p.underWay) + 1 {
		j, err := p.ask()
		if err != nil || !slices.ContainsFunc(p.underWay, func(x engine.Point) bool { return slices.Equal(x, j.goal) }) {
			return j, err
		}
	}
	return journey{}, engine.ErrExhausted
}
