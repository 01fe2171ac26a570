package hybrid

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/region"
)

const (
	// Exploration starts after fewestReadings, and leaves the budget after the share explorationEnds to converge.
	fewestReadings, explorationEnds = 5, 0.6
	// The share of steps that explore, and the same while the best point is within flatNoises times the
	// noise of the poorest quarter of the latest readingsKept.
	usualShare, flatShare, flatNoises, readingsKept = 0.05, 0.5, 2, 500
	// The share nearStart of them lies around the start, with the deviation startSpread.
	nearStart, startSpread = 0.4, 0.06
)

// exploration is random points now and then in the first part of a noisy run, and often while no point stands
// out from the noise: lines across flat ground teach nothing. Some of them lie around the start, which the
// user is likely to have chosen for a reason. An earlier run has done all that.
type exploration struct {
	excursion *region.Excursion
	readings  []float64
	// told counts the results, and explored is that count at the last random point.
	told, explored int
}

func (e *exploration) tell(o engine.Observation) {
	e.told++
	e.excursion.Tell(o)
	if !o.Failed() {
		e.readings = append(e.readings[max(len(e.readings)-readingsKept, 0):], o.Y)
	}
}

// next proposes a random point if one is due, by the model of a method that is an engine.Surveyor.
func (e *exploration) next(ctx context.Context, task *engine.Task, lines engine.Method) (p engine.Proposal, err error) {
	if e.explored == e.told || task.Earlier != nil || len(e.readings) < fewestReadings || float64(e.told) > explorationEnds*float64(task.Budget) {
		return p, nil
	}
	best, err := lines.Best(ctx)
	if best == nil {
		return p, err
	}
	survey, err := lines.(engine.Surveyor).Survey(ctx, nil)
	if survey == nil {
		return p, err
	}
	share, poor := usualShare, slices.Sorted(slices.Values(e.readings))[len(e.readings)*3/4]
	if poor-best.Mean-best.SD < flatNoises*survey.Noise {
		share = flatShare
	}
	random := engine.Stream(^task.Seed, e.told)
	if random.Float64() >= share {
		return p, nil
	}
	e.explored = e.told
	if task.Start == nil || e.excursion.Exceeded() || random.Float64() > nearStart {
		return engine.Proposal{X: e.excursion.Shrink(task.Draw(random)), Why: "look for a better region"}, nil
	}
	x := slices.Clone(task.Start)
	for i := range x {
		x[i] += startSpread * random.NormFloat64()
	}
	return engine.Proposal{X: task.Snap(x), Why: "look around the start"}, nil
}
