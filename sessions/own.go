package sessions

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// byOperator is the errand to a point that the operator chose.
const byOperator purpose = "operator"

// ownPoint is the goal of that errand.
type ownPoint struct {
	goal engine.Point
	why  string
	// line is set for a point that was slid along it, to the distance t.
	line *engine.Line
	t    float64
	// approved covers the steps of the walk that are known to be safe.
	approved bool
	// held is true if the run was paused before, as it will be after.
	held bool
}

func (c ProposePoint) carryOut(r *Run) error {
	if len(c.X) != r.task.Dim() {
		return fmt.Errorf("a point needs one setting for each of the %d knobs", r.task.Dim())
	}
	for i, x := range c.X {
		if err := checkSetting(&r.task.Space[i], x); err != nil {
			return err
		}
	}
	return r.offerOwn(ownPoint{goal: slices.Clone(c.X), why: "measure the operator's point"})
}

func (c MeasureAgain) carryOut(r *Run) error {
	m, err := r.amendable(c.Index)
	if err != nil {
		return err
	}
	goal, err := r.settingOf(&m)
	if err != nil {
		return err
	}
	return r.offerOwn(ownPoint{goal: goal, why: fmt.Sprintf("repeat measurement %d", c.Index)})
}

func (c Slide) carryOut(r *Run) error {
	if r.line == nil || len(r.line.T) == 0 {
		return errors.New("there is no line to slide along yet: enter a point instead")
	}
	line, places, from := r.line.source, r.line.T, r.line.Next
	if r.errand == byOperator && r.own.line == line {
		from = r.own.t
	}
	if math.IsNaN(from) {
		from = 0
	}
	k, _ := slices.BinarySearch(places, from-1e-12)
	t := places[min(max(k+min(max(c.By, -len(places)), len(places)), 0), len(places)-1)]
	goal, err := round(r.task.Space, r.task.Snap(line.At(t)), r.start(), r.present())
	if err != nil {
		return err
	}
	if r.def.Evaluator.Manual {
		goal = dial(r.task.Space, goal, nil, r.start(), r.present())
	}
	return r.offerOwn(ownPoint{goal: r.ranges.clamp(goal), why: "measure the operator's point on the line", line: line, t: t})
}

func (DropPoint) carryOut(r *Run) error {
	if r.errand == byOperator {
		if r.own.approved {
			r.act("drop-point", actionWords["drop-point"])
		}
		r.endOwn("")
	}
	return nil
}

// offerOwn puts the operator's point before the method's. Nothing is journalled until it is approved.
func (r *Run) offerOwn(point ownPoint) error {
	switch {
	case !r.attended:
		return errors.New("a point of one's own needs an operator to approve it, and this run is headless")
	case r.remaining() <= 0:
		return errors.New("the budget is spent: extend it first")
	case r.errand == retreat && r.recommended != nil:
		return errors.New("the machine is on its way back from a limit: let it arrive, or reject that step")
	}
	if err := r.ranges.check(r.task.Space, nil, point.goal); err != nil {
		return err
	}
	point.held = r.paused || r.single || r.errand == byOperator && r.own.held
	r.trouble, r.own = nil, point
	r.setOut(byOperator)
	if r.sent != nil && r.def.Evaluator.Manual && r.verdict.Text == "" {
		r.verdict.Text = "your point comes once this step has its readings"
	}
	return nil
}

// endOwn ends the errand. The run pauses if it was paused before, or if there is a reason to give.
func (r *Run) endOwn(reason string) {
	r.withdraw()
	r.errand, r.paused = "", r.paused || r.own.held
	if reason != "" {
		r.pause(Warning, reason)
	}
}

// heading is the journey to go on with, if any.
func (r *Run) heading() *journey {
	if r.journey != nil || r.errand != byOperator {
		return r.journey
	}
	return &journey{purpose: byOperator, goal: r.own.goal, proposal: engine.Proposal{Why: r.own.why, Line: r.own.line}}
}

// ownNeedsConsent holds the operator's point until it is approved, whether or not the run asks
// before each step, and each step that is not known to be safe until it is confirmed as well.
func (r *Run) ownNeedsConsent() bool {
	step := r.next
	if step.Unsafe {
		return !step.confirmed
	}
	return !step.approved && (r.approval || !r.own.approved)
}

// approveOwn is the first consent. The offer is replaced because snapshots share it.
func (r *Run) approveOwn() {
	step := *r.next
	step.approved, step.Confirming = true, step.Unsafe
	r.next, r.own.approved = &step, true
	r.own.held = r.own.held || r.paused
	r.release(false)
	r.act("approve-point", "approved: "+step.Why)
}

func (c ConfirmUnsafe) carryOut(r *Run) error {
	if r.next == nil || r.next.ID != c.ID || !r.next.Confirming || r.next.confirmed {
		return errors.New("ignored a confirmation: it must follow the approval of the very step on offer")
	}
	r.next.confirmed = true
	return r.commit(journal.Entry{Kind: journal.Confirm, X: r.task.Space.Values(r.next.X)})
}

// receiveOwn acts on the result of a step towards the operator's point. It reports false where the
// usual retreat is due: a limit did not hold, and there is a safe point to go back to.
func (r *Run) receiveOwn(step *offer, m *Measurement) bool {
	unsafe := r.task.Safe && !r.visits[m.Index-1-r.imported].within
	switch {
	case step.journey.purpose != byOperator, unsafe && r.recommended != nil:
		return false
	case r.errand != byOperator || !r.own.approved:
		return !unsafe // the point was dropped or replaced meanwhile
	case unsafe && step.arrives():
		r.endOwn(r.breach(m) + ". No safe point within the ranges is known to go back to: enter another point")
	case unsafe:
		r.logf(Warning, "%s", r.breach(m))
	case step.arrives():
		r.endOwn("")
	case m.Failure != "":
		r.endOwn("a measurement failed on the way to your point")
	}
	return true
}

// ownStep takes a way that is known to be safe if there is one, and otherwise the straight one.
// The step is then marked if nothing vouches for it.
func (p *planner) ownStep(j journey) (*offer, error) {
	step, err := p.step(j)
	if _, closed := errors.AsType[*noRoute](err); closed && p.task.Safe {
		unguarded, situation := *p, *p.situation
		situation.task.Safe, unguarded.situation, j.stops = false, &situation, nil
		if step, err = unguarded.step(j); err == nil {
			step.journey.stops = nil // each step looks for a safe way afresh
			if !slices.Equal(step.X, j.goal) {
				step.journey.stops = []stop{{x: j.goal}}
			}
		}
	}
	if err != nil {
		return nil, err
	}
	router := p.router(&j)
	unsafe := func(x engine.Point) bool {
		if !p.task.Safe || len(p.visits) == 0 && slices.Equal(x, p.start) {
			return false
		}
		if prediction := p.predict(x, &j); prediction != nil {
			return !prediction.Safe
		}
		return !router.measuredWithin(x)
	}
	step.Unsafe, step.Goal = unsafe(step.X), &Step{X: j.goal, Why: j.proposal.Why, Unsafe: unsafe(j.goal)}
	step.Goal.Expected, step.Goal.Margins = expectations(&p.task, p.predict(j.goal, &j))
	return step, cmp.Or(p.err, p.ctx.Err())
}
