package bench

import (
	"context"
	"errors"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

// Trace is one run, with a value for each measurement of its budget. A run that ends early keeps its last ones.
type Trace struct {
	// Regret is that of the recommendation, as in Run. Instant is that of the point measured.
	Regret, Instant []float64
	// Seconds is the processor time that the whole program has taken since the run began. It is the
	// run's own only if nothing else runs beside it.
	Seconds []float64
	// Error says why the run ended early, if it failed.
	Error string
}

// Follow carries out one run of a built-in problem with one objective. It returns ctx's error if that ends first.
func Follow(ctx context.Context, config sessions.Config, advance func(share float64)) (*Trace, error) {
	def := config.Definition
	clock := &timedEvaluator{Evaluator: builtin.Evaluator(def, config.Seed), began: processorTime()}
	config.Evaluator = clock
	steps := make([]int, config.Budget)
	for k := range steps {
		steps[k] = k + 1
	}
	run, history, err := carryOut(ctx, config, steps, advance)
	switch {
	case err != nil:
		return nil, err
	case run == nil:
		return nil, context.Canceled
	case len(history) == 0:
		return nil, errors.New("the run measured nothing: " + run.Error)
	}
	trace, task := &Trace{Regret: run.curve, Error: run.Error}, def.Problem.Task(config.Budget, config.Seed)
	for k := range steps {
		k = min(k, len(history)-1)
		trace.Instant = append(trace.Instant, def.Truth.At(k+1).Regret(&task, history[k].X))
		trace.Seconds = append(trace.Seconds, clock.seconds[k])
	}
	return trace, nil
}

// timedEvaluator notes the processor time at each measurement.
type timedEvaluator struct {
	objectives.Evaluator
	began   time.Duration
	seconds []float64
}

func (e *timedEvaluator) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	e.seconds = append(e.seconds, (processorTime() - e.began).Seconds())
	return e.Evaluator.Measure(ctx, step, x)
}
