package methods

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
)

// unmet says what a method of some abilities lacks for a task, and how the task could do without it.
func unmet(task *engine.Task, can engine.Abilities) (lack, orElse string) {
	switch {
	case len(task.Others) > 0 && !can.Several:
		return fmt.Sprint("tunes one objective, and the problem has ", 1+len(task.Others)), "pick one with --objective NAME"
	case task.Safe && !can.Safe:
		return "would ignore the safety limits", "set safe: false to let the run cross them"
	case task.Track && !can.Tracks:
		return "cannot track a drifting optimum", "do not track"
	case task.Context != nil && !can.Screened:
		return "would ignore the context", "list those readings as observables"
	case task.Parallel > 1 && !can.Parallel:
		return "needs each result before it proposes the next point", "use --parallel 1"
	case len(task.Rules) > 0 && !can.Rules:
		return "cannot keep rules between knobs", "leave out the rules"
	case task.Ruled() && !can.Rules:
		return "cannot leave out a knob by its `when`", "keep every knob active"
	}
	return "", ""
}

// refusal says why the method cannot honour the task, if it cannot, and names those that can.
func (p *Plan) refusal() error {
	task, name, can := &p.task, p.Spec.Name, p.Spec.Abilities
	if task.Track && task.Parallel > 1 {
		return errors.New("tracking keeps one machine at its optimum, a measurement at a time: use --parallel 1, or do not track")
	}
	if task.Track && len(task.Others) > 0 {
		return errors.New("tracking keeps a machine at its optimum, and several objectives have no one optimum: pick one with --objective NAME, or do not track")
	}
	if p.Settings.AsPublished() {
		name, can.Tracks, can.Screened = name+" as published", false, false
	}
	lack, orElse := unmet(task, can)
	if lack == "" {
		return check(p.Spec, task)
	}
	names := []string{Auto}
	for _, spec := range registry {
		can := spec.Abilities
		if lack, _ := unmet(task, can); lack == "" && (task.Safe || !can.Safe) && can.Several == (len(task.Others) > 0) && check(spec, task) == nil {
			names = append(names, spec.Name)
		}
	}
	if len(names) > 1 {
		orElse = "use one of " + strings.Join(names, ", ") + ", or " + orElse
	}
	return fmt.Errorf("%s %s: %s", name, lack, orElse)
}

func check(spec engine.Spec, task *engine.Task) error {
	if spec.Check == nil {
		return nil
	}
	return spec.Check(*task)
}
