package record

import (
	"slices"

	"github.com/vernier/vernier/sessions/journal"
)

// MostOnPlate is the most moves that may be under way at once.
const MostOnPlate = 256

// Plate is the newest batch: the moves that were made since none was open.
type Plate struct {
	Moves []*Move
	// Started is true once one of them has been answered or withdrawn, until a size is asked for again.
	Started bool
	// Outdated is true if the results or the ranges have been changed since the plate was begun.
	Outdated bool
}

func (p *Plate) follow(e journal.Entry) {
	switch e.Kind {
	case journal.Result, journal.Void:
		p.Started = true
	case journal.Action:
		p.Started = p.Started || e.Action == journal.Withdraw
	case journal.Parallel:
		p.Started = false
	case journal.Correct, journal.Replace, journal.Exclude, journal.ExcludeRange, journal.IncludeRange, journal.Undo, journal.Import,
		journal.Freeze, journal.Release, journal.Range, journal.Select, journal.Limit:
		p.Outdated = true
	}
}

// add puts a move on the plate, or begins a new one with it.
func (p *Plate) add(move *Move, pending map[int]*Move) {
	closed := func(m *Move) bool { return pending[m.ID] == nil }
	switch {
	case !slices.ContainsFunc(p.Moves, func(m *Move) bool { return !closed(m) }), p.Started && !move.Question:
		*p = Plate{}
	case len(p.Moves) >= 2*MostOnPlate: // a caller who tops it up never finishes it
		p.Moves = slices.DeleteFunc(slices.Clone(p.Moves), closed)
	}
	p.Moves = append(p.Moves, move)
}

// Questions lists, oldest first, the open moves that stay open whatever else the run measures.
func (m *Moves) Questions() []*Move {
	if !m.batch {
		return nil
	}
	return slices.DeleteFunc(m.Open(), func(move *Move) bool { return !slices.Contains(m.questions, move.ID) })
}
