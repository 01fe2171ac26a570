package hybrid

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

const (
	// Scouting starts after fewestReadings, and leaves the budget after scoutingEnds to converge.
	fewestReadings, scoutingEnds = 5, 0.6
	// The share of steps that scout, and the same while the best point is within flatNoises times the
	// noise of the poorest quarter of the readings.
	usualScouting, flatScouting, flatNoises = 0.05, 0.5, 2
	// The share nearStart of them lies around the start, with the deviation startSpread.
	nearStart, startSpread = 0.4, 0.06
)

// scout proposes a random point now and then in the first part of a noisy run, and often while no
// point stands out from the noise: lines across flat ground teach nothing. Some of the points lie
// around the start, which the user is likely to have chosen for a reason.
func (t *team) scout(ctx context.Context) (p engine.Proposal, err error) {
	if !t.linesOnly() || t.scouted == t.told || len(t.readings) < fewestReadings || float64(t.told) > scoutingEnds*float64(t.task.Budget) {
		return p, nil
	}
	best, err := t.line.Best(ctx)
	if best == nil {
		return p, err
	}
	survey, err := t.line.(engine.Surveyor).Survey(ctx, nil)
	if survey == nil {
		return p, err
	}
	share, poor := usualScouting, slices.Sorted(slices.Values(t.readings))[len(t.readings)*3/4]
	if poor-best.Mean-best.SD < flatNoises*survey.Noise {
		share = flatScouting
	}
	random := engine.Stream(^t.task.Seed, t.told)
	if random.Float64() >= share {
		return p, nil
	}
	t.scouted = t.told
	if t.task.Start == nil || t.excursion.Exceeded() || random.Float64() > nearStart {
		return engine.Proposal{X: t.excursion.Shrink(t.task.Draw(random)), Why: "scout for a better region"}, nil
	}
	x := slices.Clone(t.task.Start)
	for i := range x {
		x[i] += startSpread * random.NormFloat64()
	}
	return engine.Proposal{X: t.task.Snap(x), Why: "scout around the start"}, nil
}
