// Package tune is Vernier's Go API: it tunes the knobs of something that can only be measured.
//
// State a problem with [NewProblem] or [LoadProblem]. Then either hand [Run] a function that
// measures, or [Open] a [Tuner] and ask and tell. Both have the loop, the guard and the journal of
// the vernier command: bounds, grids, step limits and safety hold in the same way.
//
// Structs may gain fields, so their literals must name the fields that they set.
package tune

import (
	"context"
	"errors"
	"fmt"
)

// Options say how a problem is searched. Zero values mean the journal's choice if it exists, else
// the problem file's, else the default.
type Options struct {
	_ struct{}

	// Method and Settings are those that `vernier list` names.
	Method   string
	Settings map[string]string
	// Budget is the run's total of measurements, failed ones included.
	Budget int
	// Batch is how many questions [Tuner.AskBatch] keeps open; 0 means 1. A batch has no order, so more
	// than 1 is refused with a MaxStep. [Run] measures one point at a time regardless.
	Batch int
	// Seed keys all random choices. It cannot change once a journal exists.
	Seed uint64
	// Journal is the file that records the run, or empty for none. If it exists the run goes on
	// from it, and the problem must be nil or the same one.
	Journal string
	// Warn, if set, is given warnings such as a crossed limit. It must not call the Tuner.
	Warn func(message string)
}

// Point holds a setting for each variable: an int64 on a grid of whole numbers, a string or bool
// from a list of them, and otherwise a float64. The constants of a problem file come with it.
// A variable whose When is false has no entry.
type Point map[string]any

// Float returns a numeric setting. It panics if there is none of that name, which is a fault in
// the calling program that must not reach a machine as a zero.
func (p Point) Float(name string) float64 {
	switch x := p[name].(type) {
	case float64:
		return x
	case int64:
		return float64(x)
	}
	panic(fmt.Sprintf("tune: the point has no number called %q", name))
}

// Readings holds what was measured, by name. An entry with a variable's name is the setting that
// was really reached. NaN and the infinities count as readings that did not come.
type Readings map[string]float64

// Result is the outcome of a run so far.
type Result struct {
	_ struct{}

	// Best is the recommendation, or nil while there is none. With noise it is the point that the
	// model believes best within the limits, not the luckiest reading.
	Best Point
	// Objective is the value believed at Best, and SD its standard deviation. NaN is unknown.
	Objective, SD float64
	// With several objectives, Best is a compromise on the Front, or the point that an operator picked.
	// Objectives holds its values, and Objective and SD are those of the first.
	Objectives map[string]float64
	Front      []Tradeoff
	// Evaluations counts all measurements; Violations, those with a reading past a limit.
	Evaluations, Failed, Violations int
	// Void counts the measurements that found the machine not ready. They are not among the Evaluations.
	Void int
	// Stopped says which rule of [Stop] ended the search, and is empty if none did.
	Stopped string
	// Warnings are those that still stand, such as a last reading that contradicts Objective.
	Warnings []string
}

// Run tunes a problem until the budget is spent or a rule of [Stop] holds. It calls measure for one point at a time,
// on the caller's goroutine. An error from measure is a failed measurement, and the run goes on. If it
// wraps [ErrNotReady], the run waits for the machine.
//
// Run ends early with an error if ctx ends, five measurements in a row fail, the start is unsafe,
// a limit stays crossed, the machine stays not ready, or [Tuner.Tell] would refuse the readings. The
// Result then holds what is known. A panic in measure
// passes to the caller, with the journal closed and that measurement still open.
func Run(ctx context.Context, problem *Problem, measure func(context.Context, Point) (Readings, error), options Options) (Result, error) {
	if measure == nil {
		return Result{}, errors.New("a run needs a function that measures")
	}
	options.Batch = 1
	t, err := Open(ctx, problem, options)
	if err != nil {
		return Result{}, err
	}
	defer t.Close()
	for err == nil {
		err = t.step(ctx, measure)
	}
	result, resultErr := t.Result(ctx)
	if errors.Is(err, ErrDone) {
		err = errors.Join(resultErr, t.Close())
	}
	return result, err
}

func (t *Tuner) step(ctx context.Context, measure func(context.Context, Point) (Readings, error)) error {
	if err := t.use(func() error { return t.run.Wait(ctx) }); err != nil {
		return err
	}
	question, err := t.Ask(ctx)
	if err != nil {
		return err
	}
	readings, err := measure(ctx, question.X)
	switch {
	case err == nil:
		return t.Tell(question.ID, readings)
	case ctx.Err() != nil:
		return ctx.Err() // abandoned, which says nothing about the point
	}
	return t.Fail(question.ID, err, readings)
}
