package hybrid

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
)

// scout proposes a random point now and then in the first part of a noisy run, and often while no
// point stands out from the noise: lines across flat ground teach nothing. Some of the points lie
// around the start, which the user is likely to have chosen for a reason.
func (t *team) scout(ctx context.Context) (p engine.Proposal, err error) {
	if !t.linesOnly() || t.scouted == t.told || len(t.readings) < 5 || t.told > t.task.Budget*3/5 {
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
	share, poor := 0.05, slices.Sorted(slices.Values(t.readings))[len(t.readings)*3/4]
	if poor-best.Mean-best.SD < 2*survey.Noise {
		share = 0.5
	}
	random := engine.Stream(^t.task.Seed, t.told)
	if random.Float64() >= share {
		return p, nil
	}
	t.scouted = t.told
	if t.task.Start == nil || random.Float64() > 0.4 {
		return engine.Proposal{X: t.task.Draw(random), Why: "scout for a better region"}, nil
	}
	x := slices.Clone(t.task.Start)
	for i := range x {
		x[i] += 0.06 * random.NormFloat64()
	}
	return engine.Proposal{X: t.task.Snap(x), Why: "scout around the start"}, nil
}
