package replay

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// timeline is a record, with a frame before each result and one at the end. A record's lists only grow or are
// replaced, so a frame can share them. Of a run that has been thinned it holds one stretch at a time, and reads
// the journal again for another.
type timeline struct {
	record.Loader
	// frames begin at the position first. Last is that of the run's end, and thinned that of the latest thinning read.
	frames               []frame
	first, last, thinned int
	events               []sessions.Event
	// readOn reads as far as the next thinning, where suspend hands back, or else to the end. It is nil there.
	readOn  func() (struct{}, bool)
	suspend func(struct{}) bool
	stop    func()
	// err says why the journal could not be read to its end.
	err error
	// lineStarts lists the positions at which a line's first measurement, or its first probe, is next.
	lineStarts []int
	lastLine   *engine.Line
}

// frame is the state of a run with so many results in, and the next move already chosen.
type frame struct {
	// setup is shared by the frames between two changes.
	setup   *record.Setup
	results record.Results
	events  []sessions.Event
	best    *record.Best
	next    *record.Move
}

func loadTimeline(path string) (*timeline, error) {
	t := &timeline{Loader: record.Loader{Path: path, EveryEntry: true}, stop: func() {}}
	for t.rewind(); t.readOn != nil; {
		t.readOn()
	}
	return t, t.err
}

// rewind begins to read the journal anew.
func (t *timeline) rewind() {
	t.stop()
	t.readOn, t.stop = iter.Pull(func(suspend func(struct{}) bool) {
		t.suspend = suspend
		notice, err := journal.Read(t.Path, t)
		if t.readOn = nil; err == nil {
			t.finish(notice)
		} else if !errors.Is(err, errStopped) {
			t.err = err
		}
	})
}

var errStopped = errors.New("the rest of the journal is not wanted")

func (t *timeline) finish(notice string) {
	r := t.Finish(notice)
	var next *record.Move
	if r.Unanswered() {
		t.warn("the machine was last sent " + r.Task.Space.Describe(r.Last.X) + ", and no result was recorded there")
		next = r.Last
	}
	t.addFrame(next)
	t.last = r.Evaluations
}

// approach reads one stretch on the way to a position, and reports whether that is held or cannot be reached.
func (t *timeline) approach(at int) (done bool) {
	switch {
	case t.holds(at) || t.err != nil || at >= t.first && t.readOn == nil:
		return true
	case at < t.first:
		t.rewind()
	}
	t.readOn()
	return t.holds(at) || t.err != nil
}

func (t *timeline) holds(at int) bool { return at >= t.first && at < t.first+len(t.frames) }

func (t *timeline) frame(at int) *frame { return &t.frames[at-t.first] }

// length is the number of results, and so the last position.
func (t *timeline) length() int { return t.last }

// Header starts the record.
func (t *timeline) Header(header journal.Header) error {
	t.frames, t.events, t.first, t.thinned, t.lastLine = nil, nil, 0, 0, nil
	return t.Loader.Header(header)
}

// Entry adds to the record, and to the log what the live run would have said.
func (t *timeline) Entry(e journal.Entry) error {
	r := t.Record
	if e.Kind == journal.Result {
		t.addFrame(r.Pending[e.ID])
	}
	logged, violations, waiting := len(r.Logbook), r.Violations, r.Outage != nil
	if err := t.Loader.Entry(e); err != nil {
		return err
	}
	if r.ThinnedAt > t.thinned {
		t.frames, t.first, t.thinned = slices.Clone(t.frames[t.thinned-t.first:]), t.thinned, r.ThinnedAt
		if !t.suspend(struct{}{}) {
			return errStopped
		}
	}
	for _, change := range r.Logbook[logged:] {
		t.log(sessions.Event{Kind: sessions.Action, Time: change.Time, Text: change.Text, By: change.By})
	}
	if action, ok := r.Action(e); ok {
		kind := sessions.Info
		if e.Who == journal.Operator {
			kind = sessions.Action
		}
		t.log(sessions.Event{Kind: kind, Time: action.Time, Text: action.Text, By: action.By})
	}
	if e.Kind == journal.Void && r.Violations > violations {
		t.warn(r.Trials.Newest().Breach(r.Task.Limits))
	}
	if (r.Outage != nil) != waiting {
		t.log(sessions.DescribeReadiness(r.Outage))
	}
	if e.Kind == journal.Result {
		m := &r.Measurements[len(r.Measurements)-1]
		if m.Failure != "" {
			t.warn(fmt.Sprintf("%s: measurement %d failed", m.Failure, m.Index))
		}
		if m.Crossed && r.Task.Safe {
			t.warn(r.Trials.Newest().Breach(r.Task.Limits))
		}
	}
	return nil
}

func (t *timeline) addFrame(next *record.Move) {
	r := t.Record
	r.Settle()
	var setup *record.Setup
	if n := len(t.frames); n > 0 {
		setup = t.frames[n-1].setup
	}
	if setup == nil || setup.Revision != r.Revision || setup.Approval != r.Approval || setup.Procedures != r.Procedures {
		setup = new(r.Setup)
		setup.Aim = nil // the recorded moves show where the aim led
	}
	if next != nil && next.Line != nil && next.Line != t.lastLine {
		i, known := slices.BinarySearch(t.lineStarts, r.Evaluations)
		if !known && (t.lastLine == nil || t.lastLine.Oracle != plots.ProbeOracle) {
			t.lineStarts = slices.Insert(t.lineStarts, i, r.Evaluations)
		}
		t.lastLine = next.Line
	}
	t.frames = append(t.frames, frame{setup, r.Results, slices.Clip(t.events[max(len(t.events)-sessions.LogLength, 0):]), r.Best, next})
}

func (t *timeline) log(event sessions.Event) {
	event.Serial, event.Step = 1, t.Record.Evaluations
	if n := len(t.events); n > 0 {
		event.Serial += t.events[n-1].Serial
	}
	t.events = append(t.events[max(len(t.events)-sessions.LogLength, 0):], event)
}

func (t *timeline) warn(text string) { t.log(sessions.Event{Kind: sessions.Warning, Text: text}) }

// recordAt returns the record as it stood at a position. It shares the timeline's lists.
func (t *timeline) recordAt(at int) *record.Record {
	r, frame := *t.Record, t.frame(at)
	r.Setup, r.Results, r.Best, r.Moves = *frame.setup, frame.results, frame.best, record.Moves{}
	r.Readiness = record.Readiness{}
	if n := len(r.Trials); n > 0 {
		r.Last = r.Trials[n-1].Move
	}
	if at == t.length() {
		r.Standing = t.Record.Standing
	}
	return &r
}

// destination is the move of the search that a position leads to: the next, or the end of its walk.
func (t *timeline) destination(at int) *record.Move {
	for i := at; t.holds(i); i++ {
		next := t.frame(i).next
		if next == nil || next.Purpose != record.Search {
			break
		}
		if !next.Walk {
			return next
		}
	}
	return nil
}

// lineFrom is the nearest start of a line before or after a position, or else that end of the timeline.
func (t *timeline) lineFrom(at int, back bool) int {
	i, exact := slices.BinarySearch(t.lineStarts, at)
	if back {
		i--
	} else if exact {
		i++
	}
	switch {
	case i < 0:
		return 0
	case i >= len(t.lineStarts):
		return t.length()
	}
	return t.lineStarts[i]
}
