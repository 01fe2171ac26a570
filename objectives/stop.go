package objectives

import "time"

// Stop holds the rules that end a run before its budget is spent. Any one is enough.
type Stop struct {
	// Reaches is a value of the objective that is good enough, or nil.
	Reaches *float64
	// After is the time that the run may take, or 0.
	After time.Duration
	// Stalls is how many measurements may pass without a gain, or 0.
	Stalls int
}
