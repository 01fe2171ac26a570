package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// knobs reads a machine's knobs and judges where they stand. It has no state.
type knobs struct {
	def  *objectives.Definition
	port Port
}

// position is where one channel says that a knob is.
type position struct {
	x   float64
	err error
}

func (k knobs) variable(i int) *engine.Variable { return &k.def.Problem.Space[i] }

func (k knobs) active(i int, x engine.Point) bool { return k.def.Problem.Space.Active(i, x) }

// hasReadback reports whether a knob has a channel that tells where it is, beside that of its set point.
func (k knobs) hasReadback(i int) bool {
	return k.def.Readback(k.variable(i).Name) != k.variable(i).Name
}

// all lists the knobs' indices.
func (k knobs) all() []int {
	indices := make([]int, len(k.def.Problem.Space))
	for i := range indices {
		indices[i] = i
	}
	return indices
}

func (k knobs) readbackNames(indices []int) []string {
	names := make([]string, len(indices))
	for n, i := range indices {
		names[n] = k.def.Readback(k.variable(i).Name)
	}
	return names
}

// readBack updates the given entries of back.
func (k knobs) readBack(ctx context.Context, indices []int, back []position) {
	names := k.readbackNames(indices)
	for n, value := range k.port.Get(ctx, names) {
		back[indices[n]] = positionOf(k.variable(indices[n]), names[n], value)
	}
}

// read returns every knob's own channel and its read-back, which may be the same.
func (k knobs) read(ctx context.Context) (set, back []position) {
	names := k.def.Problem.Space.Names()
	var separate []int
	for i, value := range k.port.Get(ctx, names) {
		set = append(set, positionOf(k.variable(i), names[i], value))
		if k.hasReadback(i) {
			separate = append(separate, i)
		}
	}
	back = slices.Clone(set)
	k.readBack(ctx, separate, back)
	return set, back
}

func positionOf(v *engine.Variable, channel string, value Value) position {
	if v.Labels == nil || value.Err != nil {
		x, err := number(channel, value)
		return position{x, err}
	}
	x, err := v.Parse(value.Text)
	if err != nil && engine.Finite(value.Number) && engine.Finite(TextValue(value.Text).Number) {
		x, err = v.Parse(value.Number) // the label 2, read back as 2.0
	}
	return position{x, err}
}

func number(channel string, value Value) (float64, error) {
	if value.Err == nil && !engine.Finite(value.Number) {
		return 0, fmt.Errorf("cannot read %s: it holds %q, not one finite number", channel, value.Text)
	}
	return value.Number, value.Err
}

// unreadable joins the errors of a knob's two channels, each once.
func unreadable(set, back position) error {
	if set.err == back.err {
		return set.err
	}
	return errors.Join(set.err, back.err)
}

// agrees reports whether a knob that reads as x is at the setting, within its tolerance.
func (k knobs) agrees(i int, setting, x float64) bool {
	return math.Abs(x-setting) <= k.def.Tolerance(k.variable(i), setting)+1e-14*math.Abs(setting)
}

// sameDigits reports whether x is the setting, but for the digits lost in printing it.
func sameDigits(setting, x float64) bool {
	return math.Abs(x-setting) <= objectives.PrintedDigits*math.Abs(setting)
}

// brief writes a setting for a message, with digits to spare beyond its tolerance.
func (k knobs) brief(i int, x float64) string {
	if v := k.variable(i); v.Labels == nil && !v.Whole() {
		return engine.Rounded(x, k.def.Tolerance(v, x)/10)
	}
	return k.variable(i).Text(x)
}

// astray lists the active knobs that are not known to be at x.
func (k knobs) astray(x engine.Point, back []position) []int {
	return slices.DeleteFunc(k.all(), func(i int) bool {
		return !k.active(i, x) || back[i].err == nil && k.agrees(i, x[i], back[i].x)
	})
}

// disagreement says why a knob is not known to be at its setting.
func (k knobs) disagreement(i int, setting float64, back position) error {
	if back.err != nil {
		return back.err
	}
	v := k.variable(i)
	text := fmt.Sprintf("%s is set to %s but reads back %s", v.Name, k.brief(i, setting), k.brief(i, back.x))
	if channel := k.def.Readback(v.Name); channel != v.Name {
		text += " on " + channel
	}
	if v.Labels == nil {
		text += fmt.Sprintf(" (tolerance %.3g)", k.def.Tolerance(v, setting))
	}
	return errors.New(text)
}

// misplaced explains why a run cannot go on from x.
func misplaced(v *engine.Variable, x float64) error {
	if x < v.Low || x > v.High {
		return fmt.Errorf("%s stands at %s, outside its range of %s to %s: move it there yourself, or give it a wider domain (`vernier amend` does so for a run that has begun)", v.Name, v.Text(x), v.Text(v.Low), v.Text(v.High))
	}
	return fmt.Errorf("%s stands at %s, which is not one of its settings: move it to %s yourself, or start a run that allows this value", v.Name, v.Text(x), v.Text(v.Round(x)))
}

// inspection is how the knobs stand against where the run takes them to be.
type inspection struct {
	standing engine.Point
	// set holds what the knobs' own channels say.
	set []position
	// A knob is unsettled if it cannot be read or disagrees with its read-back, and misplaced if it is
	// set to what the problem does not allow.
	unsettled, misplaced, moved []error
}

// inspect comes before each measurement: anyone may have moved the knobs since the last one, and a
// move from elsewhere could break max_step.
func (k knobs) inspect(ctx context.Context, at engine.Point) inspection {
	set, back := k.read(ctx)
	found := inspection{standing: slices.Clone(at), set: set}
	for i := range at {
		v, x, b := k.variable(i), set[i].x, back[i].x
		switch err := unreadable(set[i], back[i]); {
		case !k.active(i, at):
		case err != nil:
			found.unsettled = append(found.unsettled, err)
		case !k.agrees(i, v.Round(x), x):
			found.standing[i], found.misplaced = b, append(found.misplaced, misplaced(v, x))
		case !k.agrees(i, x, b) && !(k.agrees(i, at[i], x) && k.agrees(i, at[i], b)):
			found.standing[i], found.unsettled = b, append(found.unsettled, k.disagreement(i, x, back[i]))
		case !k.agrees(i, at[i], x):
			err := fmt.Errorf("%s has moved from %s to %s since it was last read", v.Name, k.brief(i, at[i]), k.brief(i, x))
			found.standing[i], found.moved = x, append(found.moved, err)
		}
	}
	return found
}

// account works out where a move left the knobs, and tells it in words. A knob that cannot be read
// is taken to be where it was last set.
func (k knobs) account(from, to, lastSet engine.Point, back []position) (engine.Point, string) {
	standing := slices.Clone(lastSet)
	var moved, stayed, unknown []string
	for i := range from {
		v := k.variable(i)
		if back[i].err != nil {
			unknown = append(unknown, fmt.Sprintf("%s (last set to %s)", v.Name, k.brief(i, standing[i])))
			continue
		}
		candidates := []float64{lastSet[i], from[i], to[i], back[i].x}
		standing[i] = candidates[slices.IndexFunc(candidates, func(setting float64) bool { return setting == back[i].x || k.agrees(i, setting, back[i].x) })]
		if !k.active(i, to) {
			continue
		}
		if standing[i] == from[i] {
			stayed = append(stayed, fmt.Sprintf("%s (at %s)", v.Name, k.brief(i, from[i])))
		} else {
			moved = append(moved, fmt.Sprintf("%s (%s to %s)", v.Name, k.brief(i, from[i]), k.brief(i, standing[i])))
		}
	}
	text := fmt.Sprintf("Moved: %s. Not moved: %s", cmp.Or(strings.Join(moved, ", "), "none"), cmp.Or(strings.Join(stayed, ", "), "none"))
	if unknown != nil {
		text += ". Could not be read: " + strings.Join(unknown, ", ")
	}
	return standing, text
}

// sentence puts errors on one line. It is empty if all are nil.
func sentence(errs ...error) string {
	if err := errors.Join(errs...); err != nil {
		return strings.ReplaceAll(err.Error(), "\n", "; ")
	}
	return ""
}

// firstDisconnected stands for all the channels of a server that is gone. It is nil if there are none.
func firstDisconnected(errs ...error) error {
	for _, err := range errs {
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			err = firstDisconnected(joined.Unwrap()...)
		}
		if errors.Is(err, ErrDisconnected) {
			return err
		}
	}
	return nil
}
