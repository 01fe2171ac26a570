// Package epics is the port of a machine whose channels are EPICS process variables.
package epics

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

const (
	// connectPatience is how long channels are searched for at first. The search then goes on in the background.
	connectPatience = 5 * time.Second
	// fieldPatience is how much longer a record's other fields get. A gateway answers only a second
	// search, and a server that is no IOC has no fields.
	fieldPatience = time.Second
)

// Port is a machine.ControlSystem. Its channels are fixed when it connects.
type Port struct {
	client *ca.Client
	config ca.Config
	// timeout bounds a write, unless it is 0, and patience a read.
	timeout, patience time.Duration
	channels          map[string]*ca.Channel
	// locks holds, by knob, the fields that can keep a write from having effect.
	locks map[string]*lock
}

// Connect connects all the channels of a problem at once. One that is not found is no error here,
// but in every use of it.
func Connect(ctx context.Context, def *objectives.Definition, getenv func(name string) string) (*Port, error) {
	p, err := connect(ctx, def.ChannelNames(), getenv)
	if err != nil {
		return nil, err
	}
	p.timeout, p.patience = def.Evaluator.Timeout, def.Patience()
	p.locks = p.connectLocks(ctx, def.Problem.Space.Names())
	return p, nil
}

func connect(ctx context.Context, names []string, getenv func(name string) string) (*Port, error) {
	config, err := ca.Configure(getenv)
	if err != nil {
		return nil, err
	}
	client, err := ca.New(config)
	if err != nil {
		return nil, err
	}
	p := &Port{client: client, config: config, patience: connectPatience, channels: map[string]*ca.Channel{}}
	for _, name := range names {
		if p.channels[name], err = client.Open(name); err != nil {
			client.Close()
			return nil, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, connectPatience)
	defer cancel()
	for _, ch := range p.channels {
		ch.Await(ctx)
	}
	return p, nil
}

// connectOptional returns those of the channels that exist, and stops looking for the others.
func (p *Port) connectOptional(ctx context.Context, names []string) map[string]*ca.Channel {
	found := map[string]*ca.Channel{}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		if ch, err := p.client.Open(name); err == nil {
			found[name] = ch
		}
	}
	ctx, cancel := context.WithTimeout(ctx, fieldPatience)
	defer cancel()
	for name, ch := range found {
		if !ch.Await(ctx) {
			ch.Close()
			delete(found, name)
		}
	}
	return found
}

func (p *Port) Close() { p.client.Close() }

// each calls do for every index at once, so that all requests share their round trips.
func each[T any](n int, do func(i int) T) []T {
	results := make([]T, n)
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() { results[i] = do(i) })
	}
	running.Wait()
	return results
}

// reading bounds reads. A server that does not answer is as good as gone.
func (p *Port) reading(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, p.patience, silence(p.patience))
}

type silence time.Duration

func (s silence) Error() string {
	return fmt.Sprintf("its IOC has not answered in %s", time.Duration(s))
}
func (silence) Unwrap() error { return machine.ErrDisconnected }

// fault names the channel in an error of the client's.
func (p *Port) fault(name string, info ca.Info, err error) error {
	switch {
	case !errors.Is(err, ca.ErrDisconnected):
		return fmt.Errorf("cannot read %s: %w", name, err)
	case !info.Server.IsValid():
		return fmt.Errorf("%s is %w: no IOC has answered a search at %s, so check the name and EPICS_CA_ADDR_LIST", name, machine.ErrDisconnected, p.config)
	}
	return fmt.Errorf("%s is %w", name, machine.ErrDisconnected)
}

func (p *Port) Get(ctx context.Context, names []string) []machine.Value {
	ctx, cancel := p.reading(ctx)
	defer cancel()
	return each(len(names), func(i int) machine.Value {
		ch := p.channels[names[i]]
		value, err := ch.Read(ctx)
		return p.convert(names[i], ch.Info(), value, err)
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
	return each(len(settings), func(i int) machine.Outcome {
		name, ch := settings[i].Name, p.channels[settings[i].Name]
		value, err := encode(name, ch.Info(), settings[i].Value)
		if err == nil {
			err = ch.Write(ctx, value)
		}
		switch {
		case errors.Is(err, ca.ErrDisconnected):
			err = p.fault(name, ch.Info(), err)
		case err != nil:
			err = fmt.Errorf("cannot set %s to %s: %w", name, engine.Text(settings[i].Value), err)
		}
		return machine.Outcome{Done: err == nil, Err: err}
	})
}

// Redirect leaves it to the read-backs to show a setting that was not taken.
func (p *Port) Redirect(settings []machine.Setting) {
	for _, s := range settings {
		ch := p.channels[s.Name]
		if value, err := encode(s.Name, ch.Info(), s.Value); err == nil {
			_ = ch.Send(value)
		}
	}
}

func (p *Port) Accepts(name string, value any) error {
	_, err := encode(name, p.channels[name].Info(), value)
	return err
}

func (p *Port) Describe(name string) machine.Description {
	info := p.channels[name].Info()
	d := machine.Description{
		Connected: info.Connected, Readable: info.Readable, Writable: info.Writable, Unit: info.Units,
		States: labels(info), Whole: info.Type.Whole(),
	}
	// A field without limits reports the range of its type, which for a double is ±1e300.
	if info.Low < info.High && info.High < objectives.Unbounded {
		d.Low, d.High = info.Low, info.High
	}
	return d
}
