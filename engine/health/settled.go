package health

import (
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
)

// A long run tells a new method only some of its older results. With gaps between them they cannot be judged
// again, so they keep the verdicts of the task's Past.

// isSettled reports whether a result is one of those. A void one has no Index, and goes by the result before it.
func (j *judge) isSettled(o *engine.Observation) bool {
	j.newest = max(j.newest, o.Index)
	return !o.Imported && j.task.Past.Settled > 0 && j.newest <= j.task.Past.Settled
}

// takeSettled acts on a result's earlier verdict.
func (j *judge) takeSettled(r *result) {
	past, last := &j.task.Past, j.last
	j.note(r)
	why := reason(past.Suspects[r.Index])
	switch {
	case past.Changed > 0 && r.Index >= past.Changed && last != nil && j.findings.change == 0:
		j.restart(&incident{newLevel: []*result{r}})
		return
	case why == "" || r.Trusted:
		j.believe(r)
		return
	}
	if why == outlier && last != nil && samePlace(last, r) && reason(past.Suspects[last.Index]) == outlier {
		r.alarm = j.believed.history.detect(r) // it came again, so it may belong to its setting
		j.failIfUnreadable(r)
	}
	if !r.told && j.task.Safe && crossed(r.Observation) {
		j.believed.addFailure(r)
	}
	j.findings.leaveOut(r, why)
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
