package sessions

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// ruleThatHolds says which rule of the problem's stop section ends the search now, or is empty.
func ruleThatHolds(c *core) string {
	r, best := c.record, c.method.best
	rules := r.Definition.Stop
	switch {
	case r.Stopping != "" || r.Last == nil:
		return ""
	case r.Pairs.Last && r.Pairs.Stand() && !r.Pairs.Open():
		return "the best point has been compared with the start"
	case rules.Reaches != nil && !r.Lifted && hasReached(r, best, *rules.Reaches):
		return fmt.Sprintf("%s has reached %s", r.Task.Objective.Name, engine.Text(*rules.Reaches))
	case rules.After > 0 && r.Elapsed(c.out.now) >= rules.After:
		return fmt.Sprintf("the run's time of %s is up", rules.After)
	case r.Stalled() && !c.situation().BestNeedsCheck():
		return fmt.Sprintf("the last %d measurements brought no gain", rules.Stalls)
	}
	return ""
}

// hasReached reports whether both the estimate and one of the run's own readings have reached a value. Either
// alone may be luck.
func hasReached(r *record.Record, best *record.Best, value float64) bool {
	objective := r.Task.Objective
	goal := objective.Orient(value)
	return best != nil && best.AtLeast(objective) <= goal && slices.ContainsFunc(r.Trials, func(t record.Trial) bool {
		return t.Feasible() && objective.Orient(t.Readings[objective.Name]) <= goal
	})
}

// stopSearching ends the search. The run may still park at its best point.
func stopSearching(c *core, why string) {
	c.write(journal.Entry{Kind: journal.Finish, Why: why})
	c.out.logf(Info, "%s, so the search ends", why)
	if c.course.goal.purpose == record.Search {
		c.setGoal(search)
	}
}
