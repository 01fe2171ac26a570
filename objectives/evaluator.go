package objectives

import (
	"context"
	"maps"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Evaluator takes measurements. Only a run's guard may hand it a point.
type Evaluator interface {
	// Measure returns promptly once ctx ends, with no process of that measurement left. Step counts
	// the run's measurements from 1, void ones too, and keys a simulation's noise.
	Measure(ctx context.Context, step int, x engine.Point) Result
	// Close ends any process that is still running.
	Close() error
}

// Result is one measurement.
type Result struct {
	// Readings holds the finite numbers that came, even if the measurement failed.
	Readings map[string]float64
	// Lists holds the readings that came as lists, in the last repeat.
	Lists map[string]List
	// Reached holds the read-backs as the machine gives them, or nil if it reports none but the settings sent.
	Reached engine.Point
	// Failure says why the measurement failed, and is empty if it did not.
	Failure string
	// Partial says that it is no failure if some of several objectives are missing.
	Partial bool
	// Wait says why the machine is not ready. The measurement is then void, whatever else it holds.
	Wait string
	// Repeats holds the readings of each repeat, if Readings are the mean of several.
	Repeats []map[string]float64
	// Upset is set if the knobs are not where they were sent. Without a Failure, nothing was measured.
	Upset *Upset

	// shots holds each repeat whole, if Readings are the mean of several.
	shots []Result
}

// Crosses reports whether any reading, a repeat's too, is past a limit.
func (r *Result) Crosses(limits []engine.Limit) bool {
	return slices.ContainsFunc(limits, func(limit engine.Limit) bool {
		_, crossed := r.worst(limit)
		return crossed
	})
}

// Judged returns the readings to record. Where any repeat was past a limit, the worst stands in place
// of the mean, so that no average hides a crossing.
func (r *Result) Judged(limits []engine.Limit) map[string]float64 {
	readings := map[string]float64{}
	maps.Copy(readings, r.Readings)
	maps.DeleteFunc(readings, func(_ string, x float64) bool { return !engine.Finite(x) })
	for _, limit := range limits {
		if x, crossed := r.worst(limit); crossed {
			readings[limit.Name] = x
		}
	}
	return readings
}

// worst returns the finite reading farthest past a limit, if any is.
func (r *Result) worst(limit engine.Limit) (x float64, crossed bool) {
	most := 0.0
	for _, readings := range append(slices.Clip(r.Repeats), r.Readings) {
		if y, read := readings[limit.Name]; read && engine.Finite(y) && limit.Excess(y) > most {
			x, most = y, limit.Excess(y)
		}
	}
	return x, most > 0
}
