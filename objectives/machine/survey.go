package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Survey reads every channel of a machine and sets none. It returns the problem as a run takes it:
// started at the present settings, and with relative ranges resolved. One that is resolved already is stretched,
// within its domain, to where its knob stands. The error lists all faults.
func Survey(ctx context.Context, def *objectives.Definition, port Port) (*objectives.Definition, error) {
	port = withMultiknobs(def, port, nil)
	resolved := *withOwnReadbacks(def, port)
	resolved.Problem.Space, resolved.Domains = slices.Clone(def.Problem.Space), maps.Clone(def.Domains)
	resolved.Problem.Start, resolved.Notices = make(engine.Point, len(def.Problem.Space)), slices.Clone(def.Notices)
	s := survey{knobs: knobs{&resolved, port}, written: def.Problem.Start}
	s.control, _ = port.(ControlSystem)
	faults := errors.Join(s.checkKnobs(ctx), checkConstants(ctx, def, port), s.checkReadings(ctx))
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if faults != nil {
		return nil, fmt.Errorf("the machine is not ready, and nothing was set:\n%w", faults)
	}
	if s.control != nil {
		resolved.Notices = append(resolved.Notices, s.control.Warnings(ctx)...)
	}
	resolved.Problem.Start = resolved.Problem.Space.Rest(resolved.Problem.Start)
	resolved.TieMultiknobs()
	return &resolved, nil
}

// survey completes its definition as it reads.
type survey struct {
	knobs
	control ControlSystem
	// written is the file's start, if it has one.
	written engine.Point
}

func (s survey) notice(format string, args ...any) {
	s.def.Notices = append(s.def.Notices, fmt.Sprintf(format, args...))
}

func (s survey) checkKnobs(ctx context.Context) error {
	set, back := s.read(ctx)
	protected := make([]error, len(set))
	if s.control != nil {
		protected = s.control.Protected(ctx, anySettings(s.def))
	}
	faults := make([]error, len(set))
	for i := range set {
		if s.variable(i).Count() == 1 {
			protected[i] = nil // It is never set.
		}
		faults[i] = cmp.Or(firstDisconnected(unreadable(set[i], back[i])), protected[i], s.adopt(i), unreadable(set[i], back[i]))
		if faults[i] == nil {
			faults[i] = errors.Join(s.place(i, set[i].x, back[i]), s.checkDriveLimits(i))
		}
	}
	return errors.Join(faults...)
}

// adopt takes a knob's unit from the control system, and its domain if the file has none. It refuses
// settings that the channel cannot hold.
func (s survey) adopt(i int) error {
	if s.control == nil {
		return nil
	}
	v := s.variable(i)
	channel := s.control.Describe(v.Name)
	if v.Unit != "" && channel.Unit != "" && v.Unit != channel.Unit {
		s.notice("%s is in %s on the machine, and in %s in the file: nothing is converted", v.Name, channel.Unit, v.Unit)
	}
	v.Unit = cmp.Or(channel.Unit, v.Unit)
	switch relative := s.def.Knobs[v.Name].Relative; {
	case relative == nil || v.High < objectives.Unbounded:
	case channel.Limited():
		v.Low, v.High = channel.Low, channel.High
	default:
		return fmt.Errorf("%s has no drive limits to bound its range: add `%[1]s: [LOW, HIGH]` under vrange_hard_limit", v.Name)
	}
	listed := len(v.Labels) + len(v.Levels)
	switch {
	case channel.States != nil && (v.Count() == 0 || v.Count() > len(channel.States) && listed == 0):
		return fmt.Errorf("%s has states, and no range: write {values: [%s]}", v.Name, strings.Join(channel.States, ", "))
	case channel.States != nil:
		listed = v.Count()
	case channel.Whole && v.Labels == nil && !v.Whole() && v.Count() != 1:
		return fmt.Errorf("%s holds whole numbers: give it `step: 1`, and whole bounds", v.Name)
	}
	for k := range listed {
		if err := s.control.Accepts(v.Name, v.Value(v.Setting(k))); err != nil {
			return err
		}
	}
	return nil
}

// place fills in the range and the start of a knob that is set to x.
func (s survey) place(i int, x float64, back position) error {
	v := s.variable(i)
	hard := *v
	if domain, resolved := s.def.Domains[v.Name]; resolved && !s.agrees(i, v.Round(x), x) {
		hard.Low, hard.High = domain[0], domain[1]
		v.Low, v.High = min(v.Low, hard.Round(x)), max(v.High, hard.Round(x))
	} else if s.def.Knobs[v.Name].Relative != nil {
		s.def.Centre(i, hard.Round(x))
	}
	start := v.Round(x)
	s.def.Problem.Start[i] = start
	switch {
	case !s.agrees(i, start, x):
		return misplaced(&hard, x)
	case v.Count() == 1 && hard.Count() != 1:
		return fmt.Errorf("%s stands at %s, where its relative range holds no other setting: give it a wider `relative: {delta: ...}`", v.Name, v.Text(x))
	case !s.agrees(i, start, back.x):
		return s.disagreement(i, start, back)
	case s.written != nil && !s.agrees(i, start, s.written[i]):
		s.notice("%s starts from its present %s, not from the file's %s", v.Name, v.Text(start), v.Text(s.written[i]))
	}
	return nil
}

// singlePrecision allows for limits that have passed through a float32, as Badger's often have.
const singlePrecision = 1e-7

// checkDriveLimits refuses settings that the control system would change without a word.
func (s survey) checkDriveLimits(i int) error {
	if s.control == nil {
		return nil
	}
	v := s.variable(i)
	drive := s.control.Describe(v.Name)
	slack := singlePrecision * max(math.Abs(drive.Low), math.Abs(drive.High))
	if !drive.Limited() || v.Labels != nil || v.Low >= drive.Low-slack && v.High <= drive.High+slack {
		return nil
	}
	outside := fmt.Sprintf("the range of %s, %s to %s, is outside its", v.Name, v.Text(v.Low), v.Text(v.High))
	limits := engine.Text(drive.Low) + " to " + engine.Text(drive.High)
	if drive.DisplayRange {
		s.notice("%s display range of %s; it has no drive limits", outside, limits)
		return nil
	}
	return fmt.Errorf("%s drive limits of %s: narrow its domain", outside, limits)
}

// checkConstants refuses a channel that does not have its constant's value. To set it would be a
// jump that no guard has checked.
func checkConstants(ctx context.Context, def *objectives.Definition, port Port) error {
	var faults []error
	names := def.HeldConstants()
	for i, value := range port.Get(ctx, names) {
		name := names[i]
		want := TextValue(engine.Text(def.Constants[name]))
		switch {
		case value.Err != nil && !def.Evaluator.Channels.EPICS:
			faults = append(faults, fmt.Errorf("%w (a constant that set and get do not take as {%s} is a channel)", value.Err, name))
		case value.Err != nil:
			faults = append(faults, fmt.Errorf("%w (each constant is a channel)", value.Err))
		case value.Text != want.Text && !(math.Abs(value.Number-want.Number) <= objectives.PrintedDigits*math.Abs(want.Number)):
			faults = append(faults, fmt.Errorf("the constant %s is %s on the machine, not %s: set it yourself, or correct the file", name, value.Text, want.Text))
		}
	}
	return errors.Join(faults...)
}

// checkReadings takes one reading of each channel. Of a machine that is not ready it asks only that
// they exist: the run will wait for it.
func (s survey) checkReadings(ctx context.Context) error {
	values := newReader(ctx, s.def, s.port, newWatch(s.def, s.port), &progress{}).next(ctx)
	waits := slices.ContainsFunc(s.def.Ready, func(c engine.Constraint) bool {
		value, known := valueOf(s.def, c.Name, nil, values)
		return known && (value.Err == nil || value.Alarm != "") && notReady(s.def, c.Name, value) != ""
	})
	var faults []error
	for _, name := range s.def.MeasuredNames() {
		switch value := values[name]; {
		case waits && (value.Alarm != "" || errors.Is(value.Err, errStale)):
		case errors.Is(value.Err, errStale):
			faults = append(faults, fmt.Errorf("%w. If it updates only on change, list it under `on_change`; if it is slow, raise `timeout`", value.Err))
		case value.List != nil:
			value, _ = valueOf(s.def, name, nil, values) // the problem may need one number of it
			faults = append(faults, value.Err)
		default:
			faults = append(faults, value.Err)
		}
	}
	return errors.Join(faults...)
}
