package sessions

import (
	"fmt"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/access"
	"github.com/vernier/vernier/sessions/journal"
)

// effect is work that the core asks of its loop.
type effect interface{ perform(*loop) }

type (
	// write appends to the journal. If it fails, an unwritten event follows and nothing is measured.
	write struct{ entry journal.Entry }
	// measure sends move id to the evaluator, and a measured event follows. Number counts the run's
	// measurements from 1. Rival is the best reading, if the step is one of the search; else NaN.
	measure struct {
		id, number int
		x          engine.Point
		rival      float64
	}
	// compute has a task done once those before it have ended. Its event follows.
	compute struct{ task task }
	// cancel drops every task, and their events.
	cancel struct{}
	// forget has later tasks start from a new method.
	forget struct{}
	// wake asks for another step after this time at the latest.
	wake struct{ after time.Duration }
)

// maxEventText bounds a line of the log, in bytes.
const maxEventText = 2000

// outbox collects what a step gives out: its effects, and the lines of the log.
type outbox struct {
	now     time.Time
	effects []effect
	events  []Event
	// serial counts the events, and evaluations is the record's count for them.
	serial      int
	evaluations *int
	// sender is the remote user whose command is being obeyed, if any.
	sender access.User
	// confirmed is true while that command is one that makes the run less cautious.
	confirmed bool
}

func (o *outbox) emit(e effect) { o.effects = append(o.effects, e) }

func (o *outbox) flush() []effect {
	effects := o.effects
	o.effects = nil
	return effects
}

func (o *outbox) logf(kind EventKind, format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	if kind == Output && len(text) > maxEventText {
		text = text[:maxEventText] + "..."
	}
	o.log(Event{Step: *o.evaluations, Time: o.now, Kind: kind, Text: text, By: o.sender})
}

func (o *outbox) log(event Event) {
	o.serial++
	event.Serial = o.serial
	o.events = appendTail(o.events, event, LogLength)
}

// sign gives an entry its time, and says under which command it was made.
func (o *outbox) sign(entry *journal.Entry) {
	entry.Time, entry.Key, entry.KeyName = o.now, o.sender.Key, o.sender.Name
	entry.Confirmed = o.confirmed && entry.Who == journal.Operator
}

// LogLength is the least number of log lines kept.
const LogLength = 500

// appendTail appends, and now and then forgets all but the newest kept items. It never changes an item that an
// earlier slice holds.
func appendTail[T any](items []T, item T, kept int) []T {
	if len(items) >= 2*kept {
		items = append(make([]T, 0, 2*kept), tail(items, kept)...)
	}
	return append(items, item)
}

func tail[T any](items []T, n int) []T { return items[max(len(items)-n, 0):] }
