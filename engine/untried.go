package engine

// Offerer is a safe method that leaves some changes to the operator, as it cannot predict them safe.
type Offerer interface {
	// Untried lists such changes to the last recommendation, each to a value that no result has had.
	Untried() []Change
}

// Change gives one knob another setting, in the user's units.
type Change struct {
	Knob    int
	Setting float64
}
