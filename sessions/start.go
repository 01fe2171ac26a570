// Package sessions is a tuning run: one goroutine that takes commands and publishes snapshots,
// the guard between every proposal and the evaluator, and the state that a journal holds.
//
// This package and those below it serve Vernier alone, and change without notice. Other programs use
// package tune.
package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// MaxBudget is the most measurements that a run may be given.
const MaxBudget = 1_000_000_000

// Config describes a new run. Method, Settings and Budget override the definition's.
type Config struct {
	Definition *objectives.Definition
	Method     string
	Settings   engine.Settings
	Budget     int
	Seed       uint64
	// Journal is the file to create. If it is empty, the run is kept in memory only.
	Journal  string
	Approval bool
	// Attended says that an operator is there: the run pauses where a headless one would end or
	// go on, and lasts until Stop.
	Attended bool
	// Pace is the least time between two measurements, in seconds.
	Pace float64
	// Parallel is how many measurements may be under way at once; 0 means 1. Above 1, the evaluator
	// must be safe for concurrent use.
	Parallel int
	// Evaluator, if set, replaces the definition's. The run closes it.
	Evaluator objectives.Evaluator
	// Context, if set, cuts short the first reading of a machine's channels. It does not bound the run.
	Context context.Context

	// choose stands in for methods.Choose in tests.
	choose chooser
}

type chooser func(name string, task engine.Task, settings engine.Settings) (*methods.Plan, error)

// DefaultBudget allows a few lines of search for each knob that can move.
func DefaultBudget(problem *engine.Problem) int {
	return min(50+25*len(problem.Space.Box(nil, nil).Free()), 2000)
}

// Obstacles lists what keeps a valid problem from being run.
func Obstacles(def *objectives.Definition) []error {
	return obstacles(WarmStart(def), false)
}

func obstacles(def *objectives.Definition, hasEvaluator bool) []error {
	var found []error
	if def.Evaluator.Channels != nil && !hasEvaluator {
		return nil // the machine gives the start
	}
	if hasRelativeRange(def) {
		found = append(found, errors.New("a relative range needs the machine's present value: give it with --start NAME=VALUE for each knob, or use `vernier run` with the `channels` evaluator"))
	}
	if spec := def.Evaluator; !hasEvaluator && def.Truth == nil && spec.Command == nil && spec.Stream == nil && !spec.Manual {
		found = append(found, errors.New("the problem has no evaluator: add one with `command: [program]`, `stream: [program]`, `channels` or `manual: true`, or give --command or --stream"))
	}
	if p := &def.Problem; p.Safe && len(p.Limits()) > 0 && p.Start == nil {
		cause := ""
		if len(def.Imported) > 0 {
			cause = ", and no imported row is on allowed settings with every limit read and kept"
		}
		found = append(found, fmt.Errorf("a safe run needs a start%s: give every variable a `start` (or --start NAME=VALUE) that is known to be safe, or bring a safe measurement with --data, or set `safe: false` (or --safe=false) to let the run cross limits while it searches", cause))
	}
	return found
}

// Choose works out the method and the budget that Start would use.
func (c Config) Choose() (plan *methods.Plan, budget int, err error) {
	c.Definition = WarmStart(c.Definition)
	header, plan, err := c.header()
	return plan, header.Budget, err
}

func (c Config) header() (journal.Header, *methods.Plan, error) {
	def := c.Definition
	header := journal.Header{
		Time: time.Now(), Dir: def.Dir, Method: cmp.Or(c.Method, def.Method, methods.Auto), Seed: c.Seed,
		VariableOrder: variableNames(def.Problem.Space),
		Budget:        cmp.Or(c.Budget, def.Budget, DefaultBudget(&def.Problem)), Approval: c.Approval,
	}
	if def.Truth != nil {
		header.Builtin = def.Truth.Name
	}
	if err := checkBudget(header.Budget, 0); err != nil {
		return header, nil, err
	}
	header.Parallel, header.Imported = c.Parallel, len(def.Imported)
	task := taskOf(def, header)
	switched := header.Method != cmp.Or(def.Method, methods.Auto)
	plan, settings, err := c.choose.merge(header.Method, task, def.Settings, c.Settings, switched)
	if err == nil {
		header.Chosen, header.Settings = plan.Spec.Name, settings
	}
	return header, plan, err
}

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

func checkBudget(budget, spent int) error {
	if least := max(spent, 1); budget < least || budget > MaxBudget {
		return fmt.Errorf("the budget cannot be %d: it is the run's total of measurements, from %d to %d", budget, least, MaxBudget)
	}
	return nil
}

// Start begins a run. After an error nothing has been measured and no file is left.
func Start(config Config) (*Run, error) {
	config.Definition = WarmStart(config.Definition)
	def := config.Definition
	if err := errors.Join(obstacles(def, config.Evaluator != nil)...); err != nil {
		return nil, err
	}
	if config.Approval && !config.Attended {
		return nil, errors.New("approving each step needs an operator: run in a terminal, or leave out --approve")
	}
	if err := checkParallel(def, config.Parallel); err != nil {
		return nil, err
	}
	def, err := config.survey()
	if err != nil {
		return nil, err
	}
	config.Definition = def
	header, plan, err := config.header()
	if err != nil {
		return nil, err
	}
	r := newRun(newRecord(config.Journal, header, def), config.choose, config.Attended, config.Pace)
	if err := r.equip(plan, config.Evaluator); err != nil {
		return nil, err
	}
	if err := r.createJournal(header); err != nil {
		r.closeEvaluator()
		return nil, err
	}
	r.launch(def.Notices)
	return r, nil
}

// createJournal writes the header and the imported rows, or leaves no file.
func (r *Run) createJournal(header journal.Header) (err error) {
	if r.path != "" {
		if header.Problem, err = problemfile.Marshal(r.def); err == nil {
			r.journal, err = journal.Create(r.path, header)
		}
		if err != nil {
			return err
		}
	}
	if err = r.importRows(r.def.Imported); err != nil && r.journal != nil {
		r.journal.Close()
		os.Remove(r.path)
	}
	return err
}

// equip gives the run its method and its evaluator. A manual run has no evaluator.
func (r *Run) equip(plan *methods.Plan, evaluator objectives.Evaluator) (err error) {
	defer recoverTo(&err, "the method")
	method, err := plan.New()
	if err != nil {
		return err
	}
	r.learnAbilities(method)
	r.plan, r.choice, r.evaluator = plan, plan.Choice, evaluator
	switch def := r.def; {
	case evaluator != nil, def.Evaluator.Manual:
	case def.Truth != nil:
		r.evaluator = builtin.Evaluator(def, r.task.Seed)
	case def.Evaluator.Slurm != nil:
		r.evaluator, err = evaluators.NewSlurm(def, r.jobName(), r.hub.log)
	case def.Evaluator.Channels != nil:
		r.evaluator = evaluators.NewChannels(def, r.present(), r.hub.log)
	default:
		r.evaluator, err = evaluators.New(def, r.hub.log)
	}
	return err
}

// MethodNotices says where a method falls short of a problem. A simulation's noise counts, though
// the method is not told of it.
func MethodNotices(def *objectives.Definition, plan *methods.Plan) []string {
	if def.Truth != nil {
		return plan.SimulationNotices(def.Truth.Noise)
	}
	return plan.Notices
}

// launch publishes the first snapshot and starts the loop.
func (r *Run) launch(notices []string) {
	if r.choice != "" {
		r.logf(Info, "%s", r.choice)
	}
	for _, notice := range slices.Concat(notices, MethodNotices(r.def, r.plan)) {
		r.logf(Warning, "%s", notice)
	}
	r.hub.publish(r.snapshot())
	go r.loop()
}
