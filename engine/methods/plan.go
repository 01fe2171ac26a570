package methods

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/health"
	"github.com/vernier/vernier/engine/transfer"
)

// Plan is a method that has been checked against a task, ready to build.
type Plan struct {
	Spec engine.Spec
	// Settings holds the user's settings over the defaults.
	Settings engine.Settings
	// Choice says what auto chose and why, and which parts are off. It may be empty.
	Choice string
	// Notices are for the user, before the first measurement.
	Notices []string

	task engine.Task
}

// Choose checks a method and its settings against a task. An empty name means auto. A combination
// that the method cannot honour is refused, with a method that can.
func Choose(name string, task engine.Task, settings engine.Settings) (*Plan, error) {
	task.Budget -= task.Past.Dropped // a method counts the results that it is told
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
	if err := plan.refusal(); err != nil {
		return nil, err
	}
	if err := plan.task.FindInside(); err != nil {
		return nil, err
	}
	plan.Notices = plan.notices(task.Noise)
	if off := plan.partsOff(); off != "" {
		plan.Choice = cmp.Or(plan.Choice, "the method is "+name) + off
	}
	return plan, nil
}

// New builds the method.
func (p *Plan) New() (engine.Method, error) {
	plain := func(task engine.Task) (engine.Method, error) { return p.Spec.New(task, p.Settings) }
	build := func(task engine.Task) (engine.Method, error) {
		if task.Earlier != nil && Recalls(p.Spec, p.Settings) {
			return transfer.New(task, plain)
		}
		task.Earlier = nil
		return plain(task)
	}
	if !p.Spec.Abilities.HealthChecked || p.Settings.AsPublished() {
		return build(p.task)
	}
	return health.New(p.task, p.Settings, build)
}

// Recalls reports whether a method can start from earlier runs. Those that model each reading can.
func Recalls(spec engine.Spec, settings engine.Settings) bool {
	return spec.Abilities.HealthChecked && !settings.AsPublished()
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
