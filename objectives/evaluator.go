package objectives

import (
	"context"

	"github.com/vernier/vernier/engine"
)

// Evaluator takes measurements. Only a run's guard may hand it a point.
type Evaluator interface {
	// Measure returns promptly once ctx ends, with no process of that measurement left. Step counts
	// the run's measurements from 1, and keys a simulation's noise.
	Measure(ctx context.Context, step int, x engine.Point) Result
	// Close ends any process that is still running.
	Close() error
}

// Result is one measurement.
type Result struct {
	// Readings holds the finite numbers that came, even if the measurement failed.
	Readings map[string]float64
	// Reached holds the settings that the machine reports, or nil if it reports no others.
	Reached engine.Point
	// Failure says why the measurement failed, and is empty if it did not.
	Failure string
	// Upset is set if the knobs are not where they were sent. Without a Failure, nothing was measured.
	Upset *Upset
}
