// Package machine moves, verifies and reads a machine whose knobs and readings have names. It reaches
// them through a Port: Commands here, or EPICS in the package below.
package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/objectives"
)

// Port sets and reads channels. Its errors name their channel.
type Port interface {
	// Get returns a value for each name.
	Get(ctx context.Context, names []string) []Value
	// Put returns an outcome for each setting, once all have completed or ctx has ended.
	Put(ctx context.Context, settings []Setting) []Outcome
	Close()
}

// ControlSystem is a port whose channels update by themselves, and say more than their values.
type ControlSystem interface {
	Port
	// Describe returns what is known of a channel without asking.
	Describe(name string) Description
	// Accepts says why a channel could not hold a value, without writing it.
	Accepts(name string, value any) error
	// Warnings says what is amiss with the channels, and yet lets them be used.
	Warnings(ctx context.Context) []string
	// Protected says, for each setting, why its write would not take the knob there now. A Value of nil
	// asks of any write.
	Protected(ctx context.Context, settings []Setting) []error
	// Watch has update called with each change of any channel, one call at a time. It is called once,
	// and update must not call the port.
	Watch(update func(name string, v Value))
	// Unfinished says how each write stands that has not completed. It may be called during a Put.
	Unfinished(ctx context.Context) []string
	// Redirect sends settings that overtake a Put which was broken off.
	Redirect(ctx context.Context, settings []Setting)
	// AwaitRest waits for the motors that such a Put has told to stop.
	AwaitRest(ctx context.Context)
}

// withOwnReadbacks gives each knob for which the file names no read-back the one that the control
// system knows, if any. It leaves def as it is.
func withOwnReadbacks(def *objectives.Definition, port Port) *objectives.Definition {
	completed := *def
	completed.Knobs = map[string]objectives.Knob{}
	maps.Copy(completed.Knobs, def.Knobs)
	control, ok := port.(ControlSystem)
	for _, name := range def.RealKnobs().Names() {
		if knob := def.Knobs[name]; ok && def.Readback(name) == name && control.Describe(name).Readback != "" {
			knob.Readback = control.Describe(name).Readback
			completed.Knobs[name] = knob
		}
	}
	return &completed
}

// anySettings asks Protected of every knob.
func anySettings(def *objectives.Definition) (settings []Setting) {
	for _, name := range def.Problem.Space.Names() {
		settings = append(settings, Setting{Name: name})
	}
	return settings
}

// ErrDisconnected is wrapped by the error of a channel whose server is gone or does not answer.
var ErrDisconnected = errors.New("disconnected")

// Value is what a channel holds.
type Value struct {
	// Number is NaN unless the channel holds a finite number.
	Text   string
	Number float64
	// List is nil unless it holds several numbers. Text then only sums them up.
	List objectives.List
	// Err says why the value cannot be had or must not be used.
	Err error
	// Alarm, Stamp and Undefined come from a control system. Stamp is by the server's clock, so it
	// is compared only with the channel's other stamps. An Undefined value was never measured.
	Alarm     string
	Stamp     time.Time
	Undefined bool
}

// ListValue is the value of a channel that holds several numbers.
func ListValue(name string, list objectives.List) Value {
	return Value{Text: fmt.Sprintf("a list of %d numbers", len(list)), Number: math.NaN(), List: list, Err: objectives.CheckLength(name, len(list))}
}

// updates reports whether v is a later update than the one before. Some servers stamp nothing.
func (v Value) updates(before Value) bool {
	return !v.Stamp.Equal(before.Stamp) || v.Text != before.Text ||
		!slices.EqualFunc(v.List, before.List, func(a, b float64) bool { return cmp.Compare(a, b) == 0 })
}

// Setting is a knob's value as engine.Variable.Value gives it.
type Setting struct {
	Name  string
	Value any
}

// Outcome is what became of a setting. With neither Done nor Err, it was not sent.
type Outcome struct {
	Done bool
	Err  error
	// Said is what the machine printed: some programs print a refusal and exit with 0.
	Said string
	// Stopped says, beside an Err, that the knob has ended its move somewhere on the way.
	Stopped bool
}

// Description is what a control system says of a channel.
type Description struct {
	Connected, Readable, Writable bool
	Unit                          string
	// Low and High are a knob's drive limits. They are equal if it has none. DisplayRange says that
	// they are only for display, and bind no write.
	Low, High    float64
	DisplayRange bool
	// Readback is the channel that tells where a knob really is, if its record has one.
	Readback string
	// States lists the labels of a channel that takes no other values.
	States []string
	// Whole says that the channel holds whole numbers only.
	Whole bool
}

// Limited reports whether the channel has limits.
func (d Description) Limited() bool { return d.Low < d.High }
