package sessions

import (
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// task is slow work with the method. It reads nothing of the core's but what it was given.
type task interface {
	run(context.Context, *planner.Optimizer) (event, error)
}

// assessTask brings the method up to date and asks for its recommendation.
type assessTask struct{ *planner.Situation }

func (t assessTask) run(ctx context.Context, o *planner.Optimizer) (event, error) {
	if why := planner.CheckImports(ctx, t.Situation); why != "" {
		return importsContradicted{why}, nil
	}
	if disproof := planner.Disprove(t.Situation); disproof != nil {
		return rowDisproved{disproof}, nil
	}
	best, err := planner.Recommend(ctx, o, t.Situation)
	if err != nil {
		return nil, err
	}
	return assessed{best, o.Warnings(), o.Suspects(), o.Untried(), o.Holding(), len(t.Feedback)}, nil
}

// assessed is the method's view after so much feedback.
type assessed struct {
	best     *record.Best
	warnings []string
	suspects map[int]string
	untried  []engine.Change
	holding  bool
	feedback int
}

func (e assessed) apply(c *core) {
	c.method.busy = false
	if e.feedback < len(c.record.Feedback) && len(c.course.underWay) == 0 {
		return // the last worker came back meanwhile, and no later result will make up for it
	}
	advised := c.method.warnings
	c.method.best, c.method.warnings, c.method.assessed = e.best, e.warnings, true
	c.method.untried.changes = e.untried
	if !e.holding {
		c.method.holdingSince = time.Time{}
	} else if c.method.holdingSince.IsZero() {
		c.method.holdingSince = c.out.now
	}
	markSuspects(c, e.suspects)
	// Warnings are logged when there were fewer before. Their figures may change with each step.
	disagreement := passingDisagreement(c.record, c.method.best)
	warnings := slices.Concat(readingWarnings(c.record, c.method.best, disagreement), e.warnings)
	for _, warning := range warnings {
		more := len(warnings) > len(c.display.warnings) || slices.Contains(e.warnings, warning) && !saidBefore(advised, warning)
		if more && !slices.Contains(c.display.warnings, warning) {
			c.out.logf(Warning, "%s", warning)
		}
	}
	c.display.warnings, c.display.disagrees = warnings, disagreement != ""
	// To record the recommendation when it moves is enough to redraw the regret curve later.
	if !c.record.Best.Same(c.method.best) {
		c.write(bestEntry(c.record, &c.method))
	}
	if e.best != nil && c.record.Best != nil {
		e.best.Regret = c.record.Best.Regret
	}
	c.display.publish(c.record)
}

// saidBefore reports whether a warning differs from an earlier one in its figures at most.
func saidBefore(earlier []string, warning string) bool {
	words := func(text string) []string {
		return slices.DeleteFunc(strings.Fields(text), func(word string) bool { return strings.ContainsAny(word, "0123456789") })
	}
	return slices.ContainsFunc(earlier, func(old string) bool { return slices.Equal(words(old), words(warning)) })
}

// markSuspects records the verdicts that have changed.
func markSuspects(c *core, suspects map[int]string) {
	recorded := c.record.Suspects
	if maps.Equal(recorded, suspects) {
		return
	}
	indices := slices.AppendSeq(slices.Collect(maps.Keys(recorded)), maps.Keys(suspects))
	slices.Sort(indices)
	for _, index := range slices.Compact(indices) {
		if index > 0 && recorded[index] != suspects[index] {
			c.write(journal.Entry{Kind: journal.Suspect, Measurement: index, Why: suspects[index]})
		}
	}
}

func bestEntry(r *record.Record, m *methodState) journal.Entry {
	entry := journal.Entry{Kind: journal.Best, Warnings: m.warnings}
	if best := m.best; best != nil {
		entry.X, entry.Objective, entry.SD = r.Task.Space.Values(best.X), journal.Optional(best.Objective), journal.Optional(best.SD)
		r.DescribeFront(&entry, best)
	}
	return entry
}

// importsContradicted drops the imported rows from the model, and with them any step that they vouched for.
type importsContradicted struct{ why string }

func (e importsContradicted) apply(c *core) {
	dropResults(c, journal.Entry{Kind: journal.SetAside, Why: e.why})
}

// rowDisproved drops one imported row. A second shows that the rows are out of date, and all go.
type rowDisproved struct{ *planner.Disproof }

func (e rowDisproved) apply(c *core) {
	if slices.ContainsFunc(c.record.Measurements, func(m record.Measurement) bool { return m.Disproved }) {
		importsContradicted{e.Why + ", and it is not the first to be out of date"}.apply(c)
		return
	}
	dropResults(c, journal.Entry{Kind: journal.Exclude, Measurement: e.Index, Why: e.Why})
}

// dropResults records an entry by which the guard takes results from the model, and builds the method anew.
func dropResults(c *core, entry journal.Entry) {
	c.method.busy, c.method.best, entry.Who = false, nil, journal.Guard
	c.write(entry)
	c.out.logf(Warning, "%s", c.record.Logbook[len(c.record.Logbook)-1].Text)
	c.rebuild()
}

// closing is the last event of a run. It records the recommendation as it then stands.
type closing struct{}

func (closing) apply(c *core) {
	if c.method.assessed && !c.record.BestCurrent {
		c.write(bestEntry(c.record, &c.method))
	}
	c.display.publish(c.record)
	c.fail(c.hold.err)
}
