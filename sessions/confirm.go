package sessions

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// UsualPairs give an interval of less than one deviation of the pairs' differences, each way.
const UsualPairs = 8

// wantedPairs is the number of pairs with which a new run is to end. Where the problem does not say, a run that tunes
// a command's time gives them about two fifths of a small budget.
func wantedPairs(def *objectives.Definition, budget int) (int, error) {
	if def.Confirm != nil {
		return *def.Confirm, checkPairs(*def.Confirm, budget-2, "the start and one other setting")
	}
	if !def.TunesTime() || budget < 4*record.LeastPairs {
		return 0, nil
	}
	return min((budget+3)/5, UsualPairs), nil
}

// checkPairs says why so many pairs cannot be had from the room that the budget leaves after something else.
func checkPairs(pairs, room int, after string) error {
	switch {
	case pairs == 0:
	case pairs < record.LeastPairs || pairs > record.MostPairs:
		return fmt.Errorf("a run cannot confirm with %d pairs: use from %d to %d, or 0 for none", pairs, record.LeastPairs, record.MostPairs)
	case 2*pairs > room:
		return fmt.Errorf("%d pairs take %d measurements, and the budget has %d left after %s: raise --budget by %d, or confirm with fewer",
			pairs, 2*pairs, max(room, 0), after, 2*pairs-room)
	}
	return nil
}

// pairPlan is a confirmation that has not begun.
type pairPlan struct {
	record      *record.Record
	best, start engine.Point
	// apart counts the steps of the straight walk between the two.
	apart int
}

// planPairs says why a best point cannot be compared with the start, if it cannot.
func planPairs(r *record.Record, best *record.Best) (*pairPlan, error) {
	space := r.Task.Space
	if best == nil || r.Start() == nil {
		return nil, errors.New("there is no best point yet")
	}
	p := &pairPlan{record: r, best: guard.Admit(r.Domain(), r.Ranges.Clamp(space.Round(best.X))), start: space.Round(r.Start())}
	worked := func(t record.Trial) bool { return !t.Failed && !t.Excluded && slices.Equal(t.Move.X, p.start) }
	switch p.apart = guard.CountSteps(space, p.start, record.Stop{X: p.best}); {
	case slices.Equal(p.best, p.start):
		return nil, errors.New("the best point is the start")
	case !slices.ContainsFunc(r.Trials, worked):
		return nil, errors.New("no measurement has worked at the start")
	case !r.Ranges.Allow(nil, p.start):
		return nil, errors.New("the start lies outside the present ranges")
	case r.Task.Safe && r.PastLimit(p.start):
		return nil, errors.New("the latest reading at the start was past a limit")
	case p.apart == 0:
		return nil, errors.New("no straight way between the start and the best point keeps to max_step")
	}
	return p, nil
}

// cost counts the measurements that so many pairs take, with those on the straight ways to them.
func (p *pairPlan) cost(pairs int) int {
	r := p.record
	order := r.Pairs.NextOrder(r.Task.Seed, pairs)
	first := p.start
	if order[0] {
		first = p.best
	}
	cost := max(guard.CountSteps(r.Task.Space, r.Present(), record.Stop{X: first}), 1)
	for i := 1; i < len(order); i++ {
		if cost++; order[i] != order[i-1] {
			cost += p.apart - 1
		}
	}
	return cost
}

// within returns the most pairs, up to a number, that take no more than so many measurements; 0 if that is too few.
func (p *pairPlan) within(pairs, measurements int) int {
	for pairs = min(pairs, measurements/2); pairs >= record.LeastPairs; pairs-- {
		if p.cost(pairs) <= measurements {
			return pairs
		}
	}
	return 0
}

// duePairs returns the entry that begins the confirmation with which the run is to end, once that is due; else nil.
// Walks may take up half of the budget. As their length changes with the best point, one more is allowed for.
func duePairs(c *core) *journal.Entry {
	r, wanted := c.record, c.record.Header.Confirm
	if wanted == 0 || r.Pairs.Stand() || r.Pairs.Refused || c.course.goal.purpose != record.Search || r.Outage != nil ||
		r.InProcedure() || r.Outcome != "" || c.hold.kind == halted || !c.method.holdingSince.IsZero() {
		return nil
	}
	plan, err := planPairs(r, c.method.best)
	if err != nil {
		return nil
	}
	left := r.Remaining() - len(c.course.underWay) - c.course.kept(r)
	pairs := plan.within(wanted, min(left, max(2*wanted, r.Task.Budget/2)))
	if pairs == 0 {
		return nil
	}
	spare := left - plan.cost(pairs)
	lastChance := spare == 0 || plan.apart > 1 && spare <= plan.apart || pairs < wanted && left <= r.Task.Budget/2
	if !lastChance && r.Stopping == "" && !c.method.exhausted {
		return nil
	}
	return &journal.Entry{Kind: journal.Pairs, X: r.Task.Space.Values(plan.best), Pairs: pairs, Last: lastChance}
}

// beginPairs records a confirmation. The planner takes its steps in place of the method's.
func beginPairs(c *core, entry *journal.Entry) {
	c.write(*entry)
	kind := Info
	if entry.Who == journal.Operator {
		kind = Action
	}
	action, _ := c.record.Action(*entry)
	c.out.logf(kind, "%s", action.Text)
	if wanted := c.record.Header.Confirm; kind == Info && entry.Pairs < wanted {
		c.out.logf(Warning, "the budget has room for only %d of the %d pairs", entry.Pairs, wanted)
	}
	if c.record.Task.Parallel > 1 && c.course.offer != nil {
		c.out.emit(forget{}) // or the method would wait for ever on the proposal that is withdrawn
	}
	c.method.exhausted, c.course.noParking = false, false
	c.setGoal(search)
}

// reactToPair holds an operator's run once the pairs that they asked for are in.
func reactToPair(c *core) {
	r := c.record
	if r.Pairs.Stand() && !r.Pairs.Open() && r.Pairs.Asked && r.Remaining() > 0 && r.Stopping == "" && c.driver.attended() {
		c.pause(Info, "the pairs are measured: see the Verdict view, or go on with the search")
	}
}

// refusePairs calls off a confirmation for which the guard knows no way.
func refusePairs(c *core, why error) {
	c.write(journal.Entry{Kind: journal.Action, Who: journal.Guard, Action: "reject-" + string(record.Pair), Why: why.Error()})
	c.out.logf(Warning, "cannot %s: %v", record.Pair.Words(), why)
}

// ConfirmBest compares the best point with the start now, in so many fresh pairs. If the budget is too short
// for them, it grows by what is lacking, up to Extend.
type ConfirmBest struct{ Pairs, Extend int }

func (cmd ConfirmBest) obey(c *core) error {
	r := c.record
	plan, err := planPairs(r, c.method.best)
	switch {
	case err != nil:
		return fmt.Errorf("cannot confirm: %w", err)
	case r.Pairs.Open() && r.Remaining() > 0:
		return errors.New("a confirmation is under way")
	case r.InProcedure():
		return errors.New("cannot confirm during a scan or a restore")
	case c.course.goal.purpose == record.Retreat:
		return errors.New("cannot confirm until the machine is back within its limits")
	case cmd.Pairs < record.LeastPairs || cmd.Pairs > record.MostPairs:
		return fmt.Errorf("cannot confirm with %d pairs: use from %d to %d", cmd.Pairs, record.LeastPairs, record.MostPairs)
	}
	cost := plan.cost(cmd.Pairs)
	if lacking := cost + len(c.course.underWay) + c.course.kept(r) - r.Remaining(); lacking > cmd.Extend {
		return fmt.Errorf("%d pairs take %d measurements: extend the budget by %d first", cmd.Pairs, cost, lacking)
	} else if lacking > 0 {
		if err := (ExtendBudget{By: lacking}).obey(c); err != nil {
			return err
		}
	}
	c.hold.lift()
	beginPairs(c, &journal.Entry{Kind: journal.Pairs, Who: journal.Operator, X: r.Task.Space.Values(plan.best), Pairs: cmd.Pairs})
	return nil
}

// PairsCost is the most measurements that so many pairs take, by straight ways, with the one under way.
func (s *Snapshot) PairsCost(pairs int) int {
	space := s.Problem.Space
	apart := max(guard.CountSteps(space, space.Round(s.Start), record.Stop{X: space.Round(s.Best.X)}), 1)
	cost := max(s.StepsTo(s.Start), s.StepsTo(s.Best.X), 1) + (2*pairs-1)*apart + s.UnderWay
	if s.UnderWay == 0 && (s.State == Measuring || s.State == AwaitingReadings) {
		cost++
	}
	return cost
}
