package evaluators

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Survey reads every channel of a machine once and sets none. It returns the problem as a run takes
// it: started at the present settings, and with relative ranges resolved. The error lists all faults.
func Survey(ctx context.Context, def *objectives.Definition) (*objectives.Definition, error) {
	resolved := *def
	resolved.Problem.Space, resolved.Knobs = slices.Clone(def.Problem.Space), maps.Clone(def.Knobs)
	resolved.Problem.Start, resolved.Notices = make(engine.Point, len(def.Problem.Space)), slices.Clone(def.Notices)
	c := channels{&resolved, &logger{}}
	for _, argv := range [][]string{def.Evaluator.Channels.Set, def.Evaluator.Channels.Get} {
		if err := findProgram(def, argv); err != nil {
			return nil, err
		}
	}
	var faults []error
	for i := range resolved.Problem.Space {
		faults = append(faults, c.surveyKnob(ctx, i, def.Problem.Start))
	}
	for _, name := range def.HeldConstants() {
		faults = append(faults, c.checkConstant(ctx, name))
	}
	for _, name := range def.ReadingNames() {
		_, err := c.number(ctx, name)
		faults = append(faults, err)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if err := errors.Join(faults...); err != nil {
		return nil, fmt.Errorf("the machine is not ready, and nothing was set:\n%w", err)
	}
	return &resolved, nil
}

// surveyKnob fills in one knob's range and start.
func (c channels) surveyKnob(ctx context.Context, i int, written engine.Point) error {
	v := &c.def.Problem.Space[i]
	x, back, err := c.readKnob(ctx, v)
	if err != nil {
		return err
	}
	hard := *v
	if knob := c.def.Knobs[v.Name]; knob.Relative != nil {
		*v, knob.Relative = knob.Relative.Around(hard, hard.Round(x)), nil
		c.def.Knobs[v.Name] = knob
	}
	start := v.Round(x)
	c.def.Problem.Start[i] = start
	switch {
	case !c.agrees(v, start, x):
		return misplaced(&hard, x)
	case v.Count() == 1 && hard.Count() != 1:
		return fmt.Errorf("%s stands at %s, where its relative range holds no other setting: give it a wider `relative: {delta: ...}`", v.Name, v.Text(x))
	case !c.agrees(v, start, back):
		return c.disagreement(v, start, back)
	case written != nil && !c.agrees(v, start, written[i]):
		c.def.Notices = append(c.def.Notices, fmt.Sprintf("%s starts from its present %s, not from the file's %s", v.Name, v.Text(start), v.Text(written[i])))
	}
	return nil
}

// readKnob reads a knob's own channel, and its read-back if that is another.
func (c channels) readKnob(ctx context.Context, v *engine.Variable) (x, back float64, err error) {
	x, err = c.setting(ctx, v, v.Name)
	if channel := c.def.Readback(v.Name); channel != v.Name {
		back, backErr := c.setting(ctx, v, channel)
		return x, back, errors.Join(err, backErr)
	}
	return x, x, err
}

// misplaced explains why a run cannot go on from x.
func misplaced(v *engine.Variable, x float64) error {
	if x < v.Low || x > v.High {
		return fmt.Errorf("%s stands at %s, outside its range of %s to %s: move it there yourself, or start a run with a wider domain", v.Name, v.Text(x), v.Text(v.Low), v.Text(v.High))
	}
	return fmt.Errorf("%s stands at %s, which is not one of its settings: move it to %s yourself, or start a run that allows this value", v.Name, v.Text(x), v.Text(v.Round(x)))
}

func (c channels) disagreement(v *engine.Variable, setting, back float64) error {
	text := fmt.Sprintf("%s is set to %s but reads back %s", v.Name, v.Text(setting), v.Text(back))
	if channel := c.def.Readback(v.Name); channel != v.Name {
		text += " on " + channel
	}
	if v.Labels == nil {
		text += fmt.Sprintf(" (tolerance %.3g)", c.def.Tolerance(v, setting))
	}
	return errors.New(text)
}

// checkConstant refuses a channel that does not have its constant's value. To set it would be a
// jump that no guard has checked.
func (c channels) checkConstant(ctx context.Context, name string) error {
	text, err := c.get(ctx, name)
	if err != nil {
		return fmt.Errorf("%w (a constant that set and get do not take as {%s} is a channel)", err, name)
	}
	want := engine.Text(c.def.Constants[name])
	a, isNumber := finite(want)
	if b, ok := finite(text); text == want || isNumber && ok && math.Abs(a-b) <= 1e-5*math.Abs(a) {
		return nil
	}
	return fmt.Errorf("the constant %s is %s on the machine, not %s: set it yourself, or correct the file", name, clip(text, maxReason), want)
}
