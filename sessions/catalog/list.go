package catalog

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/record"
)

// Run is one row of the list.
type Run struct {
	Journal, Problem, Method string
	// Started is when the file last changed, if its first line cannot be read.
	Started             time.Time
	Evaluations, Budget int
	// Best is the objective's name and its value at the recommendation; empty if there is none.
	Best string
	// Damage says why the journal does not open, if it does not.
	Damage string
	// JSON is what `show --json` prints. Only ListInFull is sure to give it, since its verdict takes a model.
	JSON json.RawMessage `json:",omitempty"`
}

// List returns every run in the Folder, newest first.
func List(ctx context.Context) ([]Run, error) { return list(ctx, false) }

// ListInFull is List with the JSON of each run whose journal opens.
func ListInFull(ctx context.Context) ([]Run, error) { return list(ctx, true) }

func list(ctx context.Context, full bool) ([]Run, error) {
	paths, err := journals()
	runs := make([]Run, len(paths))
	engine.Each(len(paths), func(i int) {
		if ctx.Err() == nil {
			runs[i] = describe(ctx, paths[i], full)
		}
	})
	slices.SortStableFunc(runs, func(a, b Run) int { return b.Started.Compare(a.Started) })
	return runs, cmp.Or(err, ctx.Err())
}

func describe(ctx context.Context, path string, full bool) Run {
	stamp := stampOf(path)
	if run, ok := recall(path, stamp); ok && (!full || run.JSON != nil) {
		return run
	}
	summary, err := summarise(ctx, path)
	if err != nil {
		run := peek(path)
		if info, err := os.Stat(path); err == nil && run.Started.IsZero() {
			run.Started = info.ModTime()
		}
		run.Damage = err.Error()
		return run
	}
	run := newRun(summary, full)
	if ctx.Err() == nil {
		keep(run, stamp)
	}
	return run
}

// summarise makes do with the last recommendation recorded, if the model cannot be rebuilt.
func summarise(ctx context.Context, path string) (summary sessions.Summary, err error) {
	defer panics.Recover(&err, "the journal's reader")
	r, err := record.Load(path)
	if err == nil {
		summary, _ = sessions.Summarise(ctx, r)
	}
	return summary, err
}

func newRun(s sessions.Summary, full bool) Run {
	run := peek(s.Journal)
	run.Method, run.Evaluations, run.Budget = s.Method, s.Evaluations, s.Budget
	if s.Best != nil {
		run.Best = fmt.Sprintf("%s %.5g", s.Problem.Objective.Name, s.Best.Objective)
	}
	if !full {
		return run
	}
	var err error
	if run.JSON, err = json.Marshal(s); err != nil {
		run.Damage = err.Error()
	}
	return run
}

// Note prepares the row of a run that has just ended, so that List need not read its journal.
func Note(s sessions.Summary) {
	if dir, err := Folder(); err == nil && filepath.Dir(s.Journal) == dir {
		keep(newRun(s, true), stampOf(s.Journal))
	}
}
