package record

import (
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Outage is a machine that is not ready. It is replaced, and never changed.
type Outage struct {
	// Why is the reason of the newest void measurement, Readings are what it read, and Looked is its time.
	Why      string
	Readings map[string]float64
	Looked   time.Time
	// Since is when the wait began, or when the run last halted or was resumed during it.
	Since time.Time
}

// Readiness is what void measurements have shown.
type Readiness struct {
	// Outage is nil while the machine is ready.
	Outage *Outage
	// Interrupted is the move whose void measurement began the last outage, until it is sent again
	// or given up.
	Interrupted *Move

	// voids counts, by the Key of a setting, the outages that began there since it last read as ready.
	voids map[uint64]int
}

// OutagesAt counts the outages that began at a move's setting since it last read as ready.
func (r *Readiness) OutagesAt(move *Move) int { return r.voids[Key(move.X)] }

func (r *Readiness) follow(e journal.Entry) {
	switch {
	case (e.Action == journal.Resume || e.Action == journal.Halt) && r.Outage != nil:
		r.Outage = &Outage{Why: r.Outage.Why, Readings: r.Outage.Readings, Looked: r.Outage.Looked, Since: e.Time}
	case e.Kind == journal.Reject, e.Kind == journal.Move && Purpose(e.Purpose) != Wait:
		r.Interrupted = nil
	}
}

func (r *Readiness) addVoid(move *Move, e journal.Entry) {
	since := e.Time
	if r.Outage != nil {
		since = r.Outage.Since
	} else {
		r.Interrupted = move
	}
	r.Outage = &Outage{Why: e.Why, Readings: e.Readings, Looked: e.Time, Since: since}
	if move.Purpose == Wait {
		return
	}
	if r.voids == nil {
		r.voids = map[uint64]int{}
	}
	r.voids[Key(move.X)]++
}

// addReady ends an outage after a measurement that worked. In a parallel run only a look does, since other moves
// may have been sent before the outage began.
func (r *Readiness) addReady(move *Move, parallel bool) {
	if len(r.voids) > 0 {
		delete(r.voids, Key(move.X))
	}
	if !parallel || move.Purpose == Wait {
		r.Outage = nil
	}
}

// InterruptedWalk is a walk to the setting of the Interrupted move, or nil.
func (r *Readiness) InterruptedWalk(space engine.Space) *Walk {
	move := r.Interrupted
	if move == nil {
		return nil
	}
	return &Walk{Purpose: move.Purpose, To: move.X, Proposal: move.Proposal(space)}
}
