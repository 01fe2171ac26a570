package journal

// Onward is what is left of a walk after a move: the points to head for, and the proposal behind
// the last of them. Its fields mean what those of an Entry do.
type Onward struct {
	Stops []Stop             `json:"stops"`
	Asked map[string]float64 `json:"asked,omitempty"`
	Why   string             `json:"why,omitempty"`

	Line      int                `json:"line,omitempty"`
	Origin    map[string]float64 `json:"origin,omitempty"`
	Direction map[string]float64 `json:"direction,omitempty"`
	Oracle    string             `json:"oracle,omitempty"`
}

// Stop is a point to head for. Retraced says that an earlier measurement vouches for it.
type Stop struct {
	X        map[string]any `json:"x"`
	Retraced bool           `json:"retraced,omitempty"`
}
