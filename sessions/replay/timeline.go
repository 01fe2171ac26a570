package replay

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// timeline is a whole record, with a frame before each result and one at the end. A record's lists
// only grow or are replaced, so a frame can share them.
type timeline struct {
	record.Loader
	frames []frame
	events []sessions.Event
	// lineStarts lists the positions at which a line's first measurement, or its first probe, is next.
	lineStarts []int
	lastLine   *engine.Line
}

// frame is the state of a run with so many results in, and the next move already chosen.
type frame struct {
	// setup is shared by the frames between two changes.
	setup   *record.Setup
	results record.Results
	events  int
	best    *record.Best
	next    *record.Move
}

func loadTimeline(path string) (*timeline, error) {
	t := &timeline{Loader: record.Loader{Path: path}}
	notice, err := journal.Read(path, t)
	if err != nil {
		return nil, err
	}
	r := t.Finish(notice)
	var next *record.Move
	if r.Unanswered() {
		t.warn("the machine was last sent " + r.Task.Space.Describe(r.Last.X) + ", and no result was recorded there")
		next = r.Last
	}
	t.addFrame(next)
	return t, nil
}

// length is the number of results, and so the last position.
func (t *timeline) length() int { return len(t.frames) - 1 }

// Entry adds to the record, and to the log what the live run would have said.
func (t *timeline) Entry(e journal.Entry) error {
	r := t.Record
	if e.Kind == journal.Result {
		t.addFrame(r.Pending[e.ID])
	}
	logged, violations, waiting := len(r.Logbook), r.Violations, r.Outage != nil
	if err := r.Apply(e); err != nil {
		return err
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
		if t.lastLine == nil || t.lastLine.Oracle != plots.ProbeOracle {
			t.lineStarts = append(t.lineStarts, len(t.frames))
		}
		t.lastLine = next.Line
	}
	t.frames = append(t.frames, frame{setup, r.Results, len(t.events), r.Best, next})
}

func (t *timeline) log(event sessions.Event) {
	event.Serial, event.Step = len(t.events)+1, t.Record.Evaluations
	t.events = append(t.events, event)
}

func (t *timeline) warn(text string) { t.log(sessions.Event{Kind: sessions.Warning, Text: text}) }

// recordAt returns the record as it stood at a position. It shares the timeline's lists.
func (t *timeline) recordAt(at int) *record.Record {
	r, frame := *t.Record, &t.frames[at]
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
	for i := at; i < len(t.frames); i++ {
		next := t.frames[i].next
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
