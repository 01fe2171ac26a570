package health

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// believed is a method, the observations that it has been told, and their history.
type believed struct {
	task    engine.Task
	build   func(engine.Task) (engine.Method, error)
	method  engine.Method
	told    []*engine.Observation
	history *history
}

// begin starts a method on a task, and tells it some observations.
func (b *believed) begin(task engine.Task, told []*engine.Observation) (err error) {
	b.task, b.told = task, nil
	if b.method, err = b.build(task); err != nil {
		return err
	}
	b.history.reset(&b.task)
	for _, o := range told {
		b.add(b.history.read(o))
	}
	return nil
}

// restart is begin for a method that has been built before. Its start and budget refuse nothing.
func (b *believed) restart(task engine.Task, told []*engine.Observation) {
	_ = b.begin(task, told)
}

func (b *believed) add(r *result) {
	b.method.Tell(*r.Observation)
	b.told = append(b.told, r.Observation)
	b.history.add(r)
	r.told = true
}

// addFailure tells the method that a result's setting gave no usable readings.
func (b *believed) addFailure(r *result) {
	b.add(b.history.read(b.asFailure(r.Observation)))
	r.told = true
}

// retract has the method unlearn some results. A safe run keeps their crossings.
func (b *believed) retract(wrong ...*result) {
	if !slices.ContainsFunc(wrong, func(r *result) bool { return r.told }) {
		return
	}
	var kept []*engine.Observation
	for _, o := range b.told {
		switch {
		case !slices.ContainsFunc(wrong, func(r *result) bool { return r.told && r.Index == o.Index && r.Time == o.Time }):
			kept = append(kept, o)
		case b.task.Safe && crossed(o):
			kept = append(kept, b.asFailure(o))
		}
	}
	b.restart(b.task, kept)
	for _, r := range wrong {
		r.told = r.told && b.task.Safe && crossed(r.Observation)
	}
}

// asFailure is an observation without its objectives. Of the limits' readings it keeps the crossings, and
// those that no code or lost objective puts in doubt.
func (b *believed) asFailure(o *engine.Observation) *engine.Observation {
	failed := *o
	failed.Y, failed.G = math.NaN(), slices.Clone(o.G)
	for k, limit := range b.task.Limits {
		if o.G[k] <= 0 && (limit.OnObjective || b.history.holdsCode(o, limit.Name)) {
			failed.G[k] = math.NaN()
		}
	}
	return &failed
}

// failCodes turns into failures the codes that came before any ordinary reading, and returns them.
func (b *believed) failCodes() (found []finding) {
	h := b.history
	if !slices.ContainsFunc(h.sensors, func(s *sensor) bool { return !s.formula && h.sizes[s.index].isCode(h.sizes[s.index].roundest) }) {
		return nil
	}
	told := slices.Clone(b.told)
	for i, o := range told {
		r := h.read(o)
		if a := h.detect(r); a != nil && a.kind == code && !o.Trusted && !o.Failed() {
			found, told[i] = append(found, finding{r, a.sensor}), b.asFailure(o)
		}
	}
	b.restart(b.task, told)
	return found
}
