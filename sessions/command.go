package sessions

import (
	"errors"
	"fmt"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Command is something that an operator asks of a run. One that cannot be obeyed changes nothing, and
// is explained in the log and in the snapshot's Verdict.
type Command interface{ obey(*core) error }

// Pause holds the run after the measurement under way.
type Pause struct{}

func (Pause) obey(c *core) error {
	if !c.hold.active() {
		c.hold.pause("")
		c.act("pause", "paused")
	}
	return nil
}

// Continue ends a pause.
type Continue struct{}

func (Continue) obey(c *core) error {
	if c.hold.kind != free {
		c.hold.lift()
		c.act("continue", "continued")
	}
	return nil
}

// SingleStep takes one measurement and pauses.
type SingleStep struct{}

func (SingleStep) obey(c *core) error {
	c.hold.allowOneStep()
	c.act("step", "took a single step")
	return nil
}

// Stop ends the run now, abandoning a measurement or a fit under way. Interrupt marks Ctrl-C, a
// signal or a lost terminal, as against a choice to end the run.
type Stop struct{ Interrupt bool }

// obey stops the run. An interruption is journalled without a user, since a signal has none.
func (cmd Stop) obey(c *core) error {
	c.end = &ending{interrupted: cmd.Interrupt && !(c.finished() && c.method.assessed)}
	entry := journal.Entry{Kind: journal.Action, Who: journal.Operator, Action: "stop"}
	if cmd.Interrupt {
		entry.Who, entry.Action = "", "interrupt"
	}
	c.write(entry)
	return nil
}

// MaxPace is the longest pace, in seconds: a day.
const MaxPace = 86400

// SetPace sets the least time between two measurements.
type SetPace struct{ Seconds float64 }

// Bounded is the pace, from 0 to MaxPace.
func (cmd SetPace) Bounded() float64 {
	if cmd.Seconds > 0 {
		return min(cmd.Seconds, MaxPace)
	}
	return 0
}

func (cmd SetPace) obey(c *core) error {
	c.pace = cmd.Bounded()
	return nil
}

// ExtendBudget allows more measurements.
type ExtendBudget struct{ By int }

func (cmd ExtendBudget) obey(c *core) error {
	budget := c.record.Task.Budget
	if cmd.By < 1 || cmd.By > MaxBudget-budget {
		return fmt.Errorf("the budget cannot grow by %d: give a number from 1 to %d", cmd.By, MaxBudget-budget)
	}
	c.write(journal.Entry{Kind: journal.Budget, Who: journal.Operator, Budget: budget + cmd.By})
	c.out.logf(Action, "extended the budget to %d", budget+cmd.By)
	c.course.noParking = false
	c.rebuild()
	return nil
}

// GoToBest walks the machine to the recommendation and pauses there.
type GoToBest struct{}

func (GoToBest) obey(c *core) error {
	if c.method.best == nil {
		return errors.New("there is no best point yet")
	}
	goTo(c, record.ToBest)
	return nil
}

// GoToStart walks the machine back to the start and pauses there.
type GoToStart struct{}

func (GoToStart) obey(c *core) error {
	start := c.record.Start()
	if start == nil {
		return errors.New("there is no start yet")
	}
	if err := c.record.Ranges.Check(c.record.Task.Space, nil, start); err != nil {
		return fmt.Errorf("cannot go back to the start: %w", err)
	}
	goTo(c, record.ToStart)
	return nil
}

func goTo(c *core, purpose record.Purpose) {
	c.act(string(purpose), "asked to "+purpose.Words())
	c.hold.lift()
	c.setGoal(goal{purpose: purpose, overridesWait: true})
	if c.record.Remaining() <= 0 && !c.atGoal() {
		c.out.logf(Warning, "the budget is spent: extend it, and the machine will first %s", purpose.Words())
	}
}

// EnterReadings answers step ID of a manual run. A Failure marks the measurement as failed, and a Wait
// as void. With repeats, the step stays open under a new ID until the measurement is over.
type EnterReadings struct {
	ID            int
	Readings      map[string]float64
	Failure, Wait string
}

func (cmd EnterReadings) obey(c *core) error {
	sent := c.sent()
	if c.driver.source() == fromEvaluator || sent == nil || sent.ID != cmd.ID {
		return errors.New("ignored readings for a step that does not await any")
	}
	r := c.record
	def := *r.Definition
	def.Problem = *r.Problem // with the limits in force
	mean, repeat := objectives.NewAverage(&def, sent.X), objectives.Result{Readings: cmd.Readings, Failure: cmd.Failure, Wait: cmd.Wait}
	for _, readings := range r.Repeats {
		mean.Add(objectives.Result{Readings: readings})
	}
	mean.Add(repeat)
	if mean.Done() {
		measured{r.Last.ID, mean.Result()}.apply(c)
		return nil
	}
	c.write(journal.Entry{Kind: journal.Repeat, ID: r.Last.ID, Readings: repeat.Judged(nil)})
	sent.ID, sent.Repeated = c.course.newID(), len(r.Repeats)
	return nil
}

// Commands that only a replay obeys. It also takes Pause, Continue, SetPace and Stop, and no other.
type (
	// Seek goes to the moment when so many results were in.
	Seek struct{ To int }
	// Skip moves by some measurements; backwards if By is negative.
	Skip struct{ By int }
	// SkipLine moves to the start of the next line, or of the one before.
	SkipLine struct{ Back bool }
)

func (Seek) obey(*core) error     { return nil }
func (Skip) obey(*core) error     { return nil }
func (SkipLine) obey(*core) error { return nil }
