package machine

import (
	"context"
	"slices"
	"sync"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// withMultiknobs gives a port a channel for each multiknob, which exists only here and holds what it was last set to.
// They begin at a setting, or with nil at 0.
func withMultiknobs(def *objectives.Definition, port Port, at engine.Point) Port {
	if def.Multiknobs == nil {
		return port
	}
	virtual := &virtualPort{Port: port}
	for _, m := range def.Multiknobs {
		x := 0.0
		if at != nil {
			x = at[m.Knob]
		}
		virtual.values.Store(def.Problem.Space[m.Knob].Name, x)
	}
	if control, ok := port.(ControlSystem); ok {
		return virtualControl{control, virtual}
	}
	return virtual
}

type virtualPort struct {
	Port
	// values holds each multiknob's setting, by name.
	values sync.Map
}

func (p *virtualPort) has(name string) bool {
	_, virtual := p.values.Load(name)
	return virtual
}

// passOn asks about the real items among some, and takes the answers for the multiknobs from own.
func passOn[Item, Answer any](items []Item, isVirtual func(Item) bool, real func([]Item) []Answer, own func(Item) Answer) []Answer {
	answers := real(slices.DeleteFunc(slices.Clone(items), isVirtual))
	for i, item := range items {
		if isVirtual(item) {
			answers = slices.Insert(answers, i, own(item))
		}
	}
	return answers
}

func (p *virtualPort) sets(s Setting) bool { return p.has(s.Name) }

func (p *virtualPort) Get(ctx context.Context, names []string) []Value {
	return passOn(names, p.has, func(names []string) []Value { return p.Port.Get(ctx, names) }, func(name string) Value {
		x, _ := p.values.Load(name)
		return TextValue(engine.Text(x))
	})
}

// Put moves the multiknobs only if every real knob has taken its setting.
func (p *virtualPort) Put(ctx context.Context, settings []Setting) []Outcome {
	done := false
	real := func(settings []Setting) []Outcome {
		outcomes := p.Port.Put(ctx, settings)
		done = !slices.ContainsFunc(outcomes, func(o Outcome) bool { return !o.Done })
		return outcomes
	}
	return passOn(settings, p.sets, real, func(s Setting) Outcome {
		if done {
			p.values.Store(s.Name, s.Value)
		}
		return Outcome{Done: done}
	})
}

type virtualControl struct {
	ControlSystem
	virtual *virtualPort
}

func (c virtualControl) Get(ctx context.Context, names []string) []Value {
	return c.virtual.Get(ctx, names)
}

func (c virtualControl) Put(ctx context.Context, settings []Setting) []Outcome {
	return c.virtual.Put(ctx, settings)
}

func (c virtualControl) Describe(name string) Description {
	if c.virtual.has(name) {
		return Description{Connected: true, Readable: true, Writable: true}
	}
	return c.ControlSystem.Describe(name)
}

func (c virtualControl) Protected(ctx context.Context, settings []Setting) []error {
	real := func(settings []Setting) []error { return c.ControlSystem.Protected(ctx, settings) }
	return passOn(settings, c.virtual.sets, real, func(Setting) error { return nil })
}

func (c virtualControl) Redirect(ctx context.Context, settings []Setting) {
	for _, s := range settings {
		if c.virtual.sets(s) {
			c.virtual.values.Store(s.Name, s.Value)
		}
	}
	c.ControlSystem.Redirect(ctx, slices.DeleteFunc(slices.Clone(settings), c.virtual.sets))
}
