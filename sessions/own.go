package sessions

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// ownPoint is a point that the operator has chosen.
type ownPoint struct {
	x   engine.Point
	why string
	// line is set for a point that was slid along it, to the distance t.
	line *engine.Line
	t    float64
}

// ProposePoint puts the operator's own point on offer. It always awaits approval.
type ProposePoint struct{ X engine.Point }

func (cmd ProposePoint) obey(c *core) error {
	space := c.record.Task.Space
	if len(cmd.X) != len(space) {
		return fmt.Errorf("a point needs one setting for each of the %d knobs", len(space))
	}
	for i, x := range cmd.X {
		if err := record.CheckSetting(&space[i], x); err != nil {
			return err
		}
	}
	return offerOwn(c, ownPoint{x: space.Rest(slices.Clone(cmd.X)), why: "measure the operator's point"})
}

// MeasureAgain proposes the point of an earlier measurement.
type MeasureAgain struct{ Index int }

func (cmd MeasureAgain) obey(c *core) error {
	r := c.record
	m, err := r.Measurement(cmd.Index)
	if err != nil {
		return err
	}
	x := m.X
	if !m.Fit.Allowed() {
		return fmt.Errorf("cannot repeat measurement %d, since %s: enter a point of your own near it", m.Index, m.Misfit)
	}
	if !m.Imported {
		x = r.Task.Space.Round(r.Trials[slices.IndexFunc(r.Trials, func(t record.Trial) bool { return t.Index == m.Index })].X)
	} else if err := guard.CheckMove(r.Task.Space, nil, x); err != nil {
		return fmt.Errorf("measurement %d was imported, and %w: enter a point of your own near it", m.Index, err)
	}
	return offerOwn(c, ownPoint{x: x, why: fmt.Sprintf("repeat measurement %d", m.Index)})
}

// Slide proposes the point By places of Line.T from the one on offer.
type Slide struct{ By int }

func (cmd Slide) obey(c *core) error {
	r, drawn := c.record, c.display.line
	if drawn == nil || len(drawn.T) == 0 {
		return errors.New("there is no line to slide along yet: enter a point instead")
	}
	from := drawn.Next
	if own := &c.course.goal.own; own.line == drawn.Source {
		from = own.t
	}
	if math.IsNaN(from) {
		from = 0
	}
	n := len(drawn.T)
	k, _ := slices.BinarySearch(drawn.T, from-1e-12)
	t := drawn.T[min(max(k+min(max(cmd.By, -n), n), 0), n-1)]
	x, err := guard.Round(r.Task.Space, r.Task.Snap(drawn.Source.At(t)), r.Start(), r.Present())
	if err != nil {
		return err
	}
	x = guard.Admit(r.Domain(), x, r.Start(), r.Present())
	if r.Definition.Evaluator.Abilities().NeedsPerson {
		x = guard.AdmitForHand(r.Domain(), x, nil, r.Start(), r.Present())
	}
	return offerOwn(c, ownPoint{x: r.Ranges.Clamp(x), why: "measure the operator's point on the line", line: drawn.Source, t: t})
}

// DropPoint takes the operator's point off offer, and ends a walk to it.
type DropPoint struct{}

func (DropPoint) obey(c *core) error {
	c.display.accept("")
	if c.course.goal.purpose != record.OwnPoint {
		return nil
	}
	if c.course.consent.CoversWalk() {
		c.act("drop-point", "gave up the walk to a point of their own")
	}
	c.arrive()
	return nil
}

// offerOwn puts the operator's point before the method's. Nothing is journalled until it is approved.
func offerOwn(c *core, point ownPoint) error {
	before := c.course.goal
	switch {
	case !c.driver.attended():
		return errors.New("a point of one's own needs an operator to approve it, and this run is headless")
	case c.record.Remaining() <= 0:
		return errors.New("the budget is spent: extend it first")
	case before.purpose == record.Retreat && c.method.best != nil && !c.hold.active():
		return errors.New("the machine is on its way back from a limit: let it arrive, or pause first")
	}
	if err := c.record.Ranges.Check(c.record.Task.Space, nil, point.x); err != nil {
		return err
	}
	if err := c.record.Task.Rules.Check(c.record.Task.Space, point.x); err != nil {
		return err
	}
	c.hold.runChanged()
	c.setGoal(goal{purpose: record.OwnPoint, own: point, pauseAfter: before.pauseAfter, overridesWait: true})
	note := ""
	if c.sent() != nil && c.driver.source() != fromEvaluator {
		note = "your point comes once this step has its readings"
	}
	c.display.accept(note)
	return nil
}

// giveUpOwn ends the walk to the operator's point, and pauses to say why.
func giveUpOwn(c *core, reason string) {
	c.setGoal(search)
	c.pause(Warning, reason)
}

// reactToOwn acts on the result of a step towards the operator's point. With no safe point to go back
// to, the walk goes on past a limit. It reports false if a retreat is due all the same.
func reactToOwn(c *core, trial *record.Trial) bool {
	unsafe := c.record.Task.Safe && !trial.Within
	switch {
	case !c.course.consent.CoversWalk():
		return !unsafe // the point was dropped or replaced meanwhile
	case unsafe && !trial.Walk:
		giveUpOwn(c, trial.Breach(c.record.Task.Limits)+". No safe point within the ranges is known to go back to: enter another point")
	case unsafe:
		c.out.logf(Warning, "%s", trial.Breach(c.record.Task.Limits))
	case !trial.Walk:
		c.arrive()
	case trial.Failed:
		giveUpOwn(c, "a measurement failed on the way to your point")
	}
	return true
}
