package sessions

import (
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// send journals the step on offer, and then has it measured. Nothing else moves the machine.
func (c *core) send() {
	offer, r, space := c.course.offer, c.record, c.record.Task.Space
	if err := guard.Check(r, offer.X); err != nil {
		c.fail(fmt.Errorf("the guard stopped a move, which is a fault in Vernier: %w", err))
		return
	}
	entry := journal.Entry{
		Kind: journal.Move, ID: r.NextID(), X: space.Values(offer.X), Why: offer.Why,
		Purpose: string(offer.Walk.Purpose), Walk: !offer.Arrives(), Question: c.driver.source() == fromCaller || c.onPlates(),
		Expected: journal.Optional(offer.Expected.Mean), ExpectedSD: journal.Optional(offer.Expected.SD),
	}
	if r.Task.Safe {
		entry.ExpectedLimits = expectedLimits(offer.Margins, c.record.Measurements)
	}
	switch {
	case offer.Arrives():
		entry.Asked = offer.Walk.Asked(space)
	case c.driver.source() != fromEvaluator:
		entry.Onward = offer.Walk.Onward(space) // the walk may go on in another process
	}
	if line := offer.Walk.Proposal.Line; line != nil && offer.Arrives() {
		if !reflect.DeepEqual(r.Lines[line.Number], line) {
			c.write(record.LineEntry(space, line))
		}
		r.Lines[line.Number] = line // the method knows its line by this pointer
		entry.Line, entry.RegretBound = line.Number, journal.Optional(c.display.regretBound())
	}
	if r.Thins() {
		c.writeAndThin(entry)
	} else {
		c.write(entry)
	}
	if c.end != nil {
		return
	}
	c.course.markSent(entry.ID, c.out.now)
	c.hold.stepSent()
	c.amending.lapse(c)
	if offer.Walk.Purpose != record.Wait {
		c.lookout.live = nil
	}
	if c.driver.source() == fromEvaluator {
		c.out.emit(measure{id: entry.ID, number: r.Taken() + len(c.course.underWay), x: offer.X, rival: rival(r)})
	}
}

// rival is the reading that the last move has to beat. It is NaN if the move is to be measured in full in any case.
func rival(r *record.Record) float64 {
	if n := len(r.Measurements); n > 0 && r.Last.Purpose == record.Search && !slices.Equal(r.Last.X, r.Start()) {
		return r.Measurements[n-1].BestReading
	}
	return math.NaN()
}

// expectedLimits returns the beliefs about the tightest limits, by which the health check judges their
// monitors. Those of hundreds would double the journal.
func expectedLimits(margins []guard.Margin, measurements []record.Measurement) map[string]journal.Belief {
	const tightest = 4
	var latest map[string]float64
	for i := len(measurements) - 1; i >= 0 && len(latest) == 0; i-- {
		latest = measurements[i].Readings
	}
	beliefs := map[string]journal.Belief{}
	for _, m := range margins[:min(len(margins), tightest)] {
		if mean := m.Limit.Reading(-m.Expected); !m.Limit.OnObjective && m.Limit.Watched(latest) && engine.Finite(mean) && engine.Finite(m.SD) {
			beliefs[m.Limit.Name] = journal.Belief{Mean: mean, SD: m.SD}
		}
	}
	return beliefs
}

// unwritten is an entry that the journal would not take. The run ends.
type unwritten struct {
	entry journal.Entry
	err   error
}

func (e unwritten) apply(c *core) {
	c.fail(e.err)
	switch e.entry.Kind {
	case journal.Move:
		delete(c.course.underWay, e.entry.ID)
		c.record.Retract()
	case journal.Result, journal.Repeat:
		c.out.logf(Warning, "this result could not be recorded: %v", e.entry.Readings)
	case journal.Position:
		c.out.logf(Warning, "this could not be recorded: %s", e.entry.Why)
	}
}

// broken is a fault outside the core, such as a panic. The run ends.
type broken struct{ err error }

func (e broken) apply(c *core) { c.fail(e.err) }

// warned is something that the loop has to tell the operator.
type warned struct{ text string }

func (e warned) apply(c *core) { c.out.logf(Warning, "%s", e.text) }
