package sessions

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
)

// A journal holds every point by name, so that its meaning never hangs on the order of JSON keys.

// point is the inverse of Space.Values.
func (c *record) point(values map[string]any) (engine.Point, error) {
	x := make(engine.Point, c.task.Dim())
	for i := range x {
		v := &c.task.Space[i]
		value, ok := values[v.Name]
		if !ok {
			return nil, fmt.Errorf("the setting of %s is missing", v.Name)
		}
		var err error
		if x[i], err = setting(v, value); err != nil {
			return nil, err
		}
	}
	return x, nil
}

// setting tries an exact match before Parse, which cannot tell the label "1" from the label 1.
func setting(v *engine.Variable, value any) (float64, error) {
	if x, ok := value.(float64); ok && v.Labels == nil {
		return x, nil
	}
	for k, label := range v.Labels {
		if label == value {
			return float64(k), nil
		}
	}
	return v.Parse(value)
}

// named gives each coordinate of a vector in the unit cube its variable's name.
func (c *record) named(u []float64) map[string]float64 {
	values := make(map[string]float64, len(u))
	for i, x := range u {
		values[c.task.Space[i].Name] = x
	}
	return values
}

// vector is the inverse of named. It returns nil unless every variable has a number.
func (c *record) vector(values map[string]float64) []float64 {
	var u []float64
	for _, v := range c.task.Space {
		x, ok := values[v.Name]
		if !ok {
			return nil
		}
		u = append(u, x)
	}
	return u
}

// asked is the method's own proposal, by name, if a journey's goal differs from it; else nil.
func (c *record) asked(j *journey) map[string]float64 {
	if j.proposal.X == nil || engine.SamePoint(j.proposal.X, c.task.Space.Encode(j.goal)) {
		return nil
	}
	return c.named(j.proposal.X)
}

func variableNames(space engine.Space) (names []string) {
	for _, v := range space {
		names = append(names, v.Name)
	}
	return names
}

// reorder puts a problem's variables in the order of names, if there are any.
func reorder(p *engine.Problem, names []string) error {
	if names == nil {
		return nil
	}
	stored := variableNames(p.Space)
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(stored))) {
		return errors.New("variable_order must name each variable once")
	}
	space, start := slices.Clone(p.Space), slices.Clone(p.Start)
	for i, name := range names {
		k := slices.Index(stored, name)
		if p.Space[i] = space[k]; start != nil {
			p.Start[i] = start[k]
		}
	}
	return nil
}
