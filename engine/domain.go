package engine

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A method keeps a task's rules and conditions if each point that it proposes comes from Snap, Place or Draw.

// Ruled reports whether the task has rules between knobs, or knobs with conditions.
func (t *Task) Ruled() bool { return len(t.Rules) > 0 || t.Space.Conditional() }

// Domain is the settings within the box that keep the rules.
func (t *Task) Domain() Domain { return t.domainOf(t.Box) }

func (t *Task) domainOf(box Box) Domain {
	return Domain{Space: t.Space, Rules: t.Rules, Low: t.Space.Decode(box.Low), High: t.Space.Decode(box.High)}
}

// Contains reports whether the active knobs of u lie in the box.
func (t *Task) Contains(u []float64) bool { return t.Space.Contains(t.Box, u) }

// Snap moves u, in place, to the nearest allowed point, and returns it.
func (t *Task) Snap(u []float64) []float64 {
	if len(t.Rules) == 0 {
		return t.Space.Snap(t.Box, u)
	}
	exact := slices.Clone(u)
	if t.keepsRules(t.Space.Snap(t.Box, u)) {
		return u
	}
	if nearest := t.Domain().Snap(exact); nearest != nil {
		copy(u, nearest)
	} else {
		copy(u, t.Inside)
	}
	return u
}

// FindInside sets Inside, or says why the box leaves the rules no setting.
func (t *Task) FindInside() error {
	if len(t.Rules) == 0 {
		return nil
	}
	var start Point
	if t.Start != nil {
		start = t.Space.Decode(t.Start)
	}
	inside, err := t.Domain().Find(start)
	if err != nil {
		return fmt.Errorf("%w: leave those knobs more room", err)
	}
	t.Inside = t.Space.Encode(inside)
	return nil
}

func (t *Task) keepsRules(u []float64) bool { return t.Rules.Hold(t.Space, t.Space.Decode(u)) }

// Place maps a point of the whole unit cube to an allowed one, in place, keeping it uniform. The
// middle of the cube stays as near as it can to the middle of the box.
func (t *Task) Place(u []float64) []float64 {
	middle := !slices.ContainsFunc(u, func(x float64) bool { return x != 0.5 })
	t.Space.Place(t.Box, u)
	switch {
	case len(t.Rules) == 0 || t.keepsRules(u):
		return u
	case !middle:
		copy(u, t.Domain().Stir(u))
	}
	return t.Snap(u)
}

// Draw returns a uniformly random allowed point.
func (t *Task) Draw(random *rand.Rand) []float64 {
	u := make([]float64, t.Dim())
	for i := range u {
		u[i] = random.Float64()
	}
	return t.Place(u)
}

// WithinRules adapts a function to be minimised within a box by its gradient, which may be nil. The
// function is taken at the nearest point that keeps the rules, and its gradient runs along them.
func (t *Task) WithinRules(box Box, f func(u, gradient []float64) float64) func(u, gradient []float64) float64 {
	if !t.Ruled() {
		return f
	}
	const touching = 1e-9 // how near a boundary counts as on it
	return func(u, gradient []float64) float64 {
		domain := t.domainOf(box) // the caller may close the box between searches
		u = domain.Project(u)
		value := f(u, gradient)
		if gradient != nil {
			floats.Scale(-1, gradient)
			floats.ScaleTo(gradient, -1, domain.Deflect(u, gradient, touching))
		}
		return value
	}
}
