package sessions

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// After every remeasureAfter proposals in a row that the guard refuses, the best point is measured
// again, which gives the method something new; after maxRefusals the run halts.
const (
	remeasureAfter = 10
	maxRefusals    = 50
)

// proposeTask has the next step worked out and checked.
type proposeTask struct {
	*planner.Situation
	request planner.Request
	version plots.Version
}

func (t proposeTask) run(ctx context.Context, o *planner.Optimizer) (event, error) {
	offer, err := planner.Next(ctx, o, t.Situation, t.request)
	if refusal, ok := errors.AsType[*planner.NoRouteError](err); ok {
		return routeRefused{refusal}, nil
	}
	if over, ok := errors.AsType[*planner.Over](err); ok {
		return procedureOver(*over), nil
	}
	if errors.Is(err, planner.ErrStranded) {
		return stranded{}, nil
	}
	if unsafe, ok := errors.AsType[*engine.UnsafeStartError](err); ok {
		return startUnsafe{unsafe}, nil
	}
	if errors.Is(err, engine.ErrExhausted) {
		return exhausted{forNow: len(t.request.UnderWay) > 0, version: t.version}, nil
	}
	return proposed{offer}, err
}

// proposed is a step that has passed the planner's checks.
type proposed struct{ offer *planner.Offer }

func (e proposed) apply(c *core) {
	c.method.busy, c.display.drawn = false, false
	c.course.putOnOffer(e.offer)
}

// exhausted says that the method has nothing to propose, perhaps only until a result comes.
type exhausted struct {
	forNow  bool
	version plots.Version
}

func (e exhausted) apply(c *core) {
	c.method.busy = false
	if e.forNow {
		c.method.stalled = e.version
	} else {
		c.method.exhausted = true
	}
}

// routeRefused is a walk that the guard will not allow.
type routeRefused struct{ *planner.NoRouteError }

func (e routeRefused) apply(c *core) {
	c.method.busy = false
	before, walk := c.course.goal, &e.Walk
	c.course.withdraw()
	if before.purpose != record.Search {
		c.setGoal(search)
	}
	switch walk.Purpose {
	case record.Search:
		c.write(rejection(c.record, walk, journal.Guard, e.Error()))
		switch refusals := c.record.Refusals; {
		case refusals >= maxRefusals:
			c.halt(explainRefusals(c.record, e))
		case refusals%remeasureAfter == 0 && c.method.best != nil:
			c.setGoal(goal{purpose: record.Remeasure})
		}
	case record.Remeasure:
		if c.record.TrustsImports() {
			importsContradicted{"no way to the best of them is known to be safe and within max_step"}.apply(c)
		}
	case record.Pair:
		refusePairs(c, e)
	case record.Park:
		c.course.noParking = true
		c.out.logf(Warning, "cannot %s: %v", walk.Proposal.Why, e)
	case record.Retreat:
		c.halt(fmt.Errorf("%s, and the run cannot go back to its best point: %v. Move the machine to safety yourself", before.alarm, e))
	case record.Begin:
		c.halt(fmt.Errorf("cannot measure the start: %v. Move the knobs back to %s yourself, or start a new run from where they are", e, c.record.Task.Space.Describe(walk.To)))
	default:
		c.pause(Warning, fmt.Sprintf("cannot %s: %v", walk.Proposal.Why, e))
	}
}

// stranded has the search begin again where the knobs were moved to, since it cannot get back from there.
type stranded struct{}

func (stranded) apply(c *core) {
	if r := c.record; r.TrustsImports() {
		importsContradicted{"no way to the best of them is known to be safe and within max_step"}.apply(c)
	} else {
		dropResults(c, journal.Entry{Kind: journal.Restart, X: r.Task.Space.Values(r.Present()), Why: planner.ErrStranded.Error()})
	}
}

// rejection tells the method that the destination of a walk will not be measured.
func rejection(r *record.Record, walk *record.Walk, who, why string) journal.Entry {
	return journal.Entry{Kind: journal.Reject, Who: who, X: r.Task.Space.Values(walk.To), Asked: walk.Asked(r.Task.Space), Why: why}
}

// startUnsafe says that a safe method has no safe point to work from.
type startUnsafe struct{ *engine.UnsafeStartError }

func (e startUnsafe) apply(c *core) {
	c.method.busy = false
	c.halt(e.explain(c.record))
}

func (e startUnsafe) explain(r *record.Record) error {
	const waysOut = "Enter a point of your own or start a new run from settings with more room, loosen the limit if it is too strict, or set `safe: false` to let the run cross limits while it searches"
	if rangesLackSafePoint(r) {
		return errors.New("no point within the present ranges has been measured and kept the limits: enter one of your own, or release or widen a knob")
	}
	limit := r.Task.Limits[e.Limit]
	if math.IsNaN(e.Excess) {
		cause := ""
		if n := len(r.Measurements); n > 0 && r.Measurements[n-1].Failure != "" {
			cause = r.Measurements[n-1].Failure + ": "
		}
		return fmt.Errorf("%sthe start is not known to be safe: no reading of %s came. Make the evaluator report %[2]s there, or start a new run from other settings", cause, limit.Name)
	}
	if e.Readings == 0 {
		return fmt.Errorf("no setting is known to be safe any more: even at the safest, the model expects %s to be %s, against its limit of %s. %s",
			limit.Name, engine.Rounded(limit.Reading(e.Excess), e.Excess/10), engine.Text(limit.Bound), waysOut)
	}
	reading := record.DescribeReading(limit, limit.Reading(e.Excess))
	if e.Readings > 1 {
		reading += fmt.Sprintf(" (mean of %d readings)", e.Readings)
	}
	if e.Excess <= 0 {
		return fmt.Errorf("the start is not known to be safe: %s, but too near it for the noise. %s", reading, waysOut)
	}
	return fmt.Errorf("%w: %s. %s", e.UnsafeStartError, reading, waysOut)
}

// rangesLackSafePoint reports whether the ranges leave a safe run no measured point to work from.
func rangesLackSafePoint(r *record.Record) bool {
	return r.Task.Safe && r.Ranges != nil && len(r.Trials) > 0 &&
		!slices.ContainsFunc(r.Trials, func(t record.Trial) bool { return t.Feasible() && r.Ranges.Allow(nil, t.X) })
}
