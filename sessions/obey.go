package sessions

import (
	"fmt"

	"github.com/vernier/vernier/sessions/journal"
)

// operator is the journal's name for whoever is at the console.
const operator = "operator"

// MaxPace is the longest pace, in seconds: a day.
const MaxPace = 86400

// controls is what the operator has set, and why the run is held.
type controls struct {
	// single lets one step through. heldBefore is whether the run was paused when a retreat began.
	paused, single, heldBefore bool
	reason                     string
	// trouble is the error on which an attended run is paused.
	trouble         error
	pace            float64
	approvedLine    int
	parkingRejected bool
	// own is the goal of the errand byOperator. Aims is true if the method is an engine.Aimer.
	own     ownPoint
	aims    bool
	verdict Verdict
}

func (r *Run) obey(command Command) {
	switch c := command.(type) {
	case Pause:
		if !r.paused {
			r.paused, r.single = true, false
			r.act("pause", "paused")
		}
	case Continue:
		if r.paused || r.single {
			r.release(false)
			r.act("continue", "continued")
		}
	case SingleStep:
		r.release(true)
		r.act("step", "took a single step")
	case Stop:
		r.stop(c.Interrupt)
	case SetPace:
		r.setPace(c.Seconds)
	case edit:
		r.edit(c)
	case SetApproval:
		r.setApproval(c.On)
	case Approve:
		r.approve(c)
	case Reject:
		r.rejectStep(c.ID)
	case GoToBest:
		r.goTo(toBest, r.recommended != nil, "there is no best point yet")
	case GoToStart:
		if start := r.start(); start != nil && r.ranges.outside(nil, start) >= 0 {
			r.logf(Warning, "cannot go back to the start: %v", r.ranges.check(r.task.Space, nil, start))
			return
		}
		r.goTo(toStart, r.def.Problem.Start != nil || len(r.visits) > 0, "there is no start yet")
	case ExtendBudget:
		r.extend(c.By)
	case EnterReadings:
		r.enter(c)
	}
}

// stop names nobody for an interruption, which may be the system's doing.
func (r *Run) stop(interrupt bool) {
	r.ending, r.interrupted = true, interrupt && !(r.finished() && r.assessed)
	entry := journal.Entry{Kind: journal.Action, Who: operator, Action: "stop"}
	if interrupt {
		entry.Who, entry.Action = "", "interrupt"
	}
	r.write(entry)
}

// act records something that the operator did.
func (r *Run) act(action, text string) {
	r.change(journal.Entry{Kind: journal.Action, Action: action}, text)
}

func (r *Run) change(entry journal.Entry, text string) {
	entry.Who = operator
	if r.write(entry) {
		r.logf(Action, "%s", text)
	}
}

// release ends a pause. A single step asked for during a measurement is the one after it.
func (r *Run) release(single bool) {
	r.paused, r.single, r.heldBefore, r.reason, r.trouble = false, single, false, "", nil
}

func (r *Run) setPace(seconds float64) {
	if r.pace = 0; seconds > 0 {
		r.pace = min(seconds, MaxPace)
	}
}

func (r *Run) extend(by int) {
	if by < 1 || by > MaxBudget-r.task.Budget {
		r.logf(Warning, "the budget cannot grow by %d: give a number from 1 to %d", by, MaxBudget-r.task.Budget)
		return
	}
	total := r.task.Budget + by
	r.change(journal.Entry{Kind: journal.Budget, Budget: total}, fmt.Sprintf("extended the budget to %d", total))
	r.parkingRejected = false
	r.rethink()
}

// rethink follows any change: the method is built anew from the record, and asked again.
func (r *Run) rethink() {
	plan, method, err := r.build(r.record)
	if err != nil {
		r.fail(err)
		return
	}
	r.withdraw()
	r.learnAbilities(method)
	r.plan, r.assessed, r.drawn, r.exhausted = plan, false, false, false
}

// refresh shows the effect of a change while a manual run waits for its readings.
func (r *Run) refresh() {
	switch {
	case r.sent == nil || !r.def.Evaluator.Manual || r.job != nil || r.looking != nil || r.ending:
	case !r.assessed:
		r.assess()
	case r.watched && !r.drawn:
		r.draw()
	}
}

func (r *Run) setApproval(on bool) {
	switch {
	case on && !r.attended:
		r.logf(Warning, "approval needs an operator, and this run is headless")
	case on && !r.approval:
		r.change(journal.Entry{Kind: journal.Approval, On: &on}, "turned approval on")
	case !on && r.approval:
		r.change(journal.Entry{Kind: journal.Approval, On: &on}, "turned approval off")
	}
	r.approvedLine = 0
}

// onOffer reports whether an answer names the step on offer, and explains it if not.
func (r *Run) onOffer(id int) bool {
	if r.next == nil || r.next.ID != id {
		r.logf(Warning, "ignored an answer to a step that is no longer on offer")
		return false
	}
	return true
}

// approve, in a pause, lets just that step through.
func (r *Run) approve(c Approve) {
	if !r.onOffer(c.ID) || r.next.approved {
		return
	}
	if r.next.Goal != nil {
		r.approveOwn()
		return
	}
	r.next.approved = true
	if line := r.next.journey.proposal.Line; c.RestOfLine && line != nil {
		r.approvedLine = line.Number
		r.release(false)
		r.act("approve-line", fmt.Sprintf("approved the rest of line %d", line.Number))
		return
	}
	if r.paused {
		r.release(true)
	}
	r.act("approve", "approved: "+r.next.Why)
}

func (r *Run) rejectStep(id int) {
	if !r.onOffer(id) {
		return
	}
	step := r.next
	if step.Goal != nil {
		r.edit(DropPoint{})
		return
	}
	r.withdraw()
	r.errand, r.approvedLine = "", 0
	if step.journey.purpose == search {
		r.reject(&step.journey, operator, "")
		r.logf(Action, "rejected: %s", step.Why)
		return
	}
	r.act("reject-"+string(step.journey.purpose), "rejected: "+step.Why)
	switch step.journey.purpose {
	case park:
		r.parkingRejected = true
	case regroup:
	case begin:
		r.pause(Warning, "a run measures its start first: continue to be asked again, or stop and change the start")
	default:
		r.pause(Info, "the machine stays where it is")
	}
}

func (r *Run) goTo(errand purpose, possible bool, otherwise string) {
	if !possible {
		r.logf(Warning, "%s", otherwise)
		return
	}
	r.act(string(errand), "asked to "+purposeWords[errand])
	r.trouble = nil
	r.setOut(errand)
	if r.remaining() <= 0 && !r.errandIsMoot() {
		r.logf(Warning, "the budget is spent: extend it, and the machine will first %s", purposeWords[errand])
	}
}
