package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Amendments are changes to make as a recorded run goes on. Zero values keep what the journal says.
type Amendments struct {
	Method   string
	Settings engine.Settings
	// Budget is the new total.
	Budget   int
	Parallel int
	Approval *bool
	// Confirm is the number of fresh pairs with which the run is to end.
	Confirm *int

	choose chooser
}

// ResumeConfig describes how a recorded run goes on. Its fields mean what those of a Config do.
type ResumeConfig struct {
	Journal string
	Amendments
	Attended bool
	// OnScreen says that the operator is at a screen now. The run then opens paused, as any attended
	// run does that was paused when it stopped.
	OnScreen bool
	First    []Command
	Pace     float64
	// SimulationPace is the least pace for a built-in problem, which would otherwise flash by.
	SimulationPace float64
	Evaluator      objectives.Evaluator
	Context        context.Context
}

// Resume goes on with a recorded run, and repeats no finished measurement. After an error the
// journal is unchanged.
func Resume(config ResumeConfig) (*Run, error) {
	loader := &record.Loader{Path: config.Journal, Wanted: restored(config.First)}
	writer, notice, err := journal.Open(config.Journal, loader)
	if err != nil {
		return nil, err
	}
	run, err := config.resume(loader.Finish(notice), writer)
	if err != nil {
		writer.Close()
	}
	return run, err
}

func (config ResumeConfig) resume(r *record.Record, writer *journal.Writer) (*Run, error) {
	def, builtin := r.Definition, r.Header.Builtin
	if builtin != "" && def.Truth == nil && config.Evaluator == nil {
		return nil, fmt.Errorf("this release cannot rebuild the built-in problem %s: `vernier show` and `vernier export` still read the journal", builtin)
	}
	if _, err := exec.LookPath(objectives.PythonFunction); err != nil && def.Evaluator.CallsPython() && config.Evaluator == nil {
		return nil, fmt.Errorf("this run measures a Python function, which only Python can call: make the same call to minimize or maximize with journal=%q, and a larger budget if that is spent", r.Path)
	}
	// A run that was asked and told may have no evaluator. Its readings are then typed.
	asked := config.Evaluator == nil && builtin == "" && def.Evaluator.Missing()
	if err := errors.Join(obstacles(def, config.Evaluator != nil || asked)...); err != nil {
		return nil, err
	}
	if err := checkFirst(r, config.choose, config.First); err != nil {
		return nil, err
	}
	pace := config.Pace
	if def.Truth != nil {
		pace = max(SetPace{pace}.Bounded(), config.SimulationPace)
	}
	d := newDriver(config.Attended, sourceOf(def, config.Evaluator))
	entries, plan, err := config.entries(r, d)
	if err != nil {
		return nil, err
	}
	event := resumed{entries: entries, reopen: asked, onScreen: config.OnScreen}
	if config.Evaluator == nil && def.Evaluator.Abilities().ReadsSettings {
		if event.found, err = locate(cmp.Or(config.Context, context.Background()), r); err != nil {
			return nil, err
		}
	}
	if event.found.stretches != nil {
		if _, plan, err = config.entries(r, d); err != nil {
			return nil, err
		}
	}
	hub := NewHub()
	var evaluator objectives.Evaluator
	if !asked {
		if evaluator, err = openEvaluator(config.Evaluator, r, event.found.x, hub); err != nil {
			return nil, err
		}
	}
	c, err := newCore(r, plan, config.choose, d, pace)
	if err != nil {
		closeEvaluator(evaluator)
		return nil, err
	}
	l := newLoop(c, hub, writer, evaluator)
	l.reopens = config.Evaluator == nil && evaluator != nil
	return launch(l, event, opened{slices.Concat(r.Notices, event.found.notices)}, firstOrders(config.First)), nil
}

// entries checks the amendments against the record, and returns the entries that carry them out.
func (a Amendments) entries(r *record.Record, d driver) ([]journal.Entry, *methods.Plan, error) {
	var entries []journal.Entry
	approval, task := r.Approval, r.Task
	if a.Approval != nil && *a.Approval != approval {
		approval = *a.Approval
		entries = append(entries, journal.Entry{Kind: journal.Approval, On: &approval})
	}
	if a.Budget != 0 && a.Budget != task.Budget {
		if err := CheckBudget(a.Budget, r.Evaluations); err != nil {
			return nil, nil, err
		}
		task.Budget = a.Budget
		entries = append(entries, journal.Entry{Kind: journal.Budget, Budget: a.Budget})
	}
	if a.Confirm != nil {
		if err := checkPairs(*a.Confirm, task.Budget-r.Evaluations, "those taken"); err != nil {
			return nil, nil, err
		}
		entries = append(entries, journal.Entry{Kind: journal.Pairs, Pairs: *a.Confirm})
	}
	switch {
	case a.Parallel != 0 || d.source() == fromCaller:
	case takesPlates(d) && len(r.Questions()) > 0:
		a.Parallel = max(task.Parallel, len(r.Questions()), 2)
	case !takesPlates(d) && (d.source() == fromPerson || r.Last != nil && r.Last.Question):
		a.Parallel = 1 // the size of a batch is no number of workers
	}
	if a.Parallel != 0 && a.Parallel != max(task.Parallel, 1) {
		task.Parallel = a.Parallel
		entries = append(entries, journal.Entry{Kind: journal.Parallel, Parallel: a.Parallel})
	}
	if err := CheckParallel(r.Definition, task.Parallel, takesPlates(d)); err != nil {
		return nil, nil, err
	}
	if approval && !d.attended() && task.Budget > r.Evaluations {
		return nil, nil, errors.New("each step of this run needs approval: resume it in a terminal, or add --approve=false")
	}
	plan, settings, err := a.choose.merge(cmp.Or(a.Method, r.Chosen), task, r.Settings, a.Settings, a.Method != "")
	if err == nil && (a.Method != "" || len(a.Settings) > 0) {
		entries = append(entries, journal.Entry{Kind: journal.Method, Method: cmp.Or(a.Method, r.Method), Chosen: plan.Spec.Name, Settings: settings})
	}
	return entries, plan, err
}

// position is where a resumed run finds the knobs. Moved describes those that are out of tolerance.
type position struct {
	x     engine.Point
	moved []string
	// notices are what the reading of the machine has found amiss.
	notices []string
	// stretches are the entries that have widened a relative range for them. The record has them, and the journal not yet.
	stretches []journal.Entry
}

// locate reads the machine of a recorded run again. It stretches a relative range to where its knob is found.
func locate(ctx context.Context, r *record.Record) (position, error) {
	def, found := r.Definition, position{x: slices.Clone(r.Present())}
	if found.x == nil || hasRelativeRange(def) {
		return found, errors.New("the journal lacks the settings at which the run began: start a new run")
	}
	unstarted := *def // The run's own start and notices are old news.
	unstarted.Problem.Start, unstarted.Notices = nil, nil
	now, err := evaluators.Survey(ctx, &unstarted)
	if err != nil {
		return found, err
	}
	found.notices = now.Notices
	if found.stretches, err = stretchRanges(r, now); found.stretches != nil {
		found.notices = append(found.notices, r.Logbook[len(r.Logbook)-1].Text)
	}
	found.x, found.moved = record.Locate(def, found.x, now.Problem.Start, r.Remaining() > 0)
	return found, err
}
