package machine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// watch keeps what a control system's updates show between two reads. With any other port it sees nothing.
type watch struct {
	def *objectives.Definition
	// shortestPause spares a port whose every read starts a program.
	shortestPause time.Duration
	// dependents holds, by channel, the readings with a limit or a ready condition that follow from it.
	dependents map[string][]string

	mutex sync.Mutex
	// latest holds the newest value of each channel, for the formulas that need several.
	latest map[string]Value
	// lost says that a channel has disconnected.
	lost bool
	// unready is the first breach of a ready condition.
	unready string
	// onCrossing, unless nil, is called at the first reading past a limit, which crossing then holds.
	onCrossing func()
	crossing   *crossing
	// changed gets a token when one of the awaited channels updates.
	awaited []string
	changed chan struct{}
}

const (
	shortestReadPause    = 2 * time.Millisecond
	shortestCommandPause = 50 * time.Millisecond
	longestPause         = 200 * time.Millisecond
	// pollPause is half of EPICS's quickest standard scan, so that each of its values is seen.
	pollPause = 50 * time.Millisecond
)

func newWatch(def *objectives.Definition, port Port) *watch {
	w := &watch{def: def, latest: map[string]Value{}, shortestPause: shortestCommandPause, changed: make(chan struct{}, 1)}
	w.dependents = map[string][]string{}
	for _, name := range namesOf(slices.Concat(def.Ready, def.Problem.Constraints)) {
		for _, source := range def.Sources(name) {
			w.dependents[source] = append(w.dependents[source], name)
		}
	}
	if control, ok := port.(ControlSystem); ok {
		w.shortestPause = shortestReadPause
		control.Watch(w.update)
	}
	return w
}

func (w *watch) update(name string, value Value) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.lost = w.lost || errors.Is(value.Err, ErrDisconnected)
	w.latest[name] = value
	for _, judged := range w.dependents[name] {
		if value, known := valueOf(w.def, judged, nil, w.latest); known {
			w.check(judged, value)
		}
	}
	if slices.Contains(w.awaited, name) {
		select {
		case w.changed <- struct{}{}:
		default:
		}
	}
}

// check holds a reading to its ready condition and its limits.
func (w *watch) check(name string, value Value) {
	if w.unready == "" {
		w.unready = notReady(w.def, name, value)
	}
	if w.onCrossing != nil && w.crossing == nil {
		w.crossing = crossingOf(w.def, name, value)
		if w.crossing != nil {
			w.onCrossing()
		}
	}
}

// poll reads the limits and the ready conditions until stop is called. Updates alone would not do: a
// record with a deadband (MDEL) posts none for a small change, and some servers post none at all.
func (w *watch) poll(ctx context.Context, control ControlSystem) (stop func()) {
	conditions := w.def.Ready
	if w.def.Problem.Safe {
		conditions = slices.Concat(conditions, w.def.Problem.Constraints)
	}
	names := w.def.Sources(namesOf(conditions)...)
	return every(ctx, pollPause, func(ctx context.Context) {
		for i, value := range control.Get(ctx, names) {
			if ctx.Err() == nil {
				w.update(names[i], value)
			}
		}
	})
}

// begin gives a channel its value until an update comes.
func (w *watch) begin(name string, value Value) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if _, updated := w.latest[name]; !updated {
		w.latest[name] = value
	}
}

// takeLost reports whether a channel has disconnected since the last call.
func (w *watch) takeLost() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	lost := w.lost
	w.lost = false
	return lost
}

// forgetUnready starts the time over which the machine must stay ready.
func (w *watch) forgetUnready() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.unready = ""
}

func (w *watch) whyUnready() string {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.unready
}

// watchLimits has onCrossing called at the next crossing, or ends that if it is nil. It returns the
// crossing seen since the last call, if any.
func (w *watch) watchLimits(onCrossing func()) *crossing {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	seen := w.crossing
	w.onCrossing, w.crossing = onCrossing, nil
	return seen
}

// expect has an update of any of these channels, from now on, cut the next pause short.
func (w *watch) expect(names []string) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.awaited = slices.Clone(names)
}

// pause comes between two reads of a wait that began at the given time, and adds at most a tenth to
// it. Updates alone would not do: a record that is processed to the same value sends none.
func (w *watch) pause(ctx context.Context, began time.Time) {
	select {
	case <-time.After(min(max(time.Since(began)/10, w.shortestPause), longestPause)):
	case <-w.changed:
	case <-ctx.Done():
	}
}

// notReady says how a value breaks its channel's ready condition. It is empty if it breaks none.
func notReady(def *objectives.Definition, name string, value Value) string {
	i := slices.IndexFunc(def.Ready, func(c engine.Constraint) bool { return c.Name == name })
	if i < 0 {
		return ""
	}
	x, err := number(name, value)
	if err != nil {
		return err.Error()
	}
	alone := objectives.Definition{Ready: def.Ready[i : i+1]}
	return alone.NotReady(objectives.Result{Readings: map[string]float64{name: x}})
}

// crossing is a reading past its limit.
type crossing struct {
	limit   engine.Limit
	reading float64
}

// crossingOf is nil unless the value is sound and past a limit.
func crossingOf(def *objectives.Definition, name string, value Value) *crossing {
	for _, limit := range def.Problem.Limits() {
		if limit.Name == name && value.Err == nil && limit.Excess(value.Number) > 0 {
			return &crossing{limit, value.Number}
		}
	}
	return nil
}

func (c *crossing) String() string {
	reading := engine.Rounded(c.reading, c.limit.Excess(c.reading)/10)
	return fmt.Sprintf("%s read %s, past its limit of %s", c.limit.Name, reading, engine.Text(c.limit.Bound))
}

func (c *crossing) readings() map[string]float64 { return map[string]float64{c.limit.Name: c.reading} }
