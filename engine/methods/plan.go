package methods

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/health"
)

// Plan is a method that has been checked against a task, ready to build.
type Plan struct {
	Spec engine.Spec
	// Settings holds the user's settings over the defaults.
	Settings engine.Settings
	// Choice says what auto chose and why; it is empty for a named method.
	Choice string
	// Notices are for the user, before the first measurement.
	Notices []string

	task engine.Task
}

// Choose checks a method and its settings against a task. An empty name means auto. A combination
// that the method cannot honour is refused, with a method that can.
func Choose(name string, task engine.Task, settings engine.Settings) (*Plan, error) {
	plan := &Plan{task: task}
	if name == "" || name == Auto {
		name, plan.Choice = automatic(task, settings)
	}
	var err error
	plan.Spec, err = Find(name)
	if err != nil {
		return nil, err
	}
	if err := CheckSettings(plan.Spec, settings); err != nil {
		return nil, err
	}
	plan.Spec, plan.Settings = plan.Spec.WithPreset(settings), plan.Spec.Complete(settings)
	if err := checkSeveral(plan.Spec, task); err != nil {
		return nil, err
	}
	if task.Safe && !plan.Spec.Abilities.Safe {
		return nil, fmt.Errorf("%s would ignore the safety limits: use safe-linebo, or set safe: false to let the run cross them", name)
	}
	if err := plan.checkConditions(); err != nil {
		return nil, err
	}
	if task.Parallel > 1 && !plan.Spec.Abilities.Parallel {
		return nil, fmt.Errorf("%s needs each result before it proposes the next point: use --parallel 1, or one of %s", name, parallelNames())
	}
	if err := plan.admitRules(); err != nil {
		return nil, err
	}
	if plan.Spec.Check != nil {
		if err := plan.Spec.Check(task); err != nil {
			return nil, err
		}
	}
	plan.Notices = plan.notices(task.Noise)
	if plan.Choice != "" {
		plan.Choice += plan.partsOff()
	}
	return plan, nil
}

// checkSeveral refuses a method that cannot take a task's several objectives as they are to be searched.
func checkSeveral(spec engine.Spec, task engine.Task) error {
	if len(task.Others) == 0 {
		return nil
	}
	able, _ := suited(task, nil)
	switch can := spec.Abilities; {
	case !can.Several:
		return fmt.Errorf("%s tunes one objective, and the problem has %d: use %s, or pick one with --objective NAME", spec.Name, 1+len(task.Others), able.Name)
	case task.Safe && !can.Safe:
		return fmt.Errorf("%s would ignore the safety limits: use %s, or set safe: false to let the run cross them", spec.Name, able.Name)
	case task.Parallel > 1 && !can.Parallel && !task.Safe:
		return fmt.Errorf("%s needs each result before it proposes the next point: use --parallel 1, or %s", spec.Name, able.Name)
	}
	return nil
}

// checkConditions refuses a method that could not track, or would ignore the context.
func (p *Plan) checkConditions() error {
	name, can := p.Spec.Name, p.Spec.Abilities
	if p.Settings.AsPublished() {
		name, can = name+" as published", engine.Abilities{}
	}
	switch {
	case p.task.Track && p.task.Parallel > 1:
		return errors.New("tracking keeps one machine at its optimum, a measurement at a time: use --parallel 1, or do not track")
	case p.task.Track && len(p.task.Others) > 0:
		return errors.New("tracking keeps a machine at its optimum, and several objectives have no one optimum: pick one with --objective NAME, or do not track")
	case p.task.Track && !can.Tracks:
		return fmt.Errorf("%s cannot track a drifting optimum: use auto, linebo or safe-linebo, or do not track", name)
	case p.task.Context != nil && !can.Screened:
		return fmt.Errorf("%s would ignore the context: use auto, bo, linebo or safe-linebo, or list those readings as observables", name)
	}
	return nil
}

func parallelNames() string {
	names := []string{Auto}
	for _, spec := range All() {
		if spec.Abilities.Parallel {
			names = append(names, spec.Name)
		}
	}
	return strings.Join(names, ", ")
}

// New builds the method.
func (p *Plan) New() (engine.Method, error) {
	build := func(task engine.Task) (engine.Method, error) { return p.Spec.New(task, p.Settings) }
	if !p.Spec.Abilities.Screened || p.Settings.AsPublished() {
		return build(p.task)
	}
	return health.New(p.task, p.Settings, build)
}

// Resolve finds the method that a name stands for on a task, whether or not it can honour the task.
func Resolve(name string, task engine.Task) (engine.Spec, error) {
	if name == "" || name == Auto {
		name, _ = automatic(task, nil)
	}
	return Find(name)
}

// CheckSettings says what is wrong with the first setting that a method would not take.
func CheckSettings(spec engine.Spec, given engine.Settings) error {
	var keys []string
	for _, setting := range spec.Settings {
		keys = append(keys, setting.Key)
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		i := slices.Index(keys, key)
		switch {
		case len(keys) == 0:
			return fmt.Errorf("%s has no settings: leave out %q", spec.Name, key)
		case i < 0:
			return fmt.Errorf("%s has no setting %q: it has %s", spec.Name, key, strings.Join(keys, ", "))
		}
		if err := spec.Settings[i].Check(given[key]); err != nil {
			return err
		}
	}
	return nil
}
