package methods

import (
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
)

// admitRules refuses a method that cannot keep the task's rules or conditions, and ranges that leave the
// rules no setting. Otherwise it gives the task a point that keeps them.
func (p *Plan) admitRules() error {
	task := &p.task
	if task.Ruled() && !p.Spec.Abilities.Rules {
		what := "keep rules between knobs"
		if len(task.Rules) == 0 {
			what = "leave out a knob by its `when`"
		}
		return fmt.Errorf("%s cannot %s: use one of %s", p.Spec.Name, what, ruledNames(task))
	}
	if len(task.Rules) == 0 {
		return nil
	}
	var start engine.Point
	if task.Start != nil {
		start = task.Space.Decode(task.Start)
	}
	inside, err := task.Domain().Find(start)
	if err != nil {
		return fmt.Errorf("%w: leave those knobs more room", err)
	}
	task.Inside = task.Space.Encode(inside)
	return nil
}

// ruledNames lists the methods that keep rules and can take the rest of the task too.
func ruledNames(task *engine.Task) string {
	names := []string{Auto}
	for _, spec := range All() {
		can := spec.Abilities
		if can.Rules && can.Safe == task.Safe && (can.Parallel || task.Parallel <= 1) && (spec.Check == nil || spec.Check(*task) == nil) {
			names = append(names, spec.Name)
		}
	}
	return strings.Join(names, ", ")
}
