package tune

import (
	"errors"

	"github.com/vernier/vernier/engine"
)

// Objective is one of several. Its fields mean what those of a Spec do.
type Objective struct {
	_ struct{}

	Name     string
	Maximize bool
	Target   *float64
	// Reference, unless nil, is the worst value that is of interest; with a Target, the distance.
	Reference *float64
}

// Tradeoff is a point of the front: no other measured point beats it in every objective.
type Tradeoff struct {
	_ struct{}

	X Point
	// Objectives holds the values believed there, by name.
	Objectives map[string]float64
}

// objectives returns the Spec's sections objectives and reference.
func (s Spec) objectives() (objectives, reference members, err error) {
	all := s.Objectives
	switch {
	case len(all) == 0:
		all = []Objective{{Name: s.Objective, Maximize: s.Maximize, Target: s.Target}}
	case s.Objective != "" || s.Maximize || s.Target != nil:
		return nil, nil, errors.New("the problem has Objectives, and Objective, Maximize or Target too: list them all in Objectives")
	}
	for _, o := range all {
		var sense any = "minimize"
		switch {
		case o.Maximize && o.Target != nil:
			return nil, nil, errors.New("the objective has both Maximize and a Target: keep one")
		case o.Maximize:
			sense = "maximize"
		case o.Target != nil:
			sense = []any{"target", o.Target}
		}
		objectives = append(objectives, member{o.Name, sense})
		if o.Reference != nil {
			reference = append(reference, member{o.Name, o.Reference})
		}
	}
	return objectives, reference, nil
}

// values names the means of several objectives; nil for none.
func (t *Tuner) values(objectives []engine.Belief) (values map[string]float64) {
	if objectives == nil {
		return nil
	}
	values = map[string]float64{}
	for k, name := range t.run.Definition().Problem.ObjectiveNames() {
		values[name] = objectives[k].Mean
	}
	return values
}
