package health

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
)

// A long run tells a new method only some of its older results. With gaps between them they cannot be judged
// again, so they keep the verdicts of the task's Past.

// isSettled reports whether a result is one of those. A void one has no Index, and goes by the result before it.
func (j *judge) isSettled(o *engine.Observation) bool {
	return !o.Imported && j.task.Past.Settled > 0 && max(j.newest, o.Index) <= j.task.Past.Settled
}

// takeSettled acts on a result's earlier verdict.
func (j *judge) takeSettled(r *result) {
	past, last := &j.task.Past, j.last
	changes := last != nil && j.newest < past.Changed && r.Index >= past.Changed
	j.note(r)
	switch why := reason(past.Suspects[r.Index]); {
	case changes:
		j.restart(&incident{newLevel: []*result{r}})
	case why == "" || r.Trusted:
		j.believe(r)
	default:
		if why == outlier {
			j.failAgain(r, last != nil && samePlace(last, r) && reason(past.Suspects[last.Index]) == outlier)
		}
		if !r.told && j.task.Safe && crossed(r.Observation) {
			j.believed.addFailure(r)
		}
		j.findings.leaveOut(r, why)
	}
}

// failAgain tells of an outlier that belonged to its setting: one that was repeated, or a known penalty.
func (j *judge) failAgain(r *result, repeated bool) {
	if r.alarm = j.believed.history.detect(r); r.alarm == nil {
		return
	}
	known := r.alarm.kind == code && slices.Contains(j.penalties, r.alarm.level)
	if repeated && !known && r.alarm.kind == code {
		j.penalties = append(j.penalties, r.alarm.level)
	}
	if repeated || known {
		j.failIfUnreadable(r)
	}
}

const changeFormat = changeWords + ": the search began again at measurement %d, without the earlier results"

// ChangedAt is the Index of the first result after the lasting change that some warnings tell of, or 0.
func ChangedAt(warnings []string) (index int) {
	for _, warning := range warnings {
		if strings.HasPrefix(warning, changeWords) {
			fmt.Sscanf(warning, changeFormat, &index)
		}
	}
	return index
}
