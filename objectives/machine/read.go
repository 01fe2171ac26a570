package machine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/objectives"
)

// voidPatience is how long readings are awaited once the machine is not ready. A loss monitor may yet
// show why, and a channel that needs beam will not update at all.
const voidPatience = time.Second

// reader takes the readings of one measurement.
type reader struct {
	def      *objectives.Definition
	port     Port
	watch    *watch
	progress *progress
	// last holds the newest update of each channel that must update.
	last map[string]Value
}

// newReader begins where the move has ended: no value from before then will count.
func newReader(ctx context.Context, def *objectives.Definition, port Port, w *watch, p *progress) *reader {
	p.await(unanswered)
	r := &reader{def: def, port: port, watch: w, progress: p, last: map[string]Value{}}
	if def.Evaluator.Channels.EPICS {
		names := def.MeasuredNames()
		for i, value := range port.Get(ctx, names) {
			w.update(names[i], value)
			if mustUpdate(def, names[i]) {
				r.last[names[i]] = value
			}
		}
	}
	return r
}

// mustUpdate is false of a channel whose present value holds until it changes: one that is declared
// so, or that only says whether the machine is ready.
func mustUpdate(def *objectives.Definition, name string) bool {
	onlyReady := constrains(def, def.Ready, name) && !judged(def, name)
	return def.Evaluator.Channels.EPICS && !onlyReady && !slices.Contains(def.Evaluator.Channels.OnChange, name)
}

// judged is true of the objective, of the readings with limits, and of their parts.
func judged(def *objectives.Definition, name string) bool {
	return slices.Contains(def.Essential(), name) || constrains(def, def.Problem.Constraints, name)
}

// next returns one value of every reading, by name. Each has a Number, a List or an Err.
func (r *reader) next(ctx context.Context) map[string]Value {
	var updating, steady []string
	for _, name := range r.def.MeasuredNames() {
		if mustUpdate(r.def, name) {
			updating = append(updating, name)
		} else {
			steady = append(steady, name)
		}
	}
	values := r.awaitUpdates(ctx, updating)
	for i, value := range r.port.Get(ctx, steady) {
		values[steady[i]] = checked(r.def, steady[i], value)
	}
	return values
}

// checked gives an error to a value that is no reading.
func checked(def *objectives.Definition, name string, value Value) Value {
	if value.List == nil {
		value.Number, value.Err = number(name, value)
	}
	if value.Err == nil && value.Undefined && (judged(def, name) || !constrains(def, def.Ready, name)) {
		value.Err = fmt.Errorf("%s is undefined: its record has never been processed", name)
	}
	return value
}

// awaitUpdates takes the next update of each channel. It does not wait for one that is at fault: the
// machine may be standing past a limit meanwhile.
func (r *reader) awaitUpdates(ctx context.Context, pending []string) map[string]Value {
	values, began := map[string]Value{}, time.Now()
	patience := r.def.Patience()
	for len(pending) > 0 {
		r.watch.expect(append(r.def.Sources(namesOf(r.def.Ready)...), pending...))
		if r.watch.whyUnready() != "" {
			patience = min(patience, time.Since(began)+voidPatience)
		}
		late := time.Since(began) > patience
		var still []string
		for i, value := range r.port.Get(ctx, pending) {
			name := pending[i]
			value = checked(r.def, name, value)
			switch {
			case value.Err != nil || value.updates(r.last[name]):
				values[name], r.last[name] = value, value
			case late:
				values[name] = Value{Err: fmt.Errorf("%s is %w: it has not updated in %s", name, errStale, patience.Round(time.Millisecond))}
			default:
				still = append(still, name)
			}
		}
		pending = still
		if pending != nil {
			r.progress.await("there is no fresh reading of " + strings.Join(pending, ", "))
			r.watch.pause(ctx, began)
		}
	}
	return values
}

var errStale = errors.New("stale")

// judge makes a result of one value of every reading. It returns the faults that the result does not name.
func judge(def *objectives.Definition, values map[string]Value) (result objectives.Result, unnamed []error) {
	result.Readings = map[string]float64{}
	for _, c := range def.Ready {
		if value, known := valueOf(def, c.Name, nil, values); known {
			result.Wait = cmp.Or(result.Wait, notReady(def, c.Name, value))
		}
	}
	var failures []error
	for _, name := range def.MeasuredNames() {
		value := values[name]
		switch {
		case value.Err == nil:
			value.addTo(&result, name)
		case slices.Contains(def.Essential(), name), judged(def, name) && def.Evaluator.Channels.EPICS:
			failures = append(failures, value.Err)
		case !constrains(def, def.Ready, name):
			unnamed = append(unnamed, value.Err)
		}
	}
	result.Wait = cmp.Or(sentence(firstDisconnected(failures...)), result.Wait)
	result.Failure = sentence(failures...)
	return result, unnamed
}
