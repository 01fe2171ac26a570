package engine

// Aimer is a method whose next line the operator can choose.
type Aimer interface {
	// Aim ends the present line. The next one runs along a knob, which must be free to move.
	Aim(knob int)
}
