// Package epics is the port of a machine whose channels are EPICS process variables.
package epics

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// Port is a machine.ControlSystem. Its channels are fixed when it connects.
type Port struct {
	*network
	channels map[string]*ca.Channel
	records  map[string]record
	fields   fields
	// timeout bounds a write, unless it is 0.
	timeout time.Duration
	// mustBeReal lists the channels that are at fault while their record is in simulation mode.
	mustBeReal []string
	// writing holds each machine.Setting whose write is under way, by its name.
	writing sync.Map
}

// Connect connects all the channels of a problem at once. One that is not found is no error here,
// but in every use of it.
func Connect(ctx context.Context, def *objectives.Definition, getenv func(name string) string) (*Port, error) {
	p, err := connect(ctx, def.ChannelNames(), getenv, def.Patience())
	if err != nil {
		return nil, err
	}
	p.timeout = def.Evaluator.Timeout
	if def.Problem.Safe && !def.Evaluator.Channels.AllowSimulation {
		p.mustBeReal = safetyRestsOn(def)
	}
	p.connectRecords(ctx, def.ChannelNames(), def.RealKnobs().Names())
	return p, nil
}

// safetyRestsOn lists the channels that say where the machine is, and whether it is within its limits.
func safetyRestsOn(def *objectives.Definition) (names []string) {
	for _, knob := range def.RealKnobs().Names() {
		names = append(names, knob, def.Readback(knob))
	}
	for _, c := range def.Problem.Constraints {
		names = append(names, def.Sources(c.Name)...)
	}
	return names
}

func connect(ctx context.Context, names []string, getenv func(name string) string, patience time.Duration) (*Port, error) {
	n, err := newNetwork(getenv, patience)
	if err != nil {
		return nil, err
	}
	p := &Port{network: n, records: map[string]record{}, fields: fields{n, map[string]*ca.Channel{}}}
	if p.channels, err = n.connectAll(ctx, names); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (p *Port) Close() { p.client.Close() }

func (p *Port) Get(ctx context.Context, names []string) []machine.Value {
	ctx, cancel := p.reading(ctx)
	defer cancel()
	return each(len(names), func(i int) machine.Value {
		name, ch := names[i], p.channels[names[i]]
		raw, err := ch.Read(ctx)
		value := p.convert(name, ch.Info(), raw, err)
		if value.Err == nil && slices.Contains(p.mustBeReal, name) {
			var simulated bool
			if simulated, value.Err = p.simulates(ctx, name); simulated || raw.Condition == ca.Simulated {
				value.Err = fmt.Errorf("%s is in simulation mode (SIMM), so a safe run cannot rely on it: end that, or add `allow_simulation: true` under `epics`", name)
			}
		}
		return value
	})
}

func (p *Port) Watch(update func(name string, v machine.Value)) {
	for name, ch := range p.channels {
		ch.Monitor(func(info ca.Info, value ca.Value, err error) { update(name, p.convert(name, info, value, err)) })
	}
}

// Put writes all settings at once, with completion.
func (p *Port) Put(ctx context.Context, settings []machine.Setting) []machine.Outcome {
	if p.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, p.timeout, fmt.Errorf("the write has not completed in %s", p.timeout))
		defer cancel()
	}
	return each(len(settings), func(i int) machine.Outcome { return p.write(ctx, settings[i]) })
}

func (p *Port) write(ctx context.Context, s machine.Setting) (outcome machine.Outcome) {
	p.writing.Store(s.Name, s)
	defer p.writing.Delete(s.Name)
	ch := p.channels[s.Name]
	value, err := encode(s.Name, ch.Info(), s.Value)
	switch motor := p.records[s.Name].motor; {
	case err != nil:
	case motor != nil:
		outcome.Stopped, err = motor.move(ctx, numberOf(s))
	default:
		err = ch.Write(ctx, value)
	}
	switch {
	case err == nil:
		outcome.Done = true
	case errors.Is(err, ca.ErrDisconnected):
		outcome.Err = p.fault(s.Name, ch.Info(), err)
	default:
		outcome.Err = fmt.Errorf("cannot set %s to %s: %w", s.Name, brief(s.Value), err)
	}
	return outcome
}

func (p *Port) Unfinished(ctx context.Context) (writes []string) {
	for _, value := range p.writing.Range {
		s := value.(machine.Setting)
		if motor := p.records[s.Name].motor; motor != nil {
			writes = append(writes, motor.progress(ctx, numberOf(s)))
		} else {
			writes = append(writes, fmt.Sprintf("%s has not completed the write of %s", s.Name, brief(s.Value)))
		}
	}
	slices.Sort(writes)
	return writes
}

// Redirect leaves it to the read-backs to show a setting that was not taken. No other knob waits for
// a motor, which must first come to rest.
func (p *Port) Redirect(ctx context.Context, settings []machine.Setting) {
	ctx, cancel := p.reading(ctx)
	defer cancel()
	each(len(settings), func(i int) error {
		s, ch := settings[i], p.channels[settings[i].Name]
		value, err := encode(s.Name, ch.Info(), s.Value)
		switch motor := p.records[s.Name].motor; {
		case err != nil:
		case motor == nil:
			err = ch.Send(value)
		case motor.rest(ctx) == nil && p.protection(ctx, s) == nil:
			err = p.write(ctx, s).Err
		}
		return err
	})
}

func (p *Port) AwaitRest(ctx context.Context) {
	ctx, cancel := p.reading(ctx)
	defer cancel()
	for _, r := range p.records {
		if r.motor != nil {
			_ = r.motor.rest(ctx) // The read-back says what is wrong.
		}
	}
}

func (p *Port) Accepts(name string, value any) error {
	_, err := encode(name, p.channels[name].Info(), value)
	return err
}

func (p *Port) Describe(name string) machine.Description {
	info, r := p.channels[name].Info(), p.records[name]
	d := machine.Description{
		Connected: info.Connected, Readable: info.Readable, Writable: info.Writable, Unit: info.Units,
		States: labels(info), Whole: info.Type.Whole(), DisplayRange: r.displayRange,
	}
	// Channel Access has no type of 64 whole bits, and serves these as doubles.
	d.Whole = d.Whole || fieldOf(name) == "VAL" && (r.kind == "int64out" || r.kind == "int64in")
	low, high := info.Low, info.High
	if m := r.motor; m != nil && p.channels[field(name, m.readback)] != nil {
		d.Readback, low, high = field(name, m.readback), m.first.low, m.first.high
	}
	// A field without limits reports the range of its type, which for a double is ±1e300.
	if low < high && high < objectives.Unbounded {
		d.Low, d.High = low, high
	}
	return d
}

func (p *Port) Warnings(ctx context.Context) []string {
	warnings, names := p.warnings(p.channels), slices.Sorted(maps.Keys(p.channels))
	for i, simulated := range each(len(names), func(i int) bool {
		simulated, _ := p.simulates(ctx, names[i]) // A read of the channel reports a fault.
		return simulated
	}) {
		if simulated {
			warnings = append(warnings, names[i]+" is in simulation mode (SIMM): it is not connected to the hardware")
		}
	}
	return warnings
}
