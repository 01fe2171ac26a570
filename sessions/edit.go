package sessions

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/engine/surrogate"
	"github.com/vernier/vernier/sessions/journal"
)

// edit carries out a command, or explains why not.
func (r *Run) edit(command edit) {
	r.verdict = Verdict{Serial: r.verdict.Serial + 1}
	if err := command.carryOut(r); err != nil {
		r.verdict.Refused, r.verdict.Text = true, err.Error()
		r.logf(Warning, "%v", err)
	}
}

// commit tries an entry on a copy of the record, so that the journal gets none that it could not be
// resumed from, and then writes it.
func (r *Run) commit(entry journal.Entry) error {
	trial := *r.record
	trial.logbook = nil
	if err := trial.apply(entry); err != nil {
		return err
	}
	revised := trial.revision != r.revision
	if revised {
		if _, _, err := r.build(&trial); err != nil {
			return err
		}
	}
	r.verdict.Text = trial.logbook[0].Text
	r.change(entry, r.verdict.Text)
	r.seal()
	if revised {
		r.approvedLine = 0
		r.rethink()
		r.reconsider()
	}
	return nil
}

// build makes the method that a record calls for.
func (r *Run) build(c *record) (plan *methods.Plan, method engine.Method, err error) {
	defer recoverTo(&err, "the method")
	if c.ranges != nil && len(c.task.Box.Free()) == 0 {
		return nil, nil, errors.New("one knob at least must be free to move: pause the run to hold them all")
	}
	if start := c.def.Problem.Start; start != nil && c.last == nil && c.ranges.outside(nil, allowed(c.task.Space, start)) >= 0 {
		return nil, nil, errors.New("a run measures its start first, and this would shut the start out: take one step, then try again")
	}
	if plan, err = r.choose.plan(c.chosen, c.task, c.settings); err == nil {
		method, err = plan.New()
	}
	return plan, method, err
}

// amend commits a change to a measurement, after which the model is told other readings.
func (r *Run) amend(entry journal.Entry, confirmed bool, after func(*Measurement) map[string]float64) error {
	m, err := r.amendable(entry.Measurement)
	if err != nil {
		return err
	}
	hidden := m.Hides(r.task.Limits, after(&m))
	if entry.Confirmed = hidden != ""; entry.Confirmed && !confirmed {
		return fmt.Errorf("in measurement %d, %s. Without that reading the model is less cautious, so the change must be confirmed", m.Index, hidden)
	}
	return r.commit(entry)
}

func (c Exclude) carryOut(r *Run) error {
	entry := journal.Entry{Kind: journal.Exclude, Measurement: c.Index, Why: c.Why}
	return r.amend(entry, c.Confirmed, func(*Measurement) map[string]float64 { return nil })
}

func (c Correct) carryOut(r *Run) error {
	entry := journal.Entry{Kind: journal.Correct, Measurement: c.Index, Readings: c.Readings}
	return r.amend(entry, c.Confirmed, func(m *Measurement) map[string]float64 {
		after := map[string]float64{}
		maps.Copy(after, m.Readings)
		maps.Copy(after, c.Readings)
		return after
	})
}

func (c Undo) carryOut(r *Run) error {
	return r.amend(journal.Entry{Kind: journal.Undo, Measurement: c.Index}, c.Confirmed, (*Measurement).Undone)
}

func (c AddNote) carryOut(r *Run) error {
	if len(c.Text) > maxEventText {
		return fmt.Errorf("a note holds at most %d bytes: split this one", maxEventText)
	}
	return r.commit(journal.Entry{Kind: journal.Note, Measurement: c.Index, Note: strings.TrimSpace(c.Text)})
}

func (c Freeze) carryOut(r *Run) error {
	i, err := r.knob(c.Knob)
	if err == nil {
		err = checkSetting(&r.task.Space[i], c.At)
	}
	if err != nil {
		return err
	}
	return r.confine(journal.Entry{Kind: journal.Freeze, Name: c.Knob, Value: r.task.Space[i].Value(c.At)})
}

func (c Release) carryOut(r *Run) error {
	return r.commit(journal.Entry{Kind: journal.Release, Name: c.Knob})
}

func (c SetRange) carryOut(r *Run) error {
	return r.confine(journal.Entry{Kind: journal.Range, Name: c.Knob, Low: orNull(c.Low), High: orNull(c.High)})
}

// confine commits new ranges. If they leave a safe run no point to work from, the nearest to the
// best point is offered to the operator.
func (r *Run) confine(entry journal.Entry) error {
	from := r.present()
	if r.recommended != nil {
		from = r.recommended.send
	}
	err := r.commit(entry)
	if err == nil && from != nil && r.lacksFoothold() {
		if err := r.offerOwn(ownPoint{goal: r.ranges.clamp(from), why: "measure a first point within the new ranges"}); err != nil {
			r.logf(Warning, "%v", err)
		}
	}
	return err
}

func (c AimLine) carryOut(r *Run) error {
	if !r.aims {
		return fmt.Errorf("%s does not search along lines: switch to linebo or safe-linebo", r.chosen)
	}
	return r.commit(journal.Entry{Kind: journal.Aim, Name: c.Knob})
}

// Loosens reports whether the command moves one of a problem's limits outwards.
func (c SetLimit) Loosens(p *engine.Problem) bool {
	return slices.ContainsFunc(p.Constraints, func(old engine.Constraint) bool {
		return old.Name == c.Limit.Name && (c.Limit.Low < old.Low || c.Limit.High > old.High)
	})
}

func (c SetLimit) carryOut(r *Run) error {
	loosens := c.Loosens(r.problem)
	if loosens && !c.Confirmed {
		return fmt.Errorf("loosening the limit on %s must be confirmed", c.Limit.Name)
	}
	err := r.commit(journal.Entry{Kind: journal.Limit, Name: c.Limit.Name, Low: orNull(c.Limit.Low), High: orNull(c.Limit.High), Confirmed: loosens})
	if n := len(r.visits); err == nil && n > 0 && r.task.Safe && !r.visits[n-1].within && !r.visits[n-1].excluded {
		r.verdict.Text += "; the last reading is not within the limits"
		r.logf(Warning, "the last reading is not within the new limits: go to the best point, or let the run go on")
	}
	return err
}

// Loosens reports whether the command narrows the safety band of a run with these settings in force.
func (c SetSetting) Loosens(now engine.Settings) bool {
	key := surrogate.SafetyBeta.Key
	return c.Key == key && engine.Settings{key: cmp.Or(c.Value, surrogate.SafetyBeta.Default)}.Number(key, now.Number(key, 0)) < now.Number(key, 0)
}

func (c SetSetting) carryOut(r *Run) error {
	loosens := c.Loosens(r.plan.Settings)
	if loosens && !c.Confirmed {
		return fmt.Errorf("lowering %s lets the run go nearer the limits, so it must be confirmed", c.Key)
	}
	settings := engine.Settings{}
	maps.Copy(settings, r.settings)
	if settings[c.Key] = c.Value; c.Value == "" {
		delete(settings, c.Key)
	}
	return r.commit(journal.Entry{Kind: journal.Method, Method: r.method, Chosen: r.chosen, Settings: settings, Confirmed: loosens})
}

func (c SetMethod) carryOut(r *Run) error {
	plan, settings, err := r.choose.merge(c.Name, r.task, r.settings, nil, true)
	if err == nil {
		err = r.commit(journal.Entry{Kind: journal.Method, Method: c.Name, Chosen: plan.Spec.Name, Settings: settings})
	}
	if err != nil {
		return err
	}
	r.choice = plan.Choice
	for _, notice := range MethodNotices(r.def, plan) {
		r.logf(Warning, "%s", notice)
	}
	return nil
}

// learnAbilities notes what a method offers the operator.
func (r *Run) learnAbilities(method engine.Method) {
	r.offered = offeredBy(method, r.def.Truth)
	_, r.aims = engine.As[engine.Aimer](method)
}

// reconsider lets a change answer the trouble that halted the run, and ends an errand that it rules out.
func (r *Run) reconsider() {
	if r.trouble != nil {
		r.trouble, r.reason = nil, ""
	}
	switch {
	case r.errand == byOperator && r.ranges.outside(nil, r.own.goal) >= 0:
		r.endOwn("your point lies outside the new ranges")
	case r.errand == byOperator:
		r.own.approved = false
	case r.errand == toStart && r.ranges.outside(nil, r.start()) >= 0:
		r.errand = ""
		r.pause(Warning, "the start lies outside the new ranges, so the machine stays where it is")
	}
}
