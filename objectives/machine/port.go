// Package machine moves, verifies and reads a machine whose knobs and readings have names. It reaches
// them through a Port: Commands here, or EPICS in the package below.
package machine

import (
	"context"
	"errors"
	"time"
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
	// Protected says, for each knob, why a write would have no effect now.
	Protected(ctx context.Context, names []string) []error
	// Watch has update called with each change of any channel, one call at a time. It is called once,
	// and update must not call the port.
	Watch(update func(name string, v Value))
	// Redirect sends settings that overtake a Put which has not completed.
	Redirect(settings []Setting)
}

// ErrDisconnected is wrapped by the error of a channel whose server is gone or does not answer.
var ErrDisconnected = errors.New("disconnected")

// Value is what a channel holds.
type Value struct {
	// Number is NaN unless the channel holds a finite number.
	Text   string
	Number float64
	// Err says why the value cannot be had or must not be used.
	Err error
	// Alarm, Stamp and Undefined come from a control system. Stamp is by the server's clock, so it
	// is compared only with the channel's other stamps. An Undefined value was never measured.
	Alarm     string
	Stamp     time.Time
	Undefined bool
}

// updates reports whether v is a later update than the one before. Some servers stamp nothing.
func (v Value) updates(before Value) bool {
	return !v.Stamp.Equal(before.Stamp) || v.Text != before.Text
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
}

// Description is what a control system says of a channel.
type Description struct {
	Connected, Readable, Writable bool
	Unit                          string
	// Low and High are a knob's drive limits. They are equal if it has none.
	Low, High float64
	// States lists the labels of a channel that takes no other values.
	States []string
	// Whole says that the channel holds whole numbers only.
	Whole bool
}

// Limited reports whether the channel has limits.
func (d Description) Limited() bool { return d.Low < d.High }
