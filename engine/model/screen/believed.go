package screen

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// believed is the method, and the results that it has been told.
type believed struct {
	task  engine.Task
	build func(engine.Task) (engine.Method, error)
	// declared is the objective's noise deviation, or NaN.
	declared float64
	// since is the Time of the first result after the machine's last lasting change.
	since int

	method  engine.Method
	results []*result
	// own holds those that this run measured, and that worked.
	own     []*result
	repeats *model.Repeats
	// ordinary is the size of the largest objective that does not look like a code.
	ordinary float64
	// roundest is the size of the largest that does, and was not vouched for.
	roundest float64
	// fractions is true once an objective was not a whole number.
	fractions bool
	// audited is the length of own at the last audit.
	audited int
}

func newBelieved(task engine.Task, declared float64, build func(engine.Task) (engine.Method, error)) (*believed, error) {
	method, err := build(task)
	return &believed{task: task, build: build, declared: declared, method: method, repeats: model.NewRepeats(declared)}, err
}

// renewed returns a new method for a task, told the results.
func (b *believed) renewed(task engine.Task, results []*result) *believed {
	fresh, _ := newBelieved(task, b.declared, b.build) // it was built once, and start and budget refuse nothing
	fresh.since, fresh.audited = b.since, b.audited
	for _, o := range results {
		fresh.add(o)
	}
	return fresh
}

// without returns a new method that has not been told some of the results.
func (b *believed) without(wrong ...*result) *believed {
	return b.renewed(b.task, slices.DeleteFunc(slices.Clone(b.results), func(o *result) bool { return slices.Contains(wrong, o) }))
}

func (b *believed) add(o *result) {
	b.method.Tell(*o)
	b.results = append(b.results, o)
	if !o.Imported {
		b.repeats.Tell(o)
	}
	if o.Failed() {
		return
	}
	if !o.Imported {
		b.own = append(b.own, o)
	}
	b.fractions = b.fractions || o.Y != math.Trunc(o.Y)
	if o.Trusted || !looksLikeCode(o.Y) {
		b.ordinary = max(b.ordinary, math.Abs(o.Y))
	} else {
		b.roundest = max(b.roundest, math.Abs(o.Y))
	}
}

// latest returns at most count of the newest of the run's own results.
func (b *believed) latest(count int) []*result { return b.own[max(len(b.own)-count, 0):] }

func samePlace(a, b *result) bool { return engine.SamePoint(a.Sent(), b.Sent()) }
