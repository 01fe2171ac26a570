package sessions

import (
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/record"
)

// course is where a run is going, and the steps that take it there.
type course struct {
	// goal changes only in setGoal.
	goal goal
	// walk is what is left of a move that takes several steps, or nil.
	walk *record.Walk
	// offer is the step that has passed the guard and is to be sent next, or nil.
	offer   *planner.Offer
	consent guard.Consent
	// underWay holds the steps that await their results, by the ID of their move.
	underWay map[int]*planner.Offer

	// offers counts the IDs given to steps, and sentAt is when the last was sent.
	offers int
	sentAt time.Time
	// took is the time from the sending of a step to the newest result.
	took time.Duration
	// wholePlates is true if no step is added to a batch once one of its results is in.
	wholePlates bool
	// noParking is true once the operator or the guard has turned down the walk to the best point.
	noParking bool
}

// goal is what the next steps are for. The search takes in the start and the parking at its end.
type goal struct {
	purpose record.Purpose
	// alarm is the reason for a retreat.
	alarm string
	// own is the operator's point, if that is the purpose.
	own ownPoint
	// pauseAfter is true if the run was paused when the operator approved the point, as it will be
	// again once it has arrived.
	pauseAfter bool
	// overridesWait lets the operator's goal go ahead while the machine is not ready, since it may be
	// the cure. It lasts until a measurement is void.
	overridesWait bool
}

var search = goal{purpose: record.Search}

func newCourse(wholePlates bool) course {
	return course{goal: search, underWay: map[int]*planner.Offer{}, wholePlates: wholePlates}
}

// setGoal replaces the goal, and drops the step on offer and all consent.
func (c *course) setGoal(g goal) {
	c.goal, c.consent = g, guard.Consent{}
	c.withdraw()
}

// withdraw forgets the step on offer and the walk that it belongs to.
func (c *course) withdraw() { c.offer, c.walk = nil, nil }

// putOnOffer gives a step its ID, and makes it the next to be sent.
func (c *course) putOnOffer(offer *planner.Offer) {
	offer.ID = c.newID()
	c.offer = offer
	c.consent.Offered(offer.Walk.Proposal.Line)
}

func (c *course) newID() int {
	c.offers++
	return c.offers
}

// permitted reports whether the step on offer has the consent that it needs. Another look at
// a machine that is not ready needs none: it moves nothing.
func (c *course) permitted(r *record.Record) bool {
	return c.looksAgain(r) || c.consent.Permits(&c.offer.Step, c.offer.Walk.Proposal.Line, r.Approval)
}

// waits reports whether the next step is a look at a machine that is not ready.
func (c *course) waits(r *record.Record) bool { return r.Outage != nil && !c.goal.overridesWait }

// looksAgain reports whether the step on offer is such a look, and moves nothing.
func (c *course) looksAgain(r *record.Record) bool {
	return c.offer.Walk.Purpose == record.Wait && slices.Equal(c.offer.X, r.Present())
}

// retries reports whether the step on offer is such a look, or a way back that the machine has just refused.
func (c *course) retries(r *record.Record) bool {
	return c.looksAgain(r) || c.offer.Walk.Purpose == record.Wait && r.Last.Purpose == record.Wait
}

// markSent moves the step on offer to those under way, as the given move.
func (c *course) markSent(move int, now time.Time) {
	sent := c.offer
	c.withdraw()
	c.underWay[move], c.sentAt = sent, now
	if !sent.Arrives() {
		c.walk = &sent.Walk
	}
}

// hasRoom reports whether a worker and the budget allow one more measurement. Only the search has
// several under way.
func (c *course) hasRoom(r *record.Record) bool {
	busy := len(c.underWay)
	if c.wholePlates && r.Plate.Started || c.offer != nil && !c.fitsBatch(r, c.offer.X) {
		return busy == 0
	}
	return busy == 0 || busy < min(r.Task.Parallel, r.Remaining()-c.kept(r)) && c.goal.purpose == record.Search && r.Outage == nil
}

// fitsBatch reports whether x shares the settings of the per_batch knobs with all steps under way. If not, it must wait for them.
func (c *course) fitsBatch(r *record.Record, x engine.Point) bool {
	for _, sent := range c.underWay {
		if !r.Task.Space.SameBatch(sent.X, x) {
			return false
		}
	}
	return true
}

// request asks the planner for the next step.
func (c *course) request(r *record.Record) planner.Request {
	request := planner.Request{Walk: c.walk, Purpose: c.goal.purpose, Park: !c.noParking && r.Task.Parallel <= 1}
	own, interrupted := &c.goal.own, r.InterruptedWalk(r.Task.Space)
	switch {
	case c.waits(r):
		request.Purpose, request.Walk = record.Wait, interrupted
	case c.walk != nil:
	case c.goal.purpose == record.OwnPoint:
		request.Walk = &record.Walk{Purpose: record.OwnPoint, To: own.x, Proposal: engine.Proposal{Why: own.why, Line: own.line}}
	case c.goal.purpose == record.Search && interrupted != nil && interrupted.Purpose == record.Search && !slices.Equal(interrupted.To, r.Present()):
		request.Walk = interrupted // only a second try can tell whether that setting caused the outage
	}
	for _, sent := range c.underWay {
		request.UnderWay = append(request.UnderWay, sent.X)
	}
	return request
}

// linePosition says what to mark as next on a drawing of the method's line.
type linePosition struct {
	// proposed is true if the method's own proposal is next.
	proposed bool
	// own is the line of the operator's point, if it was slid along one, and t its distance.
	own *engine.Line
	t   float64
}

func (c *course) position() linePosition {
	p := linePosition{proposed: c.offer != nil && c.offer.Walk.Purpose == record.Search, t: math.NaN()}
	if c.goal.own.line != nil {
		p.own, p.t = c.goal.own.line, c.goal.own.t
	}
	return p
}
