package methods

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
)

// unmet says what a method of some abilities lacks for a task, and what to do: use the suited method, or any able one.
func unmet(task *engine.Task, can engine.Abilities, suited, able string) string {
	switch {
	case len(task.Others) > 0 && !can.Several:
		return fmt.Sprintf("tunes one objective, and the problem has %d: use %s, or pick one with --objective NAME", 1+len(task.Others), suited)
	case task.Safe && !can.Safe:
		return "would ignore the safety limits: use " + suited + ", or set safe: false to let the run cross them"
	case task.Track && !can.Tracks:
		return "cannot track a drifting optimum: use " + suited + ", or do not track"
	case task.Context != nil && !can.HealthChecked:
		return "would ignore the context: use one of " + able + ", or list those readings as observables"
	case task.Parallel > 1 && !can.Parallel:
		return "needs each result before it proposes the next point: use --parallel 1, or one of " + able
	case task.Candidates != nil && !can.Plates:
		return "cannot choose among candidates: use one of " + able
	case task.Parallel > 1 && task.Space.PerBatch() && !can.Plates:
		return "cannot keep a knob at one setting for a batch: use one of " + able
	case len(task.Rules) > 0 && !can.Rules:
		return "cannot keep rules between knobs: use one of " + able
	case task.Ruled() && !can.Rules:
		return "cannot leave out a knob by its `when`: use one of " + able
	}
	return ""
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
	if task.Candidates != nil && (task.Safe || task.Track) {
		return errors.New("a safe run and tracking take small steps, which a list of candidates does not allow: leave out the list, or set safe: false if crossing a limit does no harm")
	}
	if task.Safe && task.Parallel > 1 && task.Space.PerBatch() {
		return errors.New("a safe run cannot hold a knob at an untried setting for a whole batch: ask for one at a time, take per_batch out, or set safe: false if crossing a limit does no harm")
	}
	if p.Settings.AsPublished() {
		name, can.Tracks, can.HealthChecked = name+" as published", false, false
	}
	if unmet(task, can, "", "") == "" {
		return check(p.Spec, task)
	}
	names := []string{Auto}
	for _, spec := range registry {
		can := spec.Abilities
		if unmet(task, can, "", "") == "" && (task.Safe || !can.Safe) && can.Several == (len(task.Others) > 0) && check(spec, task) == nil {
			names = append(names, spec.Name)
		}
	}
	best, _ := suited(*task, nil)
	return errors.New(name + " " + unmet(task, can, best.Name, strings.Join(names, ", ")))
}

func check(spec engine.Spec, task *engine.Task) error {
	if spec.Check == nil {
		return nil
	}
	return spec.Check(*task)
}
