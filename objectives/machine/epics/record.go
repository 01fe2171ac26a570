package epics

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/machine/internal/ca"
)

// record is what a channel's record said of itself when the port connected. It is empty for a channel
// of a server that is no IOC. A channel whose server was away then has none.
type record struct {
	kind string
	// displayRange says that the channel's control limits are LOPR and HOPR, which bind no write.
	displayRange bool
	// motor is nil unless the channel is a knob that drives one.
	motor *motor
}

// neverSimulated lists common record types that have no SIMM. It only spares the search for one.
var neverSimulated = []string{"calc", "calcout", "sub", "aSub", "sel", "subArray", "compress", "dfanout", "motor", "scalcout", "transform"}

// lockFields can keep a write from having effect. DISP bars writes from outside, and a record is
// disabled while DISA equals DISV. The alarm would not do: it is raised only after the write.
var lockFields = []string{"DISP", "DISA", "DISV"}

// connectRecords asks each record for its type, and then for the fields that matter in that type.
func (p *Port) connectRecords(ctx context.Context, names, knobs []string) {
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !p.channels[name].Info().Connected })
	p.fields.connect(ctx, names, func(name string) []string {
		if slices.Contains(knobs, name) {
			return append([]string{"RTYP", "SDIS"}, lockFields...)
		}
		return []string{"RTYP"}
	})
	for i, kind := range each(len(names), func(i int) string { return p.fields.text(ctx, names[i], "RTYP") }) {
		if kind != "" || p.fields.of(names[i], "RTYP") == nil {
			p.records[names[i]] = record{kind: kind}
		}
	}
	p.fields.connect(ctx, names, func(name string) (wanted []string) {
		if kind := p.records[name].kind; kind != "" && !slices.Contains(neverSimulated, kind) {
			wanted = []string{"SIMM"}
		}
		switch {
		case !slices.Contains(knobs, name):
		case p.drivesMotor(name):
			wanted = append(wanted, axes[fieldOf(name)].fields()...)
		case p.mayLackDriveLimits(name):
			wanted = append(wanted, "DRVL", "DRVH")
		}
		return wanted
	})
	for _, name := range knobs {
		r, known := p.records[name]
		switch {
		case !known:
			continue
		case p.drivesMotor(name):
			r.motor = newMotor(ctx, p.channels[name], p.fields)
			if ch := p.fields.of(name, r.motor.readback); ch != nil && p.channels[ch.Name()] == nil {
				p.channels[ch.Name()] = ch
			}
		case p.mayLackDriveLimits(name):
			drive, err := p.fields.numbers(ctx, name, "DRVL", "DRVH")
			r.displayRange = err == nil && !(drive["DRVL"] < drive["DRVH"])
		}
		p.records[name] = r
	}
	p.followDisableLinks(ctx, knobs)
}

func (p *Port) drivesMotor(name string) bool {
	_, drives := axes[fieldOf(name)]
	return drives && p.records[name].kind == "motor"
}

// mayLackDriveLimits is true of a record that gives its display range for control limits when it has no others.
func (p *Port) mayLackDriveLimits(name string) bool {
	kind, info := p.records[name].kind, p.channels[name].Info()
	return kind != "" && kind != "ao" && fieldOf(name) == "VAL" && info.Low < info.High
}

// followDisableLinks puts the source of each knob's SDIS in the place of its DISA, which is copied
// from there only as the record is processed.
func (p *Port) followDisableLinks(ctx context.Context, knobs []string) {
	links := each(len(knobs), func(i int) string { return p.fields.text(ctx, knobs[i], "SDIS") })
	isCut := func(knob string) bool { return len(links[slices.Index(knobs, knob)]) >= ca.MaxText }
	p.fields.connect(ctx, slices.DeleteFunc(slices.Clone(knobs), func(knob string) bool { return !isCut(knob) }), func(string) []string { return []string{"SDIS$"} })
	sources := each(len(knobs), func(i int) string { return linkSource(cmp.Or(p.fields.text(ctx, knobs[i], "SDIS$"), links[i])) })
	found := p.connectOptional(ctx, sources)
	for i, knob := range knobs {
		if source := found[sources[i]]; source != nil {
			p.fields.byName[field(knob, "DISA")] = source
		}
	}
}

// linkSource is the channel in a link such as "MODE.VAL NPP NMS". It is empty for a constant, and for
// a name that the end of the string has cut.
func linkSource(link string) string {
	source, _, whole := strings.Cut(link, " ")
	if !whole {
		return ""
	}
	return source
}

// Protected asks the servers anew each time.
func (p *Port) Protected(ctx context.Context, settings []machine.Setting) []error {
	return each(len(settings), func(i int) error { return p.protection(ctx, settings[i]) })
}

func (p *Port) protection(ctx context.Context, s machine.Setting) error {
	lock, err := p.fields.numbers(ctx, s.Name, lockFields...)
	r, known := p.records[s.Name]
	switch info := p.channels[s.Name].Info(); {
	case !info.Connected:
		return p.fault(s.Name, info, ca.ErrDisconnected)
	case !known:
		return fmt.Errorf("the IOC of %s was away as the run began, so what a write would do is not known: stop the run, and resume it", s.Name)
	case !info.Writable:
		return fmt.Errorf("%s is write-protected: the IOC grants this user on this host no write access", s.Name)
	case isSet(lock["DISP"]):
		return fmt.Errorf("%s is write-protected: its record has DISP set", s.Name)
	case math.Trunc(lock["DISA"]) == lock["DISV"]:
		return fmt.Errorf("%s is disabled, so a write would not reach the hardware: %s equals its DISV", s.Name, p.fields.of(s.Name, "DISA").Name())
	case err == nil && r.motor != nil:
		return r.motor.obstacle(ctx, numberOf(s))
	}
	return err
}

// simulates reports whether a channel's record is in simulation mode. By default that raises no alarm.
func (p *Port) simulates(ctx context.Context, name string) (bool, error) {
	if p.fields.of(name, "SIMM") == nil || fieldOf(name) == "SIMM" {
		return false, nil
	}
	mode, err := p.fields.numbers(ctx, name, "SIMM")
	return isSet(mode["SIMM"]), err
}
