package tui

// seat is what a remote person's screen knows beyond a local one.
type seat struct{ left bool }

func (m *model) leave() { m.seat.left = true }

// seatKeys are the run's keys for a remote person. T and Q are kept for control and for stopping.
func (m *model) seatKeys() []binding { return bindings() }
