// Package evaluators takes measurements by running the user's programs.
package evaluators

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// New builds the command, stream or time evaluator of a definition. It checks that the program can be
// run, but starts nothing. Log gets the program's error output and chatter, in lines of bounded
// length and rate, from any goroutine; it may be nil.
func New(def *objectives.Definition, log func(line string)) (objectives.Evaluator, error) {
	e := &evaluator{def: def}
	e.life, e.end = context.WithCancel(context.Background())
	lines := &logger{sink: log}
	var argv []string
	var built objectives.Evaluator = e
	switch spec := def.Evaluator; {
	case len(spec.Time) > 0:
		argv, e.source, built = spec.Time, stopwatch{def, spec.Time}, newTimer(e, lines)
		if spec.Prepare != nil { // It may be what builds the timed program.
			argv = spec.Prepare
		}
	case len(spec.Command) > 0:
		argv, e.source = spec.Command, &command{def, lines}
	case len(spec.Stream) > 0:
		argv, e.source = spec.Stream, &pool{def: def, log: lines}
	default:
		return nil, errors.New("the problem has no program to measure with: add `evaluator: {command: [PROGRAM]}`")
	}
	if err := findProgram(def, argv); err != nil {
		return nil, err
	}
	return built, nil
}

// findProgram checks that a program can be run, unless its name depends on a setting.
func findProgram(def *objectives.Definition, argv []string) (err error) {
	if program := objectives.Expand(argv[0], def.Constants); len(objectives.Placeholders(program)) == 0 {
		_, err = locate(program, def.Dir)
	}
	return err
}

// source takes single readings. When ctx ends, read fails with the context's cause.
type source interface {
	read(ctx context.Context, x engine.Point) objectives.Result
	// close is called once no reading is under way.
	close()
}

// evaluator adds to a source what all kinds share: the time-out, repeats and closing.
type evaluator struct {
	def    *objectives.Definition
	source source
	life   context.Context
	end    context.CancelFunc
	// busy is read-locked by each measurement, so that Close can wait for them all.
	busy sync.RWMutex
}

var errStopped = errors.New("the measurement was stopped")

func (e *evaluator) Measure(caller context.Context, _ int, x engine.Point) objectives.Result {
	ctx, done := e.begin(caller)
	defer done()
	mean := objectives.NewAverage(e.def, x)
	for !mean.Done() {
		if caller.Err() != nil || e.life.Err() != nil {
			mean.Add(failure(errStopped))
		} else {
			mean.Add(e.read(ctx, e.source, x))
		}
	}
	return mean.Result()
}

// begin opens a measurement. Its context ends with errStopped when the caller's does, or on Close.
func (e *evaluator) begin(caller context.Context) (_ context.Context, done func()) {
	e.busy.RLock()
	ctx, cancel := context.WithCancelCause(context.Background())
	stop := func() { cancel(errStopped) }
	if caller.Err() != nil || e.life.Err() != nil {
		stop()
	}
	releaseCaller, releaseLife := context.AfterFunc(caller, stop), context.AfterFunc(e.life, stop)
	return ctx, func() {
		releaseCaller()
		releaseLife()
		cancel(nil)
		e.busy.RUnlock()
	}
}

// read takes one reading within the time-out.
func (e *evaluator) read(ctx context.Context, from source, x engine.Point) objectives.Result {
	if limit := e.def.Evaluator.Timeout; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf("timed out after %s", limit))
		defer cancel()
	}
	return from.read(ctx, x)
}

func (e *evaluator) Close() error {
	e.end()
	e.busy.Lock()
	defer e.busy.Unlock()
	e.source.close()
	return nil
}

func failure(cause error) objectives.Result { return objectives.Result{Failure: cause.Error()} }

// request returns the variables and constants as a line of JSON.
func request(def *objectives.Definition, x engine.Point) ([]byte, error) {
	line, err := json.Marshal(def.Inputs(x))
	if err != nil {
		return nil, fmt.Errorf("cannot send the settings: %w", err)
	}
	return append(line, '\n'), nil
}
