package objectives

import (
	"context"
	"time"
)

// Looker is an evaluator that can read its machine without moving it.
type Looker interface {
	// Look returns promptly once ctx ends. It is never called during a measurement.
	Look(ctx context.Context) Look
}

// Look is a machine as it stands. It is no measurement: nothing waits for it to settle, and no model is told of it.
type Look struct {
	// Knobs holds the read-backs, in the order of the variables.
	Knobs []Sample
	// Readings lacks those that have no one number: what needs repeats, and a list without a limit.
	Readings map[string]Sample
}

// Sample is the newest value that a channel has given, or NaN if it has given none.
type Sample struct {
	Value float64
	// At is when the value was first seen. A channel that has stopped updating keeps its time.
	At time.Time
	// Fault says why the channel cannot be read now, and is empty if it can.
	Fault string
}
