package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// connection is what `check --connect` has found.
type connection struct {
	channels []channelJSON
	// refusal says why a run would not start, and waits why it would wait.
	refusal error
	waits   string
	// notices are what is amiss, and yet lets a run start.
	notices []string
}

// channelJSON leaves out what the machine does not tell.
type channelJSON struct {
	Name   string   `json:"name"`
	Role   string   `json:"role"`
	Value  any      `json:"value"`
	Unit   string   `json:"unit,omitempty"`
	Low    *float64 `json:"low,omitempty"`
	High   *float64 `json:"high,omitempty"`
	States []string `json:"states,omitempty"`
	Alarm  string   `json:"alarm,omitempty"`
	Access string   `json:"access,omitempty"`
	// Rate is in updates a second.
	Rate  *float64 `json:"rate,omitempty"`
	Fault string   `json:"fault,omitempty"`
}

// connect reads the machine and writes nothing. Its notices join the problem's.
func (c *checked) connect(ctx context.Context) error {
	if !c.Evaluator.Abilities().ReadsSettings {
		return errors.New("--connect reads a machine's channels, and this problem has none: give it the `epics` or `channels` evaluator, or add --epics")
	}
	found, err := evaluators.Inspect(ctx, c.Definition)
	if err != nil {
		return err
	}
	c.connection = &connection{refusal: found.Refusal}
	if found.Surveyed != nil {
		c.connection.notices = found.Surveyed.Notices[len(c.Notices):]
		c.notes = append(c.notes, c.connection.notices...)
		c.surveyedKnobs = found.Surveyed.Knobs
		_, c.connection.refusal = sessions.SurveyedStart(found.Surveyed)
	}
	for _, seen := range found.Channels {
		c.connection.channels = append(c.connection.channels, describeChannel(c.Definition, seen))
	}
	var present engine.Point
	if found.Surveyed != nil {
		present = found.Surveyed.Problem.Start
	}
	readings := machine.Readings(c.Definition, present, found.Channels)
	c.connection.waits = c.NotReady(objectives.Result{Readings: readings})
	for _, limit := range c.Problem.Limits() {
		if x, read := readings[limit.Name]; read && limit.Excess(x) > 0 && c.connection.waits == "" {
			c.notes = append(c.notes, "as the machine stands, "+record.DescribeReading(limit, x))
		}
	}
	return nil
}

func describeChannel(def *objectives.Definition, seen machine.Observation) channelJSON {
	out := channelJSON{Name: seen.Name, Role: channelRole(def, seen.Name)}
	if err := cmp.Or(seen.Err, seen.Protected); err != nil {
		out.Fault = err.Error()
	}
	d := seen.Description
	switch {
	case seen.Text == "":
	case engine.Finite(seen.Number) && (d == nil || d.States == nil):
		out.Value = seen.Number
	default:
		out.Value = seen.Text
	}
	if d == nil {
		return out
	}
	if !d.Connected {
		out.Alarm = "DISCONNECTED"
		return out
	}
	out.Unit, out.States, out.Alarm, out.Rate = d.Unit, d.States, cmp.Or(seen.Alarm, "NO_ALARM"), &seen.Rate
	if d.Limited() {
		out.Low, out.High = &d.Low, &d.High
	}
	switch {
	case !d.Readable:
		out.Access, out.Alarm = "none", ""
	case !d.Writable:
		out.Access = "read"
	case seen.Protected != nil:
		out.Access = "locked"
	default:
		out.Access = "read/write"
	}
	return out
}

func channelRole(def *objectives.Definition, name string) string {
	named := func(c engine.Constraint) bool { return def.Needs(c.Name, name) }
	_, constant := def.Constants[name]
	switch {
	case slices.Contains(def.Problem.Space.Names(), name):
		return "knob"
	case constant:
		return "constant"
	case slices.Contains(def.Sources(def.Problem.ObjectiveNames()...), name):
		return "objective"
	case slices.ContainsFunc(def.Problem.Constraints, named):
		return "constraint"
	case slices.ContainsFunc(def.Ready, named):
		return "ready"
	case slices.Contains(def.ReadingNames(), name):
		return "observable"
	}
	return "read-back"
}

// describe adds the table of channels, and the verdict unless that is a refusal.
func (c *connection) describe(p *page, def *objectives.Definition) {
	columns := 3 // Commands tell only the value.
	if def.Evaluator.Channels.EPICS {
		columns = 7
	}
	p.row()
	p.row([]string{"Channel", "Role", "Value", "Limits", "Alarm", "Access", "Updates"}[:columns]...)
	for _, ch := range c.channels {
		p.row(ch.cells()[:columns]...)
	}
	p.row()
	switch {
	case c.refusal != nil:
	case c.waits != "":
		p.linef("Nothing was set. A run would wait for the machine: %s.", c.waits)
	case len(c.notices) > 0:
		p.linef("Nothing was set. A run can start, but mind the notes above.")
	default:
		p.linef("Nothing was set. A run can start.")
	}
}

func (ch channelJSON) cells() []string {
	value, limits, updates := "", strings.Join(ch.States, ", "), ""
	switch x := ch.Value.(type) {
	case float64:
		value = strings.TrimSpace(fmt.Sprintf("%.6g %s", x, ch.Unit))
	case string:
		value = x
	}
	if ch.Low != nil {
		limits = fmt.Sprintf("%.6g to %.6g", *ch.Low, *ch.High)
	}
	switch {
	case ch.Rate == nil:
	case *ch.Rate == 0:
		updates = "none seen"
	default:
		updates = fmt.Sprintf("%.3g Hz", *ch.Rate)
	}
	cells := []string{ch.Name, ch.Role, value, limits, ch.Alarm, ch.Access, updates}
	for i := range cells {
		cells[i] = cmp.Or(cells[i], "-")
	}
	return cells
}
