package record

import (
	"slices"

	"github.com/vernier/vernier/sessions/journal"
)

// Pause says whether an attended run stood paused after the last entry.
type Pause struct {
	Paused bool
	// oneStep is true if the next move is one that the operator lets through a pause.
	oneStep bool
}

func (p *Pause) follow(e journal.Entry) {
	switch e.Action {
	case "pause", journal.Halt:
		p.Paused = true
	case "step":
		p.Paused, p.oneStep = true, true
	case "approve", "approve-point":
		p.oneStep = true
	case "continue", "approve-line":
		p.Paused = false
	}
	if e.Kind == journal.Move {
		pausesThere := !e.Walk && slices.Contains([]Purpose{Retreat, ToBest, ToStart}, Purpose(e.Purpose))
		p.Paused, p.oneStep = p.Paused && p.oneStep || pausesThere, false
	}
}
