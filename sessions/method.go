package sessions

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// methodState is what the core knows of its method, which itself lives with the loop's worker.
type methodState struct {
	blueprint
	choose chooser
	// choice says why auto chose the method, if it did.
	choice string

	// busy is true while a task is under way, other than plots.
	busy bool
	// assessed is true if best and warnings reflect every result and change.
	assessed bool
	best     *record.Best
	warnings []string
	untried  untried
	// holdingSince is when the health check began to hold still, or zero. The first warning then says why.
	holdingSince time.Time
	// exhausted is true if the method has nothing left to measure. With measurements under way it is
	// only stalled, at that version of the run.
	exhausted bool
	stalled   plots.Version
}

// blueprint is a plan whose method is known to build, and what that method offers the operator.
type blueprint struct {
	plan  *methods.Plan
	plots plots.Kind
	aims  bool
}

func newBlueprint(plan *methods.Plan, def *objectives.Definition) (b blueprint, err error) {
	defer panics.Recover(&err, "the method")
	method, err := plan.New()
	if err != nil {
		return b, err
	}
	_, aims := engine.As[engine.Aimer](method)
	return blueprint{plan, plots.Offered(method, def.Truth), aims}, nil
}

// chooser is methods.Choose, or a test's stand-in for it. Nil stands for the former.
type chooser func(name string, task engine.Task, settings engine.Settings) (*methods.Plan, error)

func (choose chooser) plan(name string, task engine.Task, settings engine.Settings) (*methods.Plan, error) {
	if choose == nil {
		choose = methods.Choose
	}
	return choose(name, task, settings)
}

// merge lays new settings over old ones. After a switch of method, the old ones that it does not
// take are dropped.
func (choose chooser) merge(name string, task engine.Task, old, given engine.Settings, switched bool) (*methods.Plan, engine.Settings, error) {
	settings := engine.Settings{}
	maps.Copy(settings, old)
	if switched {
		maps.DeleteFunc(settings, func(key, value string) bool {
			_, err := choose.plan(name, task, engine.Settings{key: value})
			return err != nil
		})
	}
	maps.Copy(settings, given)
	plan, err := choose.plan(name, task, settings)
	return plan, settings, err
}

// build checks that a run can go on from a record, and plans the method that it calls for.
func (choose chooser) build(r *record.Record) (b blueprint, err error) {
	defer panics.Recover(&err, "the method")
	if r.Ranges != nil && len(r.Task.Box.Free()) == 0 {
		return b, errors.New("one knob at least must be free to move: pause the run to hold them all")
	}
	if start := r.Definition.Problem.Start; start != nil && r.Last == nil && !r.Ranges.Allow(nil, r.Task.Space.Round(start)) {
		return b, errors.New("a run measures its start first, and this would shut the start out: take one step, then try again")
	}
	plan, err := choose.plan(r.Chosen, r.Task, r.Settings)
	if err != nil {
		return b, err
	}
	return newBlueprint(plan, r.Definition)
}

// MethodNotices says where a method falls short of a problem. A simulation's noise counts, though
// the method is not told of it.
func MethodNotices(def *objectives.Definition, plan *methods.Plan) []string {
	notices := plan.Notices
	if def.Truth != nil {
		notices = plan.SimulationNotices(def.Truth.Noise)
	}
	return slices.Concat(notices, settingNotices(&def.Problem, plan))
}
