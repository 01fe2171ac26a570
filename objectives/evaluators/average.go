package evaluators

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// average combines the repeats of one measurement.
type average struct {
	def           *objectives.Definition
	sent, reached engine.Point
	readings      map[string]float64
	counts        map[string]int
	// repeats counts all results, and answered those that say where the machine was.
	repeats, answered int
	failure           string
}

func newAverage(def *objectives.Definition, sent engine.Point) *average {
	return &average{def: def, sent: sent, reached: slices.Clone(sent), readings: map[string]float64{}, counts: map[string]int{}}
}

// Mean combines the repeats of one measurement at the setting sent.
func Mean(def *objectives.Definition, sent engine.Point, repeats []objectives.Result) objectives.Result {
	a := newAverage(def, sent)
	for _, r := range repeats {
		a.add(r)
	}
	return a.result()
}

// update is the mean of n values, given that of the first n-1. Equal values give that very value.
func update(mean, x float64, n int) float64 {
	if n == 1 {
		return x
	}
	return mean + (x/float64(n) - mean/float64(n))
}

func (a *average) add(r objectives.Result) {
	a.repeats++
	a.failure = r.Failure
	for name, x := range r.Readings {
		a.counts[name]++
		a.readings[name] = update(a.readings[name], x, a.counts[name])
	}
	switch {
	case r.Reached != nil:
		a.addSettings(r.Reached)
	case r.Failure == "":
		a.addSettings(a.sent)
	}
}

func (a *average) addSettings(reached engine.Point) {
	a.answered++
	for i, x := range reached {
		if v := &a.def.Problem.Space[i]; v.Labels != nil && a.answered > 1 && x != a.reached[i] {
			a.failure = fmt.Sprintf("%s changed from %s to %s between repeats", v.Name, v.Text(a.reached[i]), v.Text(x))
			a.reached[i] = x
		}
		a.reached[i] = update(a.reached[i], x, a.answered)
	}
}

// result leaves out a safety reading that any repeat lacked: that repeat may be the unsafe one.
func (a *average) result() objectives.Result {
	for _, c := range a.def.Problem.Constraints {
		if a.counts[c.Name] < a.repeats {
			delete(a.readings, c.Name)
		}
	}
	r := objectives.Result{Readings: a.readings, Failure: a.failure}
	if !slices.Equal(a.reached, a.sent) {
		r.Reached = a.reached
	}
	return r
}
