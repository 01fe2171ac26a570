package verdict

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

const (
	// KeptGain is the share of the gain that a setting within the tolerance keeps.
	KeptGain = 0.95
	// The edge of a tolerance is looked for in scanSteps over the range seen, and then by halvings.
	scanSteps = 32
	halvings  = 10
	// modelledLimits is the most that get a model: those that come nearest to being crossed.
	modelledLimits = 8
	// limitMargin is the room that a limit must have, in deviations.
	limitMargin = 2
)

// Tolerance is the settings of a knob, with the others at their best, at which the model expects KeptGain of the gain
// and every limit to hold. It never reaches beyond the settings seen. They are in the user's units.
type Tolerance struct {
	// Low and High are the ends, for a knob with an order. Choices lists them for one without.
	Low, High float64
	Choices   []float64
}

// tolerances tests the settings around the best point.
type tolerances struct {
	*model
	evidence *Evidence
	// worst is the highest value that keeps enough of the gain.
	worst float64
	// limits is nil if there is none to model. Slack is by how much its margins are short at the best point itself.
	limits *gp.GP
	slack  []float64
	// failures is true if any measurement has failed.
	failures bool
}

func newTolerances(ctx context.Context, m *model, e *Evidence, gain float64) (*tolerances, error) {
	t := &tolerances{model: m, evidence: e, worst: m.mean(e.Best) + (1-KeptGain)*gain, failures: len(m.results) < len(e.Results)}
	read := slices.DeleteFunc(slices.Clone(e.Results), func(o engine.Observation) bool { return slices.ContainsFunc(o.G, math.IsNaN) })
	if read = around(read, fittedResults, e.Best); len(m.task.Limits) == 0 || len(read) < 2 {
		return t, nil
	}
	xs, _ := columns(read)
	excesses := tightest(read)
	params, prior := m.prior(excesses...)
	params, _, err := gp.Fit(ctx, params, prior, fitSteps/2, xs, excesses...)
	t.limits = gp.New(params, xs, excesses...)
	for _, belief := range t.limits.Predict(e.Best) {
		t.slack = append(t.slack, min(max(belief.Mean+limitMargin*belief.SD, 0), limitMargin*belief.SD))
	}
	return t, err
}

// tightest returns the excesses over the limits that have the least room, for their spread.
func tightest(results []engine.Observation) [][]float64 {
	type limit struct {
		excesses []float64
		nearness float64
	}
	limits := make([]limit, len(results[0].G))
	for j := range limits {
		l := &limits[j]
		for _, o := range results {
			l.excesses = append(l.excesses, o.G[j])
		}
		l.nearness = slices.Max(l.excesses) / stat.StdDev(l.excesses, nil)
	}
	slices.SortStableFunc(limits, func(a, b limit) int { return cmp.Compare(b.nearness, a.nearness) })
	var excesses [][]float64
	for _, l := range limits[:min(len(limits), modelledLimits)] {
		excesses = append(excesses, l.excesses)
	}
	return excesses
}

// holds reports whether a setting keeps the gain, the rules and the limits, and is not nearest to one that failed.
func (t *tolerances) holds(x engine.Point) bool {
	space := t.task.Space
	x = space.Rest(x)
	u := space.Encode(x)
	if t.mean(u) > t.worst || !t.task.Rules.Hold(space, x) || t.failures && t.nearFailure(u) {
		return false
	}
	if t.limits != nil {
		for j, belief := range t.limits.Predict(u) {
			if belief.Mean+limitMargin*belief.SD > t.slack[j] {
				return false
			}
		}
	}
	return true
}

func (t *tolerances) nearFailure(u []float64) bool {
	failed, worked := math.Inf(1), math.Inf(1)
	for i := range t.evidence.Results {
		if o := &t.evidence.Results[i]; o.Failed() {
			failed = min(failed, floats.Distance(o.X, u, 2))
		} else {
			worked = min(worked, floats.Distance(o.X, u, 2))
		}
	}
	return failed < worked
}

// of returns the tolerance of knob k, or nil if it is inactive at the best point.
func (t *tolerances) of(k int) *Tolerance {
	v, best := &t.task.Space[k], t.task.Space.Decode(t.evidence.Best)
	if !t.task.Space.Active(k, best) {
		return nil
	}
	holds := func(setting float64) bool {
		x := slices.Clone(best)
		x[k] = setting
		return setting == best[k] || t.holds(x)
	}
	if v.Labels == nil {
		from, step := t.evidence.Best[k], t.extent(k)/scanSteps
		holdsAt := func(u float64) bool { return holds(v.Decode(u)) }
		low, high := edge(from, min(t.seen.Low[k], from), step, holdsAt), edge(from, max(t.seen.High[k], from), step, holdsAt)
		return &Tolerance{Low: v.Decode(low), High: v.Decode(high)}
	}
	tolerance := &Tolerance{}
	for i := range v.Labels {
		tried := slices.ContainsFunc(t.results, func(o engine.Observation) bool { return v.Decode(o.X[k]) == float64(i) })
		if (tried || float64(i) == best[k]) && holds(float64(i)) {
			tolerance.Choices = append(tolerance.Choices, float64(i))
		}
	}
	return tolerance
}

// edge returns how far something holds without a break, on the way from a point where it does to an end.
func edge(from, end, step float64, holds func(float64) bool) float64 {
	for from != end {
		next := min(max(end, from-step), from+step)
		if holds(next) {
			from = next
			continue
		}
		for range halvings {
			if middle := (from + next) / 2; holds(middle) {
				from = middle
			} else {
				next = middle
			}
		}
		break
	}
	return from
}
