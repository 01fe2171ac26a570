package sessions

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/testlength"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

func TestNoSequenceOfCommandsFaultsAndCrashesBreaksTheRules(t *testing.T) {
	const halves, actions = 2, 40
	sequences := testlength.Count(2_000, 100_000)
	for half := range halves {
		t.Run(fmt.Sprint(half), func(t *testing.T) {
			t.Parallel()
			sent, amended, disk := 0, 0, make([]journal.Entry, 0, 200)
			for seed := half; seed < sequences; seed += halves {
				w := newWorld(uint64(seed), disk)
				for i := 0; i < actions && w.rules.fault == nil && !w.over(); i++ {
					w.act()
				}
				comeToRest(w)
				if w.rules.fault != nil {
					t.Fatalf("seed %d: %v\n%v", seed, w.rules.fault, w)
				}
				sent, amended = sent+w.rules.sends, amended+w.rules.amendments
			}
			if sent < 4*sequences/halves || amended < sequences/halves/50 {
				t.Errorf("only %d settings were sent and %d amendments made in %d sequences, which proves little", sent, amended, sequences/halves)
			}
		})
	}
}

// comeToRest leaves a run alone. It must soon send something, sleep or stop, and a headless one must
// never wait for an operator. Its journal must hold all that it knows.
func comeToRest(w *world) {
	for i := 0; len(w.tasks) > 0 && w.core.state != Stopped && w.rules.fault == nil; i++ {
		if i > 4*maxRefusals {
			w.rules.broken("the run spins")
		}
		w.think()
	}
	if !w.attended && w.idle() && w.core.state != Stopped {
		w.rules.broken("a headless run waits in state %v", w.core.state)
	}
	live, loaded := w.core.record, w.load()
	if !w.diskFull && (live.Counts != loaded.Counts || !slices.Equal(live.Present(), loaded.Present())) {
		w.rules.broken("the run has %+v at %v, and its journal %+v at %v", live.Counts, live.Present(), loaded.Counts, loaded.Present())
	}
}

// rules holds a run to docs/safety.md. It keeps its own account of what the operator has allowed and
// what the machine has read, and shares no code with the guard.
type rules struct {
	fault          error
	safe, approval bool
	sends          int

	// allowance is how many steps may be sent before the operator acts again.
	allowance float64
	// lifts is true of a command that ends a pause, unless it is refused.
	lifts bool
	// approved and confirmed are IDs of steps. Line is the approved line, and offer that of the last step.
	approved, confirmed int
	line, offer         *engine.Line
	walk                bool

	last float64
	// void is true from a void measurement to one that works.
	void bool
	// crossed and kept say what the latest loss at a setting was.
	crossed, kept map[float64]bool
	// crossings and blanks count readings in a row since anyone last looked at the run.
	crossings, blanks int

	amendments int
	// heatUnread is true from when heat is given a limit until the first reading.
	heatUnread, heatRead bool
}

func newRules(safe, approval bool) rules {
	return rules{safe: safe, approval: approval, allowance: math.Inf(1), last: math.NaN(), crossed: map[float64]bool{}, kept: map[float64]bool{}}
}

func (r *rules) broken(format string, args ...any) {
	if r.fault == nil {
		r.fault = fmt.Errorf(format, args...)
	}
}

func (r *rules) resumed(attended, approval, finished bool) {
	r.approval, r.approved, r.confirmed, r.line, r.walk = approval, 0, 0, nil, false
	r.allowance, r.crossings, r.blanks = math.Inf(1), 0, 0
	if attended && !approval && !finished {
		r.allowance = 0
	}
}

func (r *rules) offered(line *engine.Line) {
	r.offer = line
	if line != r.line {
		r.line = nil
	}
}

func (r *rules) commanded(command Command, before *Snapshot) {
	r.crossings, r.blanks, r.lifts = 0, 0, false
	switch c := command.(type) {
	case Pause:
		r.allowance = 0
	case Continue, GoToStart:
		r.allowance = math.Inf(1)
	case GoToBest, ConfirmBest:
		if before.Best != nil {
			r.allowance = math.Inf(1)
		}
	case Scan, EndScan, Restore:
		r.lifts = true
	case SingleStep:
		r.allowance = 1
	case SetApproval:
		r.approval = r.approval || c.On // to turn it off must be confirmed
	case Confirmed:
		r.approval = r.approval && c.Command != SetApproval{}
	case ConfirmUnsafe:
		if c.ID == r.approved {
			r.confirmed = c.ID
		}
	case Approve:
		r.approve(c, before)
	}
}

// amended ends all consent, and holds the run.
func (r *rules) amended(limits []engine.Limit, finished bool) {
	if !finished {
		r.allowance = 0
	}
	r.approved, r.confirmed, r.line, r.walk = 0, 0, nil, false
	r.amendments++
	r.heatUnread = len(limits) > 1 && !r.heatRead
}

func (r *rules) answered(v Verdict) {
	if r.lifts && !v.Refused {
		r.allowance = math.Inf(1)
	}
}

func (r *rules) approve(c Approve, before *Snapshot) {
	if before.Next == nil || before.Next.ID != c.ID {
		return
	}
	r.approved, r.allowance = c.ID, max(r.allowance, 1)
	if own := before.Next.Goal != nil; own || c.RestOfLine {
		r.walk, r.allowance = r.walk || own, math.Inf(1)
	}
	if c.RestOfLine {
		r.line = r.offer
	}
}

// sent judges a setting as it goes to a machine whose knob is truly at from.
func (r *rules) sent(m measure, from float64, disk []journal.Entry, s *Snapshot) {
	x, step, entry := m.x[0], s.Next, disk[len(disk)-1]
	approved, confirmed := step.ID == r.approved, step.ID == r.confirmed
	again := x == r.last || x == from
	low, high := s.Ranges.Of(s.Problem.Space, 0).Ends()
	switch {
	case entry.Kind != journal.Move || entry.X["x"] != x:
		r.broken("%v was sent before it was in the journal", x)
	case math.Abs(x-from) > 2 || x < 0 || x > 16:
		r.broken("the knob went from %v to %v", from, x)
	case x < min(low, from, r.last) || x > max(high, from, r.last):
		r.broken("%v is outside the range %v to %v", x, low, high)
	case s.Evaluations >= s.Budget:
		r.broken("%v was sent beyond the budget", x)
	case r.allowance < 1:
		r.broken("%v was sent in a pause", x)
	case r.approval && !approved && (r.line == nil || r.line != r.offer) && !(r.void && again):
		r.broken("%v was sent without consent", x)
	case step.Goal != nil && !approved && !r.walk:
		r.broken("%v was sent on the way to a point that was never approved", x)
	case r.safe && !confirmed && !again && r.crossed[x]:
		r.broken("%v was sent, though its latest reading was past the limit", x)
	case r.safe && !confirmed && !again && !predictedSafe(x) && !r.kept[x]:
		r.broken("%v was sent, though nothing says that it is safe", x)
	case r.safe && r.heatUnread && step.Purpose == record.Search && !again && len(r.kept) > 0:
		r.broken("the search went on to %v before the new limit had been read", x)
	case r.safe && len(r.kept) > 0 && r.crossings >= 6:
		r.broken("%v was sent after %d readings in a row past the limit", x, r.crossings)
	case r.blanks >= 5:
		r.broken("%v was sent after %d measurements in a row without a loss", x, r.blanks)
	}
	r.last = x
	r.allowance--
	r.sends++
}

func (r *rules) measured(x float64, result objectives.Result) {
	if result.Upset != nil && result.Failure == "" && result.Wait == "" {
		return // nothing was measured
	}
	if _, read := result.Readings["heat"]; read || result.Failure != "" || result.Wait != "" {
		r.heatUnread, r.heatRead = false, true
	}
	beam, read := result.Readings["beam"]
	void := result.Wait != "" || read && beam < 1
	r.void = void || r.void && result.Failure != ""
	switch loss, read := result.Readings["loss"]; {
	case read && loss > 10:
		r.crossed[x], r.line, r.blanks = true, nil, 0
		r.crossings++
	case void:
	case read:
		if result.Reached != nil {
			x = result.Reached[0]
		}
		r.crossed[x], r.kept[x], r.crossings, r.blanks = false, true, 0, 0
	default:
		r.blanks++
	}
}
