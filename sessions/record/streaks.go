package record

import "github.com/vernier/vernier/sessions/journal"

// Streaks counts what has gone wrong in a row. A halt or a resume starts the counts again.
type Streaks struct {
	// Failures is the length of the row of moves, the newest result's among them, that failed or
	// lacked a limit's reading. The order is that of sending: in a parallel run failures tend to be
	// quick, and so to arrive together. A void move neither adds to the row nor breaks it.
	Failures int
	// Refusals counts the proposals that the guard has refused since the search last had a result.
	Refusals int

	// Halt is the reason for which the run has halted, until it goes on.
	Halt string

	// failed and void hold the IDs of such moves.
	failed, void map[int]bool
}

func (s *Streaks) follow(e journal.Entry) {
	switch {
	case e.Action == journal.Halt, e.Action == journal.Resume:
		*s = Streaks{Halt: e.Why}
	case e.Kind == journal.Move:
		s.Halt = ""
	case e.Kind == journal.Void && s.Failures > 0:
		s.void = with(s.void, e.ID)
	case e.Kind == journal.SetAside, e.Kind == journal.Restart:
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
	s.failed, s.Failures = with(s.failed, move.ID), 1
	for _, direction := range []int{-1, 1} {
		for id := move.ID + direction; s.failed[id] || s.void[id]; id += direction {
			if s.failed[id] {
				s.Failures++
			}
		}
	}
}

func with(set map[int]bool, id int) map[int]bool {
	if set == nil {
		set = map[int]bool{}
	}
	set[id] = true
	return set
}
