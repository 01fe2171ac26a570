package epics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// lock holds the fields by which a record refuses or ignores writes. Any may be nil. The alarm would
// not do: a disabled record raises it only once it has been written.
type lock struct {
	// disp bars writes from outside. The record is disabled while disa equals disv.
	disp, disa, disv *ca.Channel
}

// field names another field of a channel's record.
func field(channel, name string) string {
	record, _, _ := strings.Cut(channel, ".")
	return record + "." + name
}

func (p *Port) connectLocks(ctx context.Context, knobs []string) map[string]*lock {
	var names []string
	for _, knob := range knobs {
		if p.channels[knob].Info().Connected {
			names = append(names, field(knob, "DISP"), field(knob, "DISA"), field(knob, "DISV"), field(knob, "SDIS"))
		}
	}
	fields := p.connectOptional(ctx, names)
	// DISA is copied from the link in SDIS only as the record is processed, so the link's source is read instead.
	links := each(len(knobs), func(i int) string { return linkSource(p.text(ctx, fields[field(knobs[i], "SDIS")])) })
	sources := p.connectOptional(ctx, links)
	locks := map[string]*lock{}
	for i, knob := range knobs {
		locks[knob] = &lock{
			disp: fields[field(knob, "DISP")], disa: cmp.Or(sources[links[i]], fields[field(knob, "DISA")]), disv: fields[field(knob, "DISV")],
		}
	}
	return locks
}

// text reads a field that may be missing, and is empty if it cannot.
func (p *Port) text(ctx context.Context, ch *ca.Channel) string {
	if ch == nil {
		return ""
	}
	ctx, cancel := p.reading(ctx)
	defer cancel()
	raw, err := ch.Read(ctx)
	if err != nil {
		return ""
	}
	return decode(ch.Info(), raw).Text
}

// linkSource is the channel in a link such as "MODE.VAL NPP NMS". It is empty for a constant, and for a
// name so long that the end of the string may have cut it.
func linkSource(link string) string {
	source, _, whole := strings.Cut(link, " ")
	if !whole {
		return ""
	}
	return source
}

func (p *Port) Protected(ctx context.Context, names []string) []error {
	ctx, cancel := p.reading(ctx)
	defer cancel()
	return each(len(names), func(i int) error { return p.protection(ctx, names[i]) })
}

func (p *Port) protection(ctx context.Context, name string) error {
	info, l := p.channels[name].Info(), p.locks[name]
	var fault error
	number := func(ch *ca.Channel) float64 {
		if ch == nil || fault != nil {
			return math.NaN()
		}
		value, err := ch.Read(ctx)
		if err != nil {
			fault = p.fault(ch.Name(), ch.Info(), err)
			return math.NaN()
		}
		return math.Trunc(value.Number)
	}
	switch {
	case !info.Connected:
		return p.fault(name, info, ca.ErrDisconnected)
	case !info.Writable:
		return fmt.Errorf("%s is write-protected: the IOC grants this user on this host no write access", name)
	case math.Abs(number(l.disp)) > 0:
		return fmt.Errorf("%s is write-protected: its record has DISP set", name)
	case number(l.disa) == number(l.disv):
		return fmt.Errorf("%s is disabled, so a write would not reach the hardware: %s equals its DISV", name, l.disa.Name())
	}
	return fault
}
