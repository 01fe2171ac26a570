package sessions

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/sessions/record"
)

const (
	// edgeShare is the part of a range, at each end, that counts as its edge. A search seldom ends exactly there.
	edgeShare = 0.01
	// edgeAfter is how many measurements a search has before its edges are spoken of, if half its budget is more.
	// Early on, the best point is often at a corner that it soon leaves.
	edgeAfter = 100
)

// edgeWarning names the knobs whose best setting is at an end of their range, or is empty. It leaves out an end that is
// a hard limit, and a knob that has never been elsewhere.
func edgeWarning(r *record.Record, best *record.Best) string {
	early := r.Evaluations < min(r.Task.Budget/2, edgeAfter) && r.Stopping == ""
	if best == nil || early || r.Header.Builtin != "" || r.Task.Candidates != nil {
		return ""
	}
	var knobs []string
	for i := range r.Task.Space {
		v, open, x := &r.Task.Space[i], r.Ranges.Of(r.Task.Space, i), best.X[i]
		if v.Labels != nil || open.Frozen || v.Count() == 1 || v.Count() == 2 || !r.Task.Space.Active(i, best.X) {
			continue
		}
		near := func(a, b float64) bool {
			return math.Abs(v.Encode(a)-v.Encode(b)) <= edgeShare*(v.Encode(open.High)-v.Encode(open.Low))
		}
		domain, relative := r.Definition.Domains[v.Name]
		for side, end := range []float64{open.Low, open.High} {
			if near(x, end) && !(relative && end == domain[side]) && triedElsewhere(r, func(t *record.Trial) bool { return !t.Carried && !near(t.X[i], end) }) {
				knobs = append(knobs, fmt.Sprintf("%s (%s)", v.Name, record.Briefly(v, end)))
			}
		}
	}
	if knobs == nil {
		return ""
	}
	return "the best point is on the edge of the range of " + listSome(knobs) + ", so a better one may lie beyond: widen or re-centre it with `vernier amend`, or W on the screen"
}

func triedElsewhere(r *record.Record, elsewhere func(*record.Trial) bool) bool {
	for i := range r.Trials {
		if elsewhere(&r.Trials[i]) {
			return true
		}
	}
	return false
}
