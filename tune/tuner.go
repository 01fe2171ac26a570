package tune

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"sync"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/asktell"
)

// ErrDone is Ask's answer when the budget is spent, nothing is left to measure, or a rule of stop holds.
var ErrDone = errors.New("the run is finished")

// ErrNotReady, as the cause of a failure or wrapped in it, says that the machine is not ready. The
// measurement is then void: it costs no budget, and the next questions look whether the machine is back.
var ErrNotReady = errors.New("the machine is not ready")

var errClosed = errors.New("the tuner is not open")

// Tuner is a run whose caller measures. It is safe for concurrent use, and calls take turns.
type Tuner struct {
	mu    sync.Mutex
	run   *asktell.Run
	batch int
	warn  func(string)
}

// Question is a point to measure, and the ID by which to answer.
type Question struct {
	_ struct{}

	ID int
	X  Point
}

// Open starts a run, or goes on with the one in options.Journal. The Tuner holds the journal until
// Close; one that is held already is an error.
func Open(ctx context.Context, problem *Problem, options Options) (*Tuner, error) {
	if options.Batch < 0 {
		return nil, fmt.Errorf("the batch is %d: give the number of questions to keep open, or 0 for one", options.Batch)
	}
	config := asktell.Config{
		Journal: options.Journal, Method: options.Method, Settings: maps.Clone(options.Settings), Budget: options.Budget,
		Seed: options.Seed, ExplicitSeed: options.Seed != 0, Count: cmp.Or(options.Batch, 1),
	}
	if problem != nil {
		config.Definition = problem.def
	}
	run, err := asktell.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Tuner{run: run, batch: config.Count, warn: options.Warn}, nil
}

// use takes a turn with the run, and passes on its warnings.
func (t *Tuner) use(work func() error) error {
	t.mu.Lock()
	defer t.mu.Unlock()
	run := t.run
	if run == nil {
		return errClosed
	}
	err := work()
	for _, notice := range run.Notices() {
		if t.warn != nil {
			t.warn(notice)
		}
	}
	return err
}

// Ask returns the next point to measure, the same one until it is answered, or ErrDone. After five
// failures in a row it returns an error once, and may be called again.
func (t *Tuner) Ask(ctx context.Context) (Question, error) {
	questions, err := t.ask(ctx, 1)
	if err != nil {
		return Question{}, err
	}
	return questions[0], nil
}

// AskBatch is Ask for up to Options.Batch points, the oldest first. They may be answered in any order,
// and each is returned again until it is.
func (t *Tuner) AskBatch(ctx context.Context) ([]Question, error) { return t.ask(ctx, t.batch) }

func (t *Tuner) ask(ctx context.Context, count int) (questions []Question, err error) {
	err = t.use(func() error {
		open, err := t.run.Ask(ctx, count)
		if errors.Is(err, sessions.ErrFinished) {
			return ErrDone
		}
		if err != nil {
			return err
		}
		for _, q := range open {
			questions = append(questions, Question{ID: q.ID, X: t.point(q.X)})
		}
		return nil
	})
	return questions, err
}

func (t *Tuner) point(x engine.Point) Point {
	return t.run.Definition().Inputs(x)
}

// Tell answers an open question. An objective that is NaN or infinite makes it a failed
// measurement. A wrong ID, no entry for the objective (or a part of it) or a name that the problem lacks is an error
// that leaves the question open. Telling the same answer twice is harmless.
func (t *Tuner) Tell(id int, readings Readings) error { return t.tell(id, readings, "", "") }

// Fail answers an open question with a failure, and any readings that did come.
func (t *Tuner) Fail(id int, cause error, readings Readings) error {
	reason := ""
	if cause != nil {
		reason = cause.Error()
	}
	if errors.Is(cause, ErrNotReady) {
		return t.tell(id, readings, "", reason)
	}
	return t.tell(id, readings, cmp.Or(reason, "no reason given"), "")
}

func (t *Tuner) tell(id int, readings Readings, failure, wait string) error {
	// As text, the numbers that JSON lacks pass too.
	fields := map[string]string{}
	for name, x := range readings {
		fields[name] = engine.Text(x)
	}
	reply, err := json.Marshal(fields)
	if err != nil {
		return err
	}
	return t.use(func() error {
		for _, name := range t.run.Definition().Essential() {
			if y := readings[name]; !engine.Finite(y) && failure == "" {
				failure = fmt.Sprintf("%s is %v, not a finite number", name, y)
			}
		}
		return t.run.Tell(false, asktell.Answer{ID: id, Reply: asktell.Reply{Text: string(reply), Failure: failure, Wait: wait}})
	})
}

// Result returns the best point and the counts. With an error, Best is the last one worked out.
func (t *Tuner) Result(ctx context.Context) (Result, error) {
	result := Result{Objective: math.NaN(), SD: math.NaN()}
	err := t.use(func() error {
		s, err := t.run.Summary(ctx)
		result.Evaluations, result.Failed, result.Violations = s.Evaluations, s.Failed, s.Violations
		result.Void, result.Stopped, result.Warnings = s.Void, s.Stopping, s.Warnings
		if s.Best != nil {
			result.Best, result.Objective, result.SD = t.point(s.Best.X), s.Best.Objective, s.Best.SD
			result.Objectives = t.values(s.Best.Objectives)
			for _, point := range s.Best.Front {
				result.Front = append(result.Front, Tradeoff{X: t.point(point.X), Objectives: t.values(point.Objectives)})
			}
		}
		return err
	})
	return result, err
}

// Close lets go of the journal, in which an open question stays open. Closing twice is harmless.
func (t *Tuner) Close() error {
	err := t.use(func() error {
		run := t.run
		t.run = nil
		return run.Close()
	})
	if errors.Is(err, errClosed) {
		return nil
	}
	return err
}
