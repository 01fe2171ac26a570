package sessions

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

// untried is the changes that a safe method leaves to the operator. Each is put on offer once, as if it were
// a point of the operator's own, so it needs the same two consents.
type untried struct {
	changes, offered []engine.Change
	// offeredAt is the count of trials at the last offer.
	offeredAt int
}

const (
	// The offers are spread over the share offerSpan of the budget, so that the search can build on them,
	// and come at least leastOfferGap measurements apart.
	offerSpan, leastOfferGap = 2.0 / 3, 10
	// One needs budget for its measurement and for the way back.
	offerCost = 2
)

// open lists the changes that have not been on offer.
func (u *untried) open() []engine.Change {
	return slices.DeleteFunc(slices.Clone(u.changes), func(change engine.Change) bool { return slices.Contains(u.offered, change) })
}

// untriedIsDue reports whether to offer the next change now: the search runs undisturbed, and has either gone on
// long enough or has nothing left to measure.
func untriedIsDue(c *core) bool {
	r, u := c.record, &c.method.untried
	open := len(u.open())
	if open == 0 || !c.driver.attended() || c.method.best == nil || r.Remaining() < offerCost || len(r.Trials) == 0 {
		return false
	}
	between := c.course.goal.purpose == record.Search && !r.InProcedure() && c.course.offer == nil && c.course.walk == nil
	calm := !c.hold.active() && r.Outage == nil && r.Stopping == "" && r.Trials.Newest().Within
	gap := max(int(offerSpan*float64(r.Task.Budget))/(open+len(u.offered)+1), leastOfferGap)
	return between && calm && (c.method.exhausted || len(r.Trials)+r.Dropped >= u.offeredAt+gap)
}

func offerUntried(c *core) {
	r, u := c.record, &c.method.untried
	change := u.open()[0]
	u.offered, u.offeredAt = append(u.offered, change), len(r.Trials)+r.Dropped
	x, v := slices.Clone(r.Task.Space.Round(c.method.best.X)), &r.Task.Space[change.Knob]
	x[change.Knob] = change.Setting
	why := fmt.Sprintf("try %s = %s, which only you can vouch for", v.Name, v.Text(change.Setting))
	others := r.Domain() // make up for the change, as the rules demand
	others.Low[change.Knob], others.High[change.Knob] = change.Setting, change.Setting
	if err := offerOwn(c, ownPoint{x: guard.Admit(others, r.Ranges.Clamp(r.Task.Space.Round(x))), why: why}); err != nil {
		c.out.logf(Warning, "cannot %s: %v", why, err)
	}
}
