package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/sessions/journal"
)

// ResumeConfig describes how a recorded run goes on. Zero values keep what the journal says.
type ResumeConfig struct {
	Journal  string
	Method   string
	Settings engine.Settings
	// Budget is the new total.
	Budget   int
	Parallel int
	Approval *bool
	Attended bool
	Pace     float64
	// SimulationPace is the least pace for a built-in problem, which would otherwise flash by.
	SimulationPace float64
	Evaluator      objectives.Evaluator
	Context        context.Context

	choose chooser
}

// Resume goes on with a recorded run, and repeats no finished measurement. After an error the
// journal is unchanged.
func Resume(config ResumeConfig) (*Run, error) {
	loader := &loader{path: config.Journal}
	writer, notice, err := journal.Open(config.Journal, loader)
	if err != nil {
		return nil, err
	}
	record := loader.finish(notice)
	if record.def.Truth != nil {
		config.Pace = max(config.Pace, config.SimulationPace)
	}
	typed := config.Evaluator == nil && record.callerMeasures()
	if typed {
		config.Evaluator = caller{}
	}
	r := newRun(record, config.choose, config.Attended, config.Pace)
	changes, plan, err := config.changes(record)
	var found whereabouts
	if err == nil && config.Evaluator == nil && record.def.Evaluator.Channels != nil {
		found, err = record.locate(config.Context)
		config.Evaluator = evaluators.NewChannels(record.def, found.x, r.hub.log)
	}
	if err == nil {
		err = r.equip(plan, config.Evaluator)
	}
	if err != nil {
		writer.Close()
		return nil, err
	}
	r.journal = writer
	for _, entry := range changes {
		entry.Who = operator
		r.write(entry)
	}
	if r.pickUp(); typed {
		r.takeUp(loader.thread)
	}
	r.goOnFrom(found)
	r.launch(record.notices)
	return r, nil
}

// changes checks the request against the record, and returns the entries that carry it out.
func (c ResumeConfig) changes(record *record) ([]journal.Entry, *methods.Plan, error) {
	if name := record.header.Builtin; name != "" && record.def.Truth == nil && c.Evaluator == nil {
		return nil, nil, fmt.Errorf("this release cannot rebuild the built-in problem %s: `vernier show` and `vernier export` still read the journal", name)
	}
	if err := errors.Join(obstacles(record.def, c.Evaluator != nil)...); err != nil {
		return nil, nil, err
	}
	entries := []journal.Entry{{Kind: journal.Action, Action: "resume"}}
	approval, task := record.approval, record.task
	if c.Approval != nil && *c.Approval != approval {
		approval = *c.Approval
		entries = append(entries, journal.Entry{Kind: journal.Approval, On: &approval})
	}
	if c.Budget != 0 && c.Budget != task.Budget {
		if err := checkBudget(c.Budget, record.evaluations); err != nil {
			return nil, nil, err
		}
		task.Budget = c.Budget
		entries = append(entries, journal.Entry{Kind: journal.Budget, Budget: c.Budget})
	}
	if c.Parallel != 0 && c.Parallel != max(task.Parallel, 1) {
		task.Parallel = c.Parallel
		entries = append(entries, journal.Entry{Kind: journal.Parallel, Parallel: c.Parallel})
	}
	if err := checkParallel(record.def, task.Parallel); err != nil {
		return nil, nil, err
	}
	if approval && !c.Attended && task.Budget > record.evaluations {
		return nil, nil, errors.New("each step of this run needs approval: resume it in a terminal, or add --approve=false")
	}
	plan, settings, err := c.choose.merge(cmp.Or(c.Method, record.chosen), task, record.settings, c.Settings, c.Method != "")
	if err == nil && (c.Method != "" || len(c.Settings) > 0) {
		entries = append(entries, journal.Entry{Kind: journal.Method, Method: cmp.Or(c.Method, record.method), Chosen: plan.Spec.Name, Settings: settings})
	}
	return entries, plan, err
}

// pickUp tells where a recorded run stood, and takes up a retreat that it still owed.
func (r *Run) pickUp() {
	r.recall()
	r.logf(Info, "resumed after %d of %d measurements", r.evaluations, r.task.Budget)
	if r.task.Parallel > 1 && len(r.pending) > 0 {
		r.logf(Info, "measurements cut short so far, which the budget does not count: %d", len(r.pending))
	} else if r.unanswered() {
		r.logf(Warning, "the machine was last sent %s, and no result was recorded there", DescribePoint(r.task.Space, r.last.x))
	}
	if n := len(r.visits); n > 0 && r.task.Safe {
		if last := r.visits[n-1]; !last.within && !last.excluded {
			r.retreat(r.breach(&r.measurements[r.imported+n-1]))
		} else if last.purpose == retreat && last.walk {
			r.retreat("the run was stopped on its way back from a limit")
		}
	}
	r.recommended = recommend(r.best, r.visits)
	r.seal()
}
