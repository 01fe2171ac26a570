package record

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/vernier/vernier/sessions/journal"
)

var actionWords = map[string]string{
	"pause": "paused", "continue": "continued", "step": "took a single step", "stop": "stopped the run",
	"interrupt": "the run was interrupted", journal.Resume: "resumed the run", journal.Halt: "the run halted",
	"approve-point": "approved a step to a point of their own", "drop-point": "gave up the walk to a point of their own",
	"approve": "approved the step", "approve-line": "approved the rest of the line",
	"take-control": "took control", "release-control": "gave up control", "leave": "left",
}

// Action words an entry that the logbook leaves out: a pause, an approval, a rejection and the like.
// It reports false for any other entry.
func (r *Record) Action(e journal.Entry) (Change, bool) {
	var text string
	switch e.Kind {
	case journal.Reject:
		text = "the guard refused a step: " + e.Why
		if e.Who == journal.Operator {
			text = "rejected the step"
		}
	case journal.Approval:
		text = "turned approval on"
		if e.On != nil && !*e.On {
			text = "turned approval off"
		}
	case journal.Parallel:
		text = fmt.Sprintf("went on with %d at a time", e.Parallel)
	case journal.Budget:
		text = fmt.Sprintf("set the budget to %d", e.Budget)
	case journal.Pairs:
		text, e.Who = describePairs(e), cmp.Or(e.Who, journal.Guard)
	case journal.Finish:
		text, e.Who = e.Why+", so the search ends", journal.Guard
	case journal.Outcome:
		text, e.Who = e.Why, journal.Guard
	case journal.Action:
		text = describeAction(e)
	default:
		return Change{}, false
	}
	return newChange(e, r.Count(), text), true
}

func describeAction(e journal.Entry) string {
	purpose, rejected := strings.CutPrefix(e.Action, "reject-")
	words := Purpose(purpose).Words()
	switch {
	case e.Action == journal.Halt && e.Why != "":
		return "the run halted: " + e.Why
	case e.Action == journal.Withdraw:
		return fmt.Sprint("withdrew question ", e.ID)
	case actionWords[e.Action] != "":
		return actionWords[e.Action]
	case words == "":
		return e.Action
	case rejected:
		return "rejected: " + words
	}
	return "asked to " + words
}
