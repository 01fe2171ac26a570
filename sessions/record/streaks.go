package record

import "github.com/vernier/vernier/sessions/journal"

// Streaks counts what has gone wrong in a row. A halt or a resume starts the counts again.
type Streaks struct {
	// Failures is the length of the row of failed moves that the newest result is part of. The order
	// is that of sending: in a parallel run failures tend to be quick, and so to arrive together.
	Failures int
	// Refusals counts the proposals that the guard has refused since the search last had a result.
	Refusals int

	failedMoves map[int]bool
}

func (s *Streaks) follow(e journal.Entry) {
	switch {
	case e.Action == journal.Halt, e.Action == journal.Resume:
		*s = Streaks{}
	case e.Kind == journal.SetAside:
		s.Refusals = 0
	case e.Kind == journal.Reject && e.Who == journal.Guard:
		s.Refusals++
	}
}

// count takes the result of a move.
func (s *Streaks) count(move *Move, failed bool) {
	if move.Purpose == Search {
		s.Refusals = 0
	}
	if !failed {
		s.Failures = 0
		return
	}
	if s.failedMoves == nil {
		s.failedMoves = map[int]bool{}
	}
	s.failedMoves[move.ID] = true
	first, last := move.ID, move.ID
	for s.failedMoves[first-1] {
		first--
	}
	for s.failedMoves[last+1] {
		last++
	}
	s.Failures = last - first + 1
}
