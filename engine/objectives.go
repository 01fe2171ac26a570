package engine

import (
	"math"
	"slices"
)

// MostObjectives is as many as a person can weigh, and keeps the hypervolume cheap to compute.
const MostObjectives = 4

// Several reports whether the problem has more than one objective, and so a front.
func (p *Problem) Several() bool { return len(p.Others) > 0 }

// Objectives lists them all, in the file's order.
func (p *Problem) Objectives() []Objective { return append([]Objective{p.Objective}, p.Others...) }

// ObjectiveNames lists the names of the Objectives.
func (p *Problem) ObjectiveNames() (names []string) {
	for _, o := range p.Objectives() {
		names = append(names, o.Name)
	}
	return names
}

// Unread names the first objective that has no finite reading. It is empty if all have one.
func (p *Problem) Unread(readings map[string]float64) string { return unread(p.Objectives(), readings) }

// Unread is that of the task's Problem.
func (t *Task) Unread(readings map[string]float64) string { return unread(t.Objectives(), readings) }

func unread(objectives []Objective, readings map[string]float64) string {
	for _, o := range objectives {
		if math.IsNaN(lookup(readings, o.Name)) {
			return o.Name
		}
	}
	return ""
}

// Partial reports whether some of several objectives have been measured, but not all.
func (p *Problem) Partial(readings map[string]float64) bool {
	return partial(p.Objectives(), p.Derived, readings)
}

// Partial is that of the task's Problem.
func (t *Task) Partial(readings map[string]float64) bool {
	return len(t.Others) > 0 && partial(t.Objectives(), t.Derived, readings)
}

func partial(objectives []Objective, derived Derivations, readings map[string]float64) bool {
	measured := func(o Objective) bool { return Finite(lookup(readings, o.Name)) && derived.Parts(o.Name) != nil }
	return unread(objectives, readings) != "" && slices.ContainsFunc(objectives, measured)
}

// OfFirst is the result as a method for the first objective alone is to hear it. It reports false for a
// Partial one that lacks that objective, which is then a failure to such a method.
func (o Observation) OfFirst() (Observation, bool) {
	if o.Partial == nil {
		return o, true
	}
	o.Y = o.Partial[0]
	return o, !o.Failed()
}

// Objectives lists them all, in the order of Observation.Values.
func (t *Task) Objectives() []Objective { return append([]Objective{t.Objective}, t.Others...) }

// Single restates the task with objective k alone, as a plain reading. The limits stay with the first.
func (t *Task) Single(k int) Task {
	single := *t
	single.Others, single.OtherNoise, single.Reference, single.Parts = nil, nil, nil, nil
	if k > 0 {
		single.Objective, single.Noise = t.Others[k-1], t.OtherNoise[k-1]
		single.Limits, single.Safe = nil, false
	}
	return single
}

// addOthers gives a task the problem's further objectives, and the reference.
func (t *Task) addOthers(p *Problem) {
	if !p.Several() {
		return
	}
	t.Others = p.Others
	for _, o := range p.Others {
		t.OtherNoise = append(t.OtherNoise, p.noise(o.Name))
	}
	for _, o := range p.Objectives() {
		t.Reference = append(t.Reference, o.Orient(lookup(p.Reference, o.Name)))
	}
}

// observeOthers adds the further objectives to an observation, which fails if one is missing.
func (t *Task) observeOthers(o *Observation, readings map[string]float64) {
	for _, other := range t.Others {
		o.Others = append(o.Others, other.Orient(lookup(readings, other.Name)))
	}
	if slices.ContainsFunc(o.Others, math.IsNaN) {
		o.Y = math.NaN()
	}
}

// Values lists every objective's value to minimise.
func (o *Observation) Values() []float64 { return append([]float64{o.Y}, o.Others...) }

// Outcome is the X of an observation, and what is believed of each objective there.
type Outcome struct {
	X          []float64
	Objectives []Belief
}
