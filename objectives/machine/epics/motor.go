package epics

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// axis names the fields of a motor record in one of its systems of coordinates. An empty name has no field.
type axis struct{ target, readback, low, high, lowSwitch, highSwitch string }

// axes goes by the field that is written: user, dial or raw coordinates. Which switch lies ahead is
// known only in the first.
var axes = map[string]axis{
	"VAL":  {"VAL", "RBV", "LLM", "HLM", "LLS", "HLS"},
	"DVAL": {target: "DVAL", readback: "DRBV", low: "DLLM", high: "DHLM"},
	"RVAL": {target: "RVAL", readback: "RRBV"},
}

// essential lists the fields without which a move could be neither judged nor stopped.
func (a axis) essential() []string {
	return []string{a.target, a.readback, "SET", "SPMG", "DMOV", "STOP"}
}

func (a axis) fields() []string {
	all := append(a.essential(), "IGSET", "OMSL", "RDBD", a.low, a.high, a.lowSwitch, a.highSwitch)
	return slices.DeleteFunc(all, func(name string) bool { return name == "" })
}

// spmgStates are the choices of SPMG. Only under Go does a motor follow every write: Move lasts for one.
var spmgStates = map[float64]string{0: "Stop", 1: "Pause", 2: "Move", 3: "Go"}

const (
	// motorPause is between two reads of DMOV.
	motorPause = 20 * time.Millisecond
	// startPatience is how long a motor has to lower DMOV, after which it is taken not to need a move.
	// A motor record does so at once, but a simulator may complete the write before it sets out.
	startPatience = time.Second
)

// motor is a knob that drives a motor record.
type motor struct {
	axis
	name    string
	channel *ca.Channel
	record  fields
	// first is the state when the port connected.
	first motorState
	// starts counts the falls of DMOV, and stops the writes to STOP. Either could pass between two reads.
	starts, stops atomic.Int64
}

// motorState is a motor record at one moment. Low and high are its soft limits, and equal if it has none.
type motorState struct {
	target, at, low, high, deadband float64
	spmg                            string
	calibrating, follows            bool
	moving, atLowEnd, atHighEnd     bool
}

func newMotor(ctx context.Context, channel *ca.Channel, record fields) *motor {
	m := &motor{axis: axes[fieldOf(channel.Name())], name: channel.Name(), channel: channel, record: record}
	m.first, _ = m.state(ctx) // The check before any write reports a fault.
	count(record.of(m.name, "DMOV"), 0, &m.starts)
	count(record.of(m.name, "STOP"), 1, &m.stops)
	return m
}

// count adds up the updates that bring a field to x. The field may be missing.
func count(ch *ca.Channel, x float64, updates *atomic.Int64) {
	if ch == nil {
		return
	}
	ch.Monitor(func(_ ca.Info, value ca.Value, err error) {
		if err == nil && value.Number == x {
			updates.Add(1)
		}
	})
}

func (m *motor) state(ctx context.Context) (motorState, error) {
	for _, name := range m.essential() {
		if m.record.of(m.name, name) == nil {
			return motorState{}, fmt.Errorf("%s is a motor record, but %s was not found: if a gateway lies between, it must pass the record's fields", m.name, field(m.name, name))
		}
	}
	f, err := m.record.numbers(ctx, m.name, m.fields()...)
	return motorState{
		target: f[m.target], at: f[m.readback], low: f[m.low], high: f[m.high], deadband: f["RDBD"], spmg: spmgStates[f["SPMG"]],
		calibrating: isSet(f["SET"]) && !isSet(f["IGSET"]), follows: isSet(f["OMSL"]),
		moving: f["DMOV"] == 0, atLowEnd: isSet(f[m.lowSwitch]), atHighEnd: isSet(f[m.highSwitch]),
	}, err
}

// roundoff allows for a position that the record has converted to dial coordinates and back.
const roundoff = 1e-9

// near reports whether the record itself would take two positions for the same.
func (s motorState) near(a, b float64) bool {
	gap := math.Abs(a - b)
	return gap <= s.deadband || gap <= roundoff*max(math.Abs(b), 1)
}

// switchAhead names the limit switch that bars the way to x, or is empty.
func (s motorState) switchAhead(x float64) string {
	switch {
	case s.atHighEnd && x > s.at:
		return "high limit switch (HLS)"
	case s.atLowEnd && x < s.at:
		return "low limit switch (LLS)"
	}
	return ""
}

// obstacle says why a write of x would not take the motor there. With NaN it asks of any write.
func (m *motor) obstacle(ctx context.Context, x float64) error {
	s, err := m.state(ctx)
	switch {
	case err != nil:
		return err
	case s.calibrating:
		return fmt.Errorf("%s has SET = Set, so a write would redefine its position and move nothing: put %s back to Use", m.name, field(m.name, "SET"))
	case s.spmg != "Go":
		return fmt.Errorf("%s has SPMG = %s, so the motor would not follow each write: put %s to Go", m.name, s.spmg, field(m.name, "SPMG"))
	case s.follows:
		return fmt.Errorf("%s has OMSL = closed_loop, so the motor follows its DOL and not a write: put %s to supervisory", m.name, field(m.name, "OMSL"))
	case s.moving:
		return fmt.Errorf("%s is still moving (DMOV is 0): wait for it, or stop it", m.name)
	case s.low > s.high:
		return fmt.Errorf("%s cannot move, since its soft limit %s lies above %s: correct them", m.name, m.low, m.high)
	case s.low < s.high && (x < s.low || x > s.high):
		return fmt.Errorf("%s cannot go to %s, outside its soft limits of %s to %s: widen %s and %s, or narrow its range", m.name, brief(x), brief(s.low), brief(s.high), m.low, m.high)
	case s.switchAhead(x) != "":
		return fmt.Errorf("%s cannot go to %s, since it is on its %s at %s: narrow its range", m.name, brief(x), s.switchAhead(x), brief(s.at))
	}
	return nil
}

// move writes x, and returns once the motor is at rest. If ctx ends first, it tells the motor to stop,
// and does not wait for that. Stopped is true then, and if the motor has given up on the way.
func (m *motor) move(ctx context.Context, x float64) (stopped bool, err error) {
	stops := m.stops.Load()
	s, err := m.travel(ctx, x)
	switch told := m.stops.Load() != stops; {
	case err != nil && ctx.Err() != nil:
		_ = m.record.of(m.name, "STOP").Send(1.0) // The read-back shows whether it has.
		return true, err
	case err != nil || s.near(s.at, x) && !told:
		return false, err
	case s.switchAhead(x) != "":
		return true, fmt.Errorf("the motor has run into its %s at %s", s.switchAhead(x), brief(s.at))
	case s.spmg != "Go":
		return true, fmt.Errorf("the motor was stopped at %s with SPMG = %s", brief(s.at), s.spmg)
	case told:
		return true, fmt.Errorf("the motor was stopped at %s: someone wrote to %s", brief(s.at), field(m.name, "STOP"))
	case !s.near(s.target, x):
		return true, fmt.Errorf("the motor stands at %s, and is set to %s: someone has sent it there, or its record refused the move (LVIO)", brief(s.at), brief(s.target))
	}
	return false, nil // The knob's tolerance decides on a miss.
}

// travel writes x, and returns the state in which the motor has come to rest.
func (m *motor) travel(ctx context.Context, x float64) (motorState, error) {
	starts := m.starts.Load()
	if err := m.channel.Write(ctx, x); err != nil {
		return motorState{}, err
	}
	for began := time.Now(); m.starts.Load() == starts && time.Since(began) < startPatience && ctx.Err() == nil; {
		time.Sleep(motorPause)
	}
	if err := m.rest(ctx); err != nil {
		return motorState{}, err
	}
	return m.state(ctx)
}

// rest returns once DMOV says that the motor is done, with its retries and its backlash.
func (m *motor) rest(ctx context.Context) error {
	for {
		f, err := m.record.numbers(ctx, m.name, "DMOV")
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case err != nil || f["DMOV"] != 0:
			return err
		}
		time.Sleep(motorPause)
	}
}

// progress says how a move to x stands.
func (m *motor) progress(ctx context.Context, x float64) string {
	s, err := m.state(ctx)
	switch {
	case err != nil:
		return err.Error()
	case s.spmg != "Go":
		return fmt.Sprintf("%s is held by SPMG = %s at %s, on its way to %s", m.name, s.spmg, brief(s.at), brief(x))
	}
	return fmt.Sprintf("%s is at %s, on its way to %s", m.name, brief(s.at), brief(x))
}

// numberOf is NaN for a setting that is no number.
func numberOf(s machine.Setting) float64 { return machine.TextValue(engine.Text(s.Value)).Number }
