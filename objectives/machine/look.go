package machine

import (
	"context"
	"math"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// looker reads a machine between measurements. It remembers each channel's last value, to tell its age.
type looker struct {
	knobs
	last    objectives.Look
	values  map[string]Value
	updated map[string]time.Time
}

func newLooker(k knobs) *looker {
	l := &looker{knobs: k, values: map[string]Value{}, updated: map[string]time.Time{}}
	for range k.def.Problem.Space {
		l.last.Knobs = append(l.last.Knobs, objectives.Sample{Value: math.NaN()})
	}
	return l
}

func (l *looker) Look(ctx context.Context) objectives.Look {
	back := make([]position, len(l.last.Knobs))
	l.readBack(ctx, l.all(), back)
	names := l.def.MeasuredNames()
	values := l.port.Get(ctx, names)
	if ctx.Err() != nil {
		return l.last
	}
	now, look := time.Now(), objectives.Look{Readings: map[string]objectives.Sample{}}
	x := make(engine.Point, len(back))
	for i, b := range back {
		look.Knobs = append(look.Knobs, sample(l.last.Knobs[i], b.x, b.err, now))
		x[i] = look.Knobs[i].Value
	}
	for i, name := range names {
		value := checked(l.def, name, values[i])
		if before, seen := l.values[name]; value.Err == nil && (!seen || before.Err != nil || !mustUpdate(l.def, name) || value.updates(before)) {
			l.updated[name] = now
		}
		l.values[name] = value
	}
	for _, name := range l.def.ReadingNames() {
		value, known := valueOf(l.def, name, x, l.values)
		at := now // a formula's value is as old as the oldest of its parts
		for _, source := range l.def.Sources(name) {
			if l.updated[source].Before(at) {
				at = l.updated[source]
			}
		}
		if known {
			look.Readings[name] = sample(l.last.Readings[name], value.Number, value.Err, at)
		}
	}
	l.last = look
	return look
}

// sample is a channel's new value or, after an error, the one that it had before.
func sample(before objectives.Sample, x float64, err error, at time.Time) objectives.Sample {
	if err == nil {
		return objectives.Sample{Value: x, At: at}
	}
	if before.At.IsZero() {
		before.Value = math.NaN()
	}
	before.Fault = err.Error()
	return before
}
