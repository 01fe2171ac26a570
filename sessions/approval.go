package sessions

import (
	"errors"

	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// SetApproval turns approval of each step on or off.
type SetApproval struct{ On bool }

func (cmd SetApproval) obey(c *core) error {
	if cmd.On && !c.driver.attended() {
		return errors.New("approval needs an operator, and this run is headless")
	}
	c.course.consent.KeepStepOnly()
	if cmd.On != c.record.Approval {
		entry := journal.Entry{Kind: journal.Approval, Who: journal.Operator, On: &cmd.On}
		c.write(entry)
		action, _ := c.record.Action(entry)
		c.out.logf(Action, "%s", action.Text)
		c.display.accept(action.Text)
	}
	return nil
}

// onOffer returns the step on offer, if an answer names it.
func onOffer(c *core, id int) (*planner.Offer, error) {
	if offer := c.course.offer; offer != nil && offer.ID == id {
		return offer, nil
	}
	return nil, errors.New("ignored an answer to a step that is no longer on offer")
}

// Approve lets step ID through, and with RestOfLine the later steps of its line too. In a pause it
// lets just that step through.
type Approve struct {
	ID         int
	RestOfLine bool
}

func (cmd Approve) obey(c *core) error {
	offer, err := onOffer(c, cmd.ID)
	if err != nil || c.course.consent.Approved(&offer.Step) {
		return err
	}
	c.course.consent.Approve(&offer.Step)
	switch line := offer.Walk.Proposal.Line; {
	case offer.Goal != nil:
		offer.Confirming = offer.Unsafe
		c.course.goal.pauseAfter = c.course.goal.pauseAfter || c.hold.kind != free
		c.hold.lift()
		c.act("approve-point", "approved: "+offer.Why)
	case cmd.RestOfLine && line != nil:
		c.course.consent.ApproveLine(line)
		c.hold.lift()
		c.act("approve-line", "approved the rest of the line")
	default:
		if c.hold.active() {
			c.hold.allowOneStep()
		}
		c.act("approve", "approved: "+offer.Why)
	}
	return nil
}

// ConfirmUnsafe is the second consent that step ID needs, after Approve, if it is Unsafe.
type ConfirmUnsafe struct{ ID int }

func (cmd ConfirmUnsafe) obey(c *core) error {
	offer, err := onOffer(c, cmd.ID)
	if err != nil || !c.course.consent.Confirm(&offer.Step) {
		return errors.New("ignored a confirmation: it must follow the approval of the very step on offer")
	}
	return commit(c, journal.Entry{Kind: journal.Confirm, X: c.record.Task.Space.Values(offer.X)})
}

// Reject drops step ID and asks for a different one.
type Reject struct{ ID int }

func (cmd Reject) obey(c *core) error {
	offer, err := onOffer(c, cmd.ID)
	if err != nil {
		return err
	}
	if offer.Goal != nil {
		return DropPoint{}.obey(c)
	}
	c.setGoal(search)
	purpose := offer.Walk.Purpose
	if purpose == record.Search {
		c.write(rejection(c.record, &offer.Walk, journal.Operator, ""))
		c.out.logf(Action, "rejected: %s", offer.Why)
		return nil
	}
	if purpose == record.Scanning || purpose == record.ScanBack || purpose == record.Restoring {
		rejectProcedureStep(c, purpose)
		return nil
	}
	c.act("reject-"+string(purpose), "rejected: "+offer.Why)
	switch purpose {
	case record.Park:
		c.course.noParking = true
	case record.Remeasure:
	case record.Begin:
		c.pause(Warning, "a run measures its start first: continue to be asked again, or stop and change the start")
	default:
		c.pause(Info, "the machine stays where it is")
	}
	return nil
}
