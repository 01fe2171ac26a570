package sessions

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/amendment"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Preview is what an amendment would do.
type Preview struct {
	// Changes says how the problem would differ, and Effects what would become of the results and the run.
	Changes, Effects []string
}

// Lines sets it out for a person: headings, and under each its items.
func (p Preview) Lines() []string {
	lines := []string{"The problem changes:"}
	for _, change := range p.Changes {
		lines = append(lines, "- "+change)
	}
	for i, effect := range p.Effects {
		if i == 0 {
			lines = append(lines, "Every result stays in the journal. From here on:")
		}
		lines = append(lines, "- "+effect)
	}
	return lines
}

// AmendJournal gives a recorded run another problem, once approve has seen what that does and returned nil. The
// journal is held meanwhile. The amendment is one line of it, so a kill leaves either the old problem or the new.
func AmendJournal(ctx context.Context, path string, request amendment.Request, approve func(Preview) error) (summary Summary, err error) {
	loader := &record.Loader{Path: path}
	writer, notice, err := journal.Open(path, loader)
	if errors.Is(err, journal.ErrInUse) {
		err = fmt.Errorf("the journal %s is %w: stop that run first, or amend it from the edit menu of its screen", path, journal.ErrInUse)
	}
	if err != nil {
		return summary, err
	}
	defer func() { err = cmp.Or(err, writer.Close()) }()
	r := loader.Finish(notice)
	if r.Header.Builtin != "" {
		return summary, amendment.ErrBuiltin
	}
	proposal, err := request.Read(ctx, r.Definition, presentValues(r))
	if err != nil {
		return summary, err
	}
	entry, preview, err := planAmendment(r, nil, proposal)
	if err != nil {
		return summary, err
	}
	preview.Effects = slices.Concat(r.Notices, preview.Effects)
	if err := approve(preview); err != nil {
		return summary, err
	}
	entry.Time, entry.Confirmed = time.Now(), true
	if err := cmp.Or(r.Apply(entry), writer.Append(entry), writer.Sync()); err != nil {
		return summary, err
	}
	// The best point is recorded too, so that it can be restored. A later reader can work it out, should this fail.
	if summary, err = Summarise(ctx, r); err != nil || summary.Best == nil {
		return summary, nil
	}
	best := bestEntry(r, &methodState{best: summary.Best})
	best.Time = time.Now()
	return summary, writer.Append(best)
}

func presentValues(r *record.Record) map[string]any {
	if r.Here() == nil {
		return nil
	}
	return r.Task.Space.Values(r.Here())
}

// planAmendment completes a draft by the method, the budget and the batch with which the run is to go on.
func planAmendment(r *record.Record, choose chooser, proposal *amendment.Proposal) (entry journal.Entry, preview Preview, err error) {
	draft, err := amendment.New(r, proposal, journal.Operator)
	if err != nil {
		return entry, preview, err
	}
	entry, effects, after := draft.Entry, draft.Effects, draft.After
	old, def := r.Definition, after.Definition
	if def.Budget != 0 && def.Budget != old.Budget {
		if err := CheckBudget(def.Budget, r.Evaluations+len(r.Questions())); err != nil {
			return entry, preview, err
		}
		entry.Budget, after.Task.Budget = def.Budget, def.Budget
	}
	if err := CheckParallel(def, r.Task.Parallel, true); err != nil {
		if len(r.Questions()) > 1 {
			return entry, preview, fmt.Errorf("%d questions are open, and %w", len(r.Questions()), err)
		}
		entry.Parallel, after.Task.Parallel, effects = 1, 1, append(effects, "the run goes on with one measurement at a time")
	}
	if err := errors.Join(obstacles(def, true)...); err != nil && !def.Evaluator.Abilities().ReadsSettings {
		return entry, preview, err
	}
	if def.Method != old.Method {
		entry.Method = cmp.Or(def.Method, methods.Auto)
	}
	kept, given := maps.Clone(r.Settings), maps.Clone(def.Settings)
	maps.DeleteFunc(kept, func(key, value string) bool { return old.Settings[key] == value && def.Settings[key] == "" })
	maps.DeleteFunc(given, func(key, value string) bool { return old.Settings[key] == value })
	plan, settings, err := choose.merge(entry.Method, after.Task, kept, given, true)
	if err != nil {
		return entry, preview, fmt.Errorf("%w. The new problem can name another under `method`", err)
	}
	entry.Chosen, entry.Settings, after.Chosen, after.Settings = plan.Spec.Name, settings, plan.Spec.Name, settings
	if _, err := choose.build(after); err != nil {
		return entry, preview, err
	}
	if entry.Chosen != r.Chosen {
		effects = append(effects, fmt.Sprintf("the method is %s (was: %s)", entry.Chosen, r.Chosen))
	}
	for _, key := range slices.Sorted(maps.Keys(kept)) {
		if settings[key] == "" {
			effects = append(effects, fmt.Sprintf("the setting %s=%s is dropped, since %s does not take it", key, kept[key], entry.Chosen))
		}
	}
	if last := after.Trials.Newest(); last != nil && after.Task.Safe && !last.Within {
		effects = append(effects, "the last reading is not within the limits, so the run will first go back within them")
	}
	return entry, Preview{entry.Amendment.Changes, slices.Concat(effects, MethodNotices(def, plan))}, nil
}

// stretchRanges returns the entries by which relative ranges take in knobs that were found outside them, and
// applies those. The surveyed problem has the ranges.
func stretchRanges(r *record.Record, surveyed *objectives.Definition) ([]journal.Entry, error) {
	def := *r.Definition
	def.Problem.Space = slices.Clone(def.Problem.Space)
	for i, v := range surveyed.Problem.Space {
		def.Problem.Space[i].Low, def.Problem.Space[i].High = v.Low, v.High
	}
	sameRange := func(a, b engine.Variable) bool { return a.Low == b.Low && a.High == b.High }
	if slices.EqualFunc(def.Problem.Space, r.Task.Space, sameRange) {
		return nil, nil
	}
	draft, err := amendment.New(r, &amendment.Proposal{Definition: &def}, journal.Guard)
	if err != nil {
		return nil, err
	}
	entries := []journal.Entry{draft.Entry, bestEntry(r, &methodState{best: r.Best, warnings: r.Warnings})}
	for i := range entries {
		entries[i].Time = time.Now()
		err = cmp.Or(err, r.Apply(entries[i]))
	}
	return entries, err
}
