package sessions

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// tape is a whole record with a cue before each result and one at the end. A record's lists only
// grow or are replaced, so a cue can share them.
type tape struct {
	loader
	cues   []cue
	events []Event
	// lineStarts lists the positions at which a line's first measurement is next.
	lineStarts []int
	lastLine   *engine.Line
	regime     *regime
}

// cue is the state of a run with so many results in, and the next move already chosen.
type cue struct {
	*regime
	tally
	visits  []visit
	lessons []lesson
	events  int
	best    *Best
	next    *move
}

// regime is what the operator can change of a run.
type regime struct {
	chosen   string
	settings engine.Settings
	problem  *engine.Problem
	task     engine.Task
	ranges   Ranges
	revision int
	approval bool
}

func loadTape(path string) (*tape, error) {
	t := &tape{loader: loader{path: path}}
	notice, err := journal.Read(path, t)
	if err != nil {
		return nil, err
	}
	c := t.finish(notice)
	var next *move
	if c.unanswered() {
		t.log(Warning, "the machine was last sent "+DescribePoint(c.task.Space, c.last.x)+", and no result was recorded there")
		next = c.last
	}
	t.addCue(next)
	return t, nil
}

// length is the number of results, and so the last position.
func (t *tape) length() int { return len(t.cues) - 1 }

func (t *tape) Entry(e journal.Entry) error {
	c := t.record
	if e.Kind == journal.Result {
		t.addCue(c.pending[e.ID])
	}
	logged := len(c.logbook)
	if err := c.apply(e); err != nil {
		return err
	}
	for _, change := range c.logbook[logged:] {
		t.log(Action, change.Text)
		t.events[len(t.events)-1].By = change.By
	}
	switch e.Kind {
	case journal.Result:
		m := &c.measurements[len(c.measurements)-1]
		if m.Failure != "" {
			t.log(Warning, fmt.Sprintf("measurement %d failed: %s", m.Index, m.Failure))
		}
		if m.Crossed && c.task.Safe {
			t.log(Warning, c.breach(m))
		}
	case journal.Reject, journal.Approval, journal.Budget, journal.Parallel, journal.Action:
		kind := Info
		if e.Who == operator {
			kind = Action
		}
		t.log(kind, retell(e))
		t.events[len(t.events)-1].By = Guest{Name: e.KeyName, Key: e.Key}
	}
	return nil
}

func (t *tape) addCue(next *move) {
	c := t.record
	c.settle()
	if r := t.regime; r == nil || r.revision != c.revision || r.approval != c.approval {
		t.regime = &regime{c.chosen, c.settings, c.problem, c.task, c.ranges, c.revision, c.approval}
	}
	if next != nil && next.line != nil && next.line != t.lastLine {
		t.lineStarts, t.lastLine = append(t.lineStarts, len(c.visits)), next.line
	}
	t.cues = append(t.cues, cue{t.regime, c.tally, c.visits, c.lessons, len(t.events), c.best, next})
}

func (t *tape) log(kind EventKind, text string) {
	t.events = append(t.events, Event{Serial: len(t.events) + 1, Step: t.record.evaluations, Kind: kind, Text: text})
}

var actionWords = map[string]string{
	"pause": "paused", "continue": "continued", "step": "took a single step", "stop": "stopped the run",
	"interrupt": "the run was interrupted", "resume": "resumed the run",
	"approve-point": "approved a step to a point of their own", "drop-point": "gave up the walk to a point of their own",
	"approve": "approved the step", "approve-line": "approved the rest of the line",
	"take-control": "took control", "release-control": "gave up control", "leave": "left",
}

// retell puts an entry into the log's words.
func retell(e journal.Entry) string {
	switch e.Kind {
	case journal.Reject:
		if e.Who == operator {
			return "rejected the step"
		}
		return "the guard refused a step: " + e.Why
	case journal.Approval:
		if e.On != nil && !*e.On {
			return "turned approval off"
		}
		return "turned approval on"
	case journal.Parallel:
		return fmt.Sprintf("went on with %d at a time", e.Parallel)
	case journal.Budget:
		return fmt.Sprintf("set the budget to %d", e.Budget)
	}
	errand, rejected := strings.CutPrefix(e.Action, "reject-")
	switch words := purposeWords[purpose(errand)]; {
	case actionWords[e.Action] != "":
		return actionWords[e.Action]
	case words == "":
		return e.Action
	case rejected:
		return "rejected: " + words
	default:
		return "asked to " + words
	}
}

// rewind returns the record as it stood at a position. It shares the tape's lists.
func (t *tape) rewind(at int) *record {
	c, cue := *t.record, t.cues[at]
	c.chosen, c.settings, c.task, c.revision, c.approval = cue.chosen, cue.settings, cue.task, cue.revision, cue.approval
	c.problem, c.ranges, c.aim, c.tally = cue.problem, cue.ranges, nil, cue.tally
	c.measurements = slices.Clip(c.measurements)
	c.visits, c.lessons, c.best, c.last = slices.Clip(cue.visits), slices.Clip(cue.lessons), cue.best, nil
	if at > 0 {
		c.last = c.visits[at-1].move
	}
	return &c
}

// goal is the move of the search that a position leads to: the next, or the end of its walk.
func (t *tape) goal(at int) *move {
	for _, cue := range t.cues[at:] {
		if cue.next == nil || cue.next.purpose != search {
			break
		}
		if !cue.next.walk {
			return cue.next
		}
	}
	return nil
}

// lineFrom is the nearest start of a line before or after a position, or else the tape's end.
func (t *tape) lineFrom(at int, back bool) int {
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
