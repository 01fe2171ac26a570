package model

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Reading names one number of a result: a limit by its index, or one of the constants.
type Reading int

const (
	// Objective is the value to minimise.
	Objective Reading = -1
	// Failure is 1 for a measurement that was lost, and else 0.
	Failure Reading = -2
)

// IsLimit reports whether r indexes the task's limits.
func (r Reading) IsLimit() bool { return r >= 0 }

// Of returns the reading in a result; NaN if it is missing.
func (r Reading) Of(o *engine.Observation) float64 {
	switch {
	case r == Objective:
		return o.Y
	case r == Failure && lost(o):
		return 1
	case r == Failure:
		return 0
	case int(r) >= len(o.G):
		return math.NaN()
	}
	return o.G[r]
}

// lost reports whether a measurement failed or lacks a limit's reading.
func lost(o *engine.Observation) bool { return o.Failed() || slices.ContainsFunc(o.G, math.IsNaN) }

// Values lists the reading where it is present.
func (r Reading) Values(results []*engine.Observation) []float64 {
	var values []float64
	for _, o := range results {
		if v := r.Of(o); !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// DeclaredNoise is the deviation that a task gives for the reading; NaN if it gives none.
func (r Reading) DeclaredNoise(task *engine.Task) float64 {
	switch r {
	case Objective:
		return task.Noise
	case Failure:
		return math.NaN()
	}
	return task.Limits[r].Noise
}

// Deviation is the noise that came with the reading in a result; NaN if none did.
func (r Reading) Deviation(o *engine.Observation) float64 {
	if r == Failure || int(r)+1 >= len(o.Deviations) {
		return math.NaN()
	}
	return o.Deviations[r+1]
}
