package record

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Walk is a destination and the way there. It takes one step unless max_step demands more.
type Walk struct {
	Purpose Purpose
	To      engine.Point
	// Proposal holds Why for every walk, and the rest for a search.
	Proposal engine.Proposal
	// Stops are the points still to head for, in turn. There are none before a way has been found,
	// or after the last step.
	Stops []Stop
}

// Stop is a point to head for.
type Stop struct {
	X engine.Point
	// Retraced is true if an earlier measurement, not the model, vouches for X.
	Retraced bool
}

// Asked is the method's own proposal, by name, if the destination differs from it; else nil.
func (w *Walk) Asked(space engine.Space) map[string]float64 {
	if w.Proposal.X == nil || engine.SamePoint(w.Proposal.X, space.Encode(w.To)) {
		return nil
	}
	return nameVector(space, w.Proposal.X)
}

// Onward writes the rest of the walk for the journal.
func (w *Walk) Onward(space engine.Space) *journal.Onward {
	rest := &journal.Onward{Asked: w.Asked(space), Why: w.Proposal.Why}
	for _, stop := range w.Stops {
		rest.Stops = append(rest.Stops, journal.Stop{X: space.Values(stop.X), Retraced: stop.Retraced})
	}
	if w.Proposal.Line != nil {
		e := LineEntry(space, w.Proposal.Line)
		rest.Line, rest.Origin, rest.Direction, rest.Oracle = e.Line, e.Origin, e.Direction, e.Oracle
	}
	return rest
}

// LastWalk is the walk of the last move, with the stops that are left of it. One whose entry is
// damaged has none.
func (m *Moves) LastWalk(space engine.Space) Walk {
	arrived := Walk{Purpose: m.Last.Purpose, To: m.Last.X}
	rest := m.Onward
	if rest == nil || len(rest.Stops) == 0 {
		return arrived
	}
	walk := Walk{Purpose: m.Last.Purpose, Proposal: engine.Proposal{
		X: parseVector(space, rest.Asked), Why: rest.Why, Line: parseLine(space, rest.Line, rest.Origin, rest.Direction, rest.Oracle),
	}}
	for _, stop := range rest.Stops {
		x, err := parsePoint(space, stop.X)
		if err != nil {
			return arrived
		}
		walk.To, walk.Stops = x, append(walk.Stops, Stop{x, stop.Retraced})
	}
	return walk
}
