package line

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/safety"
)

// paperSettings are the defaults under preset=paper: those of the authors' experiments. The paper
// leaves the prior to the user, so a lengthscale, noise or amplitude that is not given is fitted.
var paperSettings = engine.Settings{
	"oracle": random, "kernel": "rbf", "beta": "2", safety.Beta.Key: "2", "line_min": "5", "line_max": "15", "reach": "1000",
	region.ExcursionSetting.Key: "0",
}

// paper runs algorithms 1 to 4 as written: lineBO, bayesianOptimization, safeOpt and descentProbe. It
// shares the default's record of lines, but none of its choices.
type paper struct{ *method }

func newPaper(task engine.Task, s engine.Settings) (engine.Method, error) {
	if !slices.Contains([]string{random, coordinate, descent}, s["oracle"]) {
		return nil, fmt.Errorf("the paper has no %s oracle: with preset=paper use oracle=random, coordinate or descent", s["oracle"])
	}
	p := paper{build(task, s)}
	p.propose, p.spacing = p.lineBO, p.evenly
	p.probes = int(s.Number("probes", float64(2*len(task.Box.Free())))) // m = 2d, appendix C.2
	return p, nil
}

// lineBO is algorithm 1, one measurement at a time: solve the line to the accuracy ε, then draw the
// oracle's next one through its best point.
func (p paper) lineBO(ctx context.Context) (engine.Proposal, error) {
	return p.alongLines(ctx, p.bestPoint, func() (engine.Proposal, bool) {
		first, last := p.interval()
		open := p.candidates(first, last)
		if len(open) == 0 {
			return engine.Proposal{}, false
		}
		var pick int
		var why string
		switch {
		case p.search.line.Oracle == probe:
			pick, why = descentProbe(open)
		case p.task.Safe:
			pick, why = p.safeOpt(open, first, last)
		default:
			pick, why = p.bayesianOptimization(open)
		}
		return engine.Proposal{X: p.forecast().Points[pick], Why: why, Line: p.search.line}, true
	})
}

// bayesianOptimization is line 2 of algorithm 2. Lines 5 and 6 are bestPoint and solved.
func (p paper) bayesianOptimization(open []int) (pick int, why string) {
	return argmax(open, p.scores()), "most promising point on the line"
}

// safeOpt is lines 3 to 5 of algorithm 3: the widest point among the expanders G and the plausible
// minimisers M. On a line the safe set S is the interval from first to last, and its expanders are the
// ends that have points beyond them (appendix A.2).
func (p paper) safeOpt(open []int, first, last int) (pick int, why string) {
	f := p.forecast()
	lowestUpper, widths := math.Inf(1), make([]float64, len(f.Points))
	for j := first; j <= last; j++ {
		lowestUpper, widths[j] = min(lowestUpper, p.bound(j, p.beta)), f.Uncertainty(j)
	}
	expander := func(j int) bool { return j == first && first > 0 || j == last && last < len(f.Points)-1 }
	minimiser := func(j int) bool { return p.bound(j, -p.beta) <= lowestUpper }
	useful := slices.DeleteFunc(slices.Clone(open), func(j int) bool { return !expander(j) && !minimiser(j) })
	if len(useful) == 0 {
		// Exact readings, max_step or the operator have closed them all.
		return p.bayesianOptimization(open)
	}
	pick = argmax(useful, widths)
	if expander(pick) {
		return pick, "widen the safe interval"
	}
	return pick, "least certain of the points that could be best"
}

// descentProbe is line 4 of algorithm 4. A probe's line points down a sampled gradient and ends at
// probeStep, so the step is its last point that may be measured. lineThrough has lines 2, 3 and 8.
func descentProbe(open []int) (pick int, why string) { return open[len(open)-1], "probe the slope" }

// bestPoint is x̂: the point of the line with the least err of eq. 4, which is that with the lowest upper
// bound. Probes do not move it. The incumbent stands in before the first line, and if x̂ is lost to a limit.
func (p paper) bestPoint() []float64 {
	if p.probed > 0 && p.search != nil && p.forecast().Admissible(p.search.origin) {
		return p.search.line.Origin
	}
	if j, found := p.lowest(p.beta); found && p.probed == 0 {
		return p.forecast().Points[j]
	}
	return p.Incumbent.X
}

// Best is the point of the line with the best mean (section 6.1). Exact readings speak for themselves.
func (p paper) Best(ctx context.Context) (*engine.Estimate, error) {
	best, err := p.method.Best(ctx)
	if best == nil || !p.model.Ready() || p.model.Exact() || p.probed > 0 {
		return best, err
	}
	if j, found := p.lowest(0); found {
		f := p.forecast()
		best = &engine.Estimate{X: f.Points[j], Belief: p.model.InUnits(f.Objective(j))}
	}
	return best, nil
}

// lowest returns the admissible point of the line whose bound is lowest.
func (p paper) lowest(beta float64) (best int, found bool) {
	if p.search == nil {
		return 0, false
	}
	first, last := p.interval()
	for j := first; j <= last; j++ {
		if (!found || p.bound(j, beta) < p.bound(best, beta)) && p.search.forecast.Admissible(j) {
			best, found = j, true
		}
	}
	return best, found
}

// bound is the objective's mean + beta deviations at grid point j.
func (p paper) bound(j int, beta float64) float64 {
	b := p.search.forecast.Objective(j)
	return b.Mean + beta*b.SD
}

// A line has about linePoints, as in the authors' runs. A probe needs only enough to stop short of a limit.
const linePoints, probePoints = 300, 30

// evenly lays out one side of an even grid.
func (p paper) evenly(sign, room float64) []float64 {
	reach := p.reach * p.model.Objective().LengthscaleAlong(p.search.line.Direction)
	length := min(room, reach)
	count := linePoints * length / (length + min(p.sideRoom(-sign), reach))
	if p.search.line.Oracle == probe {
		length, count = min(room, probeStep), probePoints
	}
	distances := make([]float64, int(math.Ceil(count)))
	for k := range distances {
		distances[k] = length * float64(k+1) / float64(len(distances))
	}
	return distances
}
