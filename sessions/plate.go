package sessions

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// A plate is a batch of questions that a person answers at a screen. It is chosen whole, and the next one
// only when the operator goes on. The journal has it as it has a caller's batch, so either can go on with it.

// Plate is a batch as a screen shows it.
type Plate struct {
	Definition *objectives.Definition
	Rows       []PlateRow
	// Size is how many rows a plate has. It is 0 for open questions that this run leaves to `vernier tell`.
	Size int
	// Choosing is true while rows are still being added.
	Choosing bool
	// Outdated is true if nobody has started the plate, and what it was chosen from has changed.
	Outdated bool
}

// PlateRow is a question, and its Answer if it has one.
type PlateRow struct {
	*record.Move
	Answer *record.Measurement
	Slips  []record.Slip
}

// Open lists the IDs of the rows that have no answer.
func (p *Plate) Open() (ids []int) {
	for _, row := range p.Rows {
		if row.Answer == nil {
			ids = append(ids, row.ID)
		}
	}
	return ids
}

// takesPlates reports whether a driver can answer questions in any order.
func takesPlates(d driver) bool {
	return d.source() == fromCaller || d.source() == fromPerson && d.attended()
}

// onPlates reports whether a person is measuring a plate at a time.
func (c *core) onPlates() bool { return c.driver.source() == fromPerson && c.record.Task.Parallel > 1 }

// awaitsPlate reports whether a plate has been chosen, and has open rows.
func (c *core) awaitsPlate() bool {
	grows := c.course.hasRoom(c.record) && !c.finished() && c.method.stalled != c.version()
	return c.onPlates() && len(c.course.underWay) > 0 && !grows
}

// kept counts the open questions that this run does not answer. The budget keeps room for them.
func (c *course) kept(r *record.Record) (n int) {
	for _, move := range r.Questions() {
		if c.underWay[move.ID] == nil {
			n++
		}
	}
	return n
}

// takeUpQuestions has the run await the answers to all open questions.
func (c *core) takeUpQuestions() {
	for _, move := range c.record.Open() {
		if c.course.underWay[move.ID] == nil {
			step := guard.Step{ID: c.course.newID(), X: move.X, Why: move.Why, Expected: move.Expected}
			c.course.underWay[move.ID] = &planner.Offer{Step: step}
		}
	}
}

// plate is nil if there is none to show.
func (c *core) plate() *Plate {
	r := c.record
	p, moves := &Plate{Definition: r.Definition}, r.Questions()
	if c.onPlates() {
		older := slices.DeleteFunc(moves, func(move *record.Move) bool { return slices.Contains(r.Plate.Moves, move) })
		moves = append(older, r.Plate.Moves...)
		p.Size, p.Outdated = r.Task.Parallel, r.Plate.Outdated && !r.Plate.Started
		p.Choosing = c.state == Thinking && !c.hold.active() && !c.finished()
	} else if c.course.kept(r) == 0 {
		return nil
	}
	first := r.Count()
	for _, move := range moves {
		if trial := plateTrial(r, move.ID); trial != nil {
			answer := *record.Find(r.Measurements, trial.Index)
			p.Rows, first = append(p.Rows, PlateRow{Move: move, Answer: &answer}), min(first, trial.Index-1)
		} else if c.course.underWay[move.ID] != nil || slices.Contains(r.Questions(), move) {
			p.Rows = append(p.Rows, PlateRow{Move: move})
		}
	}
	for _, slip := range r.Slips(first) {
		if i := slices.IndexFunc(p.Rows, func(row PlateRow) bool { return row.Answer != nil && row.Answer.Index == slip.Index }); i >= 0 {
			p.Rows[i].Slips = append(p.Rows[i].Slips, slip)
		}
	}
	return p
}

// plateTrial finds the answer to a question of the newest plate, or returns nil.
func plateTrial(r *record.Record, id int) *record.Trial {
	recent := tail(r.Trials, len(r.Plate.Moves)+record.MostOnPlate)
	if i := slices.IndexFunc(recent, func(t record.Trial) bool { return t.ID == id && !t.Void() }); i >= 0 {
		return &recent[i]
	}
	return nil
}

// AskPlate has a manual run choose questions until Size are open, and plates of that size from then on.
// A Size of 1 goes back to a step at a time.
type AskPlate struct{ Size int }

func (cmd AskPlate) obey(c *core) error {
	r := c.record
	switch {
	case c.driver.source() != fromPerson || !c.driver.attended():
		return errors.New("a plate needs someone at a screen to type its readings")
	case cmd.Size < 1 || cmd.Size > MaxParallel:
		return fmt.Errorf("a plate cannot have %d rows: give a number from 1 to %d", cmd.Size, MaxParallel)
	case cmd.Size == 1 && c.onPlates() && len(c.course.underWay) > 0:
		return errors.New("the plate has open rows: answer or withdraw them first")
	case r.Unanswered() && len(r.Repeats) > 0:
		return errors.New("this step has some of its repeats: type the others first")
	}
	if err := CheckParallel(r.Definition, cmd.Size, true); err != nil {
		return err
	}
	trial := *r
	trial.Task.Parallel = cmd.Size
	if _, err := c.method.choose.build(&trial); err != nil {
		return err
	}
	c.write(journal.Entry{Kind: journal.Parallel, Who: journal.Operator, Parallel: cmd.Size})
	c.out.logf(Action, "asked for %d at a time", cmd.Size)
	if c.onPlates() {
		c.takeUpQuestions()
	}
	c.display.accept("")
	c.hold.lift()
	c.rebuild()
	return nil
}

// AnswerPlate records results by the IDs of their rows: all of them, or none. A row's second result corrects its first.
type AnswerPlate struct{ Results map[int]objectives.Result }

func (cmd AnswerPlate) obey(c *core) error {
	if !c.onPlates() {
		return errors.New("ignored readings, since the run has no plate")
	}
	var events []event
	for _, row := range c.plate().Rows {
		switch result, given := cmd.Results[row.ID]; {
		case !given:
		case row.Answer == nil:
			events = append(events, measured{row.ID, result})
		case c.record.Definition.NotReady(result) != "":
			return fmt.Errorf("row %d cannot be made void afterwards: mark it as failed", row.ID)
		default:
			events = append(events, replaced{plateTrial(c.record, row.ID), result})
		}
	}
	if len(events) != len(cmd.Results) {
		return errors.New("ignored readings for rows that are not on the plate")
	}
	for _, e := range events {
		e.apply(c)
	}
	c.display.accept("")
	c.pauseAfterPlate()
	return nil
}

func (cmd AnswerPlate) risk(s *Snapshot) string {
	for i := 0; s.Plate != nil && i < len(s.Plate.Rows); i++ {
		row := &s.Plate.Rows[i]
		if result, given := cmd.Results[row.ID]; given && row.Answer != nil {
			if risk := readingsRisk(s, row.Answer.Index, func(*record.Measurement) map[string]float64 { return result.Readings }); risk != "" {
				return risk
			}
		}
	}
	return ""
}

// WithdrawRows takes back open rows by their IDs, at no cost to the budget. With Again, a new plate is chosen
// as soon as none is open.
type WithdrawRows struct {
	IDs   []int
	Again bool
}

func (cmd WithdrawRows) obey(c *core) error {
	if !c.onPlates() || slices.ContainsFunc(cmd.IDs, func(id int) bool { return c.course.underWay[id] == nil }) {
		return errors.New("only the open rows of a plate can be withdrawn")
	}
	for _, id := range cmd.IDs {
		c.write(journal.Entry{Kind: journal.Action, Who: journal.Operator, Action: journal.Withdraw, ID: id})
		c.out.logf(Action, "withdrew question %d", id)
		delete(c.course.underWay, id)
	}
	if c.course.goal.purpose == record.OwnPoint {
		c.setGoal(search)
	}
	c.rebuild()
	c.out.emit(forget{}) // the method would go on waiting for their results
	c.display.accept("")
	if cmd.Again {
		c.hold.lift()
	} else {
		c.pauseAfterPlate()
	}
	return nil
}

// pauseAfterPlate leaves time to check a complete plate, before its readings steer the next.
func (c *core) pauseAfterPlate() {
	if len(c.course.underWay) == 0 && !c.finished() && !c.hold.active() {
		c.pause(Info, "the plate is complete: check its readings, then go on to the next")
	}
}

// describePlate says what a run that awaits a plate's readings is waiting for.
func (c *core) describePlate() string {
	return fmt.Sprintf("the plate awaits the readings of %d of its rows", len(c.course.underWay))
}
