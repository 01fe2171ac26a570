package objectives

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Average combines the repeats of one measurement.
type Average struct {
	def           *Definition
	sent, reached engine.Point
	mean          Result
	counts        map[string]int
	// answered counts the repeats that say where the machine was.
	answered int
}

// NewAverage starts a measurement at the setting sent.
func NewAverage(def *Definition, sent engine.Point) *Average {
	return &Average{
		def: def, sent: sent, reached: slices.Clone(sent),
		mean: Result{Readings: map[string]float64{}}, counts: map[string]int{},
	}
}

// Count is the number of repeats so far.
func (a *Average) Count() int { return len(a.mean.Repeats) }

// Done reports whether the measurement is over: all repeats have come, or one has failed or found
// the machine not ready. A safe run does not stay past a limit for the rest.
func (a *Average) Done() bool {
	p := &a.def.Problem
	return a.Count() >= max(a.def.Evaluator.Repeats, 1) || a.mean.Failure != "" || a.mean.Wait != "" ||
		p.Safe && a.mean.Crosses(p.Limits())
}

// update is the mean of n values, given that of the first n-1. Equal values give that very value.
func update(mean, x float64, n int) float64 {
	if n == 1 {
		return x
	}
	return mean + (x/float64(n) - mean/float64(n))
}

// Add takes one repeat.
func (a *Average) Add(r Result) {
	r = a.def.CheckLengths(Lengths(nil, a.mean.Lists), a.def.Derive(a.sent, r))
	a.mean.Lists, a.mean.shots = r.Lists, append(a.mean.shots, r)
	a.mean.Repeats = append(a.mean.Repeats, r.Readings)
	a.mean.Failure, a.mean.Wait = r.Failure, a.def.NotReady(r)
	for name, x := range r.Readings {
		a.counts[name]++
		a.mean.Readings[name] = update(a.mean.Readings[name], x, a.counts[name])
	}
	switch {
	case r.Reached != nil:
		a.addSettings(r.Reached)
	case r.Failure == "" && r.Wait == "":
		a.addSettings(a.sent)
	}
}

func (a *Average) addSettings(reached engine.Point) {
	a.answered++
	for i, x := range reached {
		if v := &a.def.Problem.Space[i]; v.Labels != nil && a.answered > 1 && x != a.reached[i] {
			a.mean.Failure = fmt.Sprintf("%s changed from %s to %s between repeats", v.Name, v.Text(a.reached[i]), v.Text(x))
			a.reached[i] = x
		}
		a.reached[i] = update(a.reached[i], x, a.answered)
	}
}

// Result is the mean of the repeats. A derived reading is the formula of its parts' means. A limited reading that
// any repeat lacked is left out: that repeat may be the unsafe one.
func (a *Average) Result() Result {
	r := a.mean
	if !slices.Equal(a.reached, a.sent) {
		r.Reached = a.reached
	}
	r = a.def.Derive(a.sent, r)
	for _, c := range a.def.Problem.Constraints {
		if a.counts[c.Name] < a.Count() && !a.def.needsShots(c.Name) {
			delete(r.Readings, c.Name)
		}
	}
	if a.Count() == 1 {
		r.Repeats = nil
	}
	return r
}

// needsShots reports whether a reading follows from all the repeats together.
func (d *Definition) needsShots(name string) bool {
	return slices.ContainsFunc(d.Problem.Derived.Parts(name), func(part string) bool { return d.Reduction(part) != nil && d.Reduction(part).Shots })
}
