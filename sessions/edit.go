package sessions

import (
	"fmt"
	"maps"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// commit writes an edit to the journal. It first tries the entry on a copy of the record, so that the journal
// never gets one that would prevent a resume.
func commit(c *core, entry journal.Entry) error {
	entry.Who = journal.Operator
	c.out.sign(&entry)
	trial := *c.record
	trial.Logbook = nil
	if err := trial.Apply(entry); err != nil {
		return err
	}
	revised := trial.Revision != c.record.Revision
	if revised {
		if _, err := c.method.choose.build(&trial); err != nil {
			return err
		}
	}
	c.write(entry)
	c.out.logf(Action, "%s", trial.Logbook[0].Text)
	c.display.accept(trial.Logbook[0].Text)
	c.display.publish(c.record)
	if !revised {
		return nil
	}
	c.rebuild()
	c.hold.runChanged()
	switch goal, r := c.course.goal, c.record; {
	case goal.purpose == record.OwnPoint && !r.Ranges.Allow(nil, goal.own.x):
		giveUpOwn(c, "your point lies outside the new ranges")
	case goal.purpose == record.ToStart && !r.Ranges.Allow(nil, r.Start()):
		c.setGoal(search)
		c.pause(Warning, "the start lies outside the new ranges, so the machine stays where it is")
	}
	return nil
}

// rebuild builds the method anew from the record, and drops the step on offer and all consent. Every edit calls
// it.
func (c *core) rebuild() {
	blueprint, err := c.method.choose.build(c.record)
	if err != nil {
		c.fail(err)
		return
	}
	c.cancelWork()
	c.course.withdraw()
	c.course.consent = guard.Consent{}
	c.method.blueprint, c.method.assessed, c.method.exhausted, c.display.drawn = blueprint, false, false, false
}

// Exclude keeps a measurement, by its Index, from the model and the counts.
type Exclude struct {
	Index int
	Why   string
}

func (cmd Exclude) obey(c *core) error {
	return commit(c, journal.Entry{Kind: journal.Exclude, Measurement: cmd.Index, Why: cmd.Why})
}

// ExcludeRange excludes the measurements From one Index Through another, or with Undo takes them back in.
type ExcludeRange struct {
	From, Through int
	Why           string
	Undo          bool
}

func (cmd ExcludeRange) obey(c *core) error {
	entry := journal.Entry{Kind: journal.ExcludeRange, Measurement: cmd.From, Through: cmd.Through, Why: cmd.Why}
	if cmd.Undo {
		entry.Kind = journal.IncludeRange
	}
	return commit(c, entry)
}

// Correct replaces some readings of a measurement.
type Correct struct {
	Index    int
	Readings map[string]float64
}

func (cmd Correct) obey(c *core) error {
	return commit(c, journal.Entry{Kind: journal.Correct, Measurement: cmd.Index, Readings: cmd.Readings})
}

// Undo takes back a measurement's exclusion, or else the method's suspicion of it, or else its corrections.
type Undo struct{ Index int }

func (cmd Undo) obey(c *core) error {
	return commit(c, journal.Entry{Kind: journal.Undo, Measurement: cmd.Index})
}

// AddNote notes something on a measurement, or with Index 0 on the run.
type AddNote struct {
	Index int
	Text  string
}

func (cmd AddNote) obey(c *core) error {
	if len(cmd.Text) > maxEventText {
		return fmt.Errorf("a note holds at most %d bytes: split this one", maxEventText)
	}
	return commit(c, journal.Entry{Kind: journal.Note, Measurement: cmd.Index, Note: strings.TrimSpace(cmd.Text)})
}

// Freeze holds a knob at a setting.
type Freeze struct {
	Knob string
	At   float64
}

func (cmd Freeze) obey(c *core) error {
	i, err := c.record.Knob(cmd.Knob)
	if err != nil {
		return err
	}
	v := &c.record.Task.Space[i]
	if err := record.CheckSetting(v, cmd.At); err != nil {
		return err
	}
	return commitRanges(c, journal.Entry{Kind: journal.Freeze, Name: cmd.Knob, Value: v.Value(cmd.At)})
}

// Release lets a frozen knob move again.
type Release struct{ Knob string }

func (cmd Release) obey(c *core) error {
	return commit(c, journal.Entry{Kind: journal.Release, Name: cmd.Knob})
}

// SetRange narrows a knob's range, or widens it up to the problem's own.
type SetRange struct {
	Knob      string
	Low, High float64
}

func (cmd SetRange) obey(c *core) error {
	return commitRanges(c, journal.Entry{Kind: journal.Range, Name: cmd.Knob, Low: journal.Optional(cmd.Low), High: journal.Optional(cmd.High)})
}

// commitRanges commits new ranges. If they leave a safe run no point to work from, the nearest to the
// best point is offered to the operator.
func commitRanges(c *core, entry journal.Entry) error {
	from := c.record.Present()
	if c.method.best != nil {
		from = c.method.best.X
	}
	if err := commit(c, entry); err != nil || from == nil || !rangesLackSafePoint(c.record) {
		return err
	}
	verdict := c.display.verdict
	if err := offerOwn(c, ownPoint{x: guard.Admit(c.record.Domain(), c.record.Ranges.Clamp(from)), why: "measure a first point within the new ranges"}); err != nil {
		c.out.logf(Warning, "%v", err)
	}
	c.display.verdict = verdict
	return nil
}

// AimLine makes the next line run along one knob.
type AimLine struct{ Knob string }

func (cmd AimLine) obey(c *core) error {
	if !c.method.aims {
		return fmt.Errorf("%s does not search along lines: switch to linebo or safe-linebo", c.record.Chosen)
	}
	return commit(c, journal.Entry{Kind: journal.Aim, Name: cmd.Knob})
}

// SetLimit moves a constraint's limits. An open side stays infinite.
type SetLimit struct{ Limit engine.Constraint }

func (cmd SetLimit) obey(c *core) error {
	low, high := journal.Optional(cmd.Limit.Low), journal.Optional(cmd.Limit.High)
	if err := commit(c, journal.Entry{Kind: journal.Limit, Name: cmd.Limit.Name, Low: low, High: high}); err != nil {
		return err
	}
	if last := c.record.Trials.Newest(); last != nil && c.record.Task.Safe && !last.Within {
		c.display.verdict.Text += "; the last reading is not within the limits"
		c.out.logf(Warning, "the last reading is not within the new limits: go to the best point, or let the run go on")
	}
	return nil
}

// SetSetting changes one of the method's settings. An empty Value restores the default.
type SetSetting struct{ Key, Value string }

func (cmd SetSetting) obey(c *core) error {
	r, settings := c.record, engine.Settings{}
	maps.Copy(settings, r.Settings)
	settings[cmd.Key] = cmd.Value
	if cmd.Value == "" {
		delete(settings, cmd.Key)
	}
	return commit(c, journal.Entry{Kind: journal.Method, Method: r.Method, Chosen: r.Chosen, Settings: settings})
}

// SetMethod goes on with another method, which is told all the results.
type SetMethod struct{ Name string }

func (cmd SetMethod) obey(c *core) error {
	plan, settings, err := c.method.choose.merge(cmd.Name, c.record.Task, c.record.Settings, nil, true)
	if err != nil {
		return err
	}
	if err := commit(c, journal.Entry{Kind: journal.Method, Method: cmd.Name, Chosen: plan.Spec.Name, Settings: settings}); err != nil {
		return err
	}
	c.method.choice = plan.Choice
	for _, notice := range MethodNotices(c.record.Definition, plan) {
		c.out.logf(Warning, "%s", notice)
	}
	return nil
}
