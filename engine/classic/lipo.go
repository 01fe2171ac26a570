package classic

import (
	"math"
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// LIPO is Lipschitz optimisation (Malherbe and Vayatis, 2017; section 2.2 of the Lipschitz BO paper): random
// search that leaves out the points which cannot beat the best reading.
var LIPO = engine.Spec{
	Name: "lipo", Summary: "random points that Lipschitz bounds do not rule out; no model, for exact measurements and a few knobs",
	Abilities: engine.Abilities{Discrete: true, Rules: true},
	Settings: []engine.Setting{
		acquire.LipschitzSetting,
		{Key: "kappa", Default: "0", Max: 1e6, Help: "the estimate is kappa × measurements × the steepest slope seen, and at least that slope"},
		{Key: "explore", Default: "0.1", Max: 1, Help: "share of the points that ignore the bounds, in case the estimate is too low"},
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		bounds := engine.Settings{"bounds": acquire.BoundsReject, "lipschitz": s["lipschitz"], "kappa": engine.Text(s.Number("kappa", 0))}
		return sequence.New(task, func(r *sequence.Run) {
			lipo(r, acquire.NewEnvelope(bounds), s.Number("explore", 0.1), engine.Stream(task.Seed, 0))
		}), nil
	},
}

func lipo(r *sequence.Run, envelope *acquire.Envelope, explore float64, random *rand.Rand) {
	r.Why = "try a random point"
	for u := r.Spread(origin(r, 0, random)); ; {
		// A failure or a crossing counts as a poor reading, or its region would look unexplored for ever.
		envelope.Add(engine.Observation{X: r.Point(u), Y: r.Tame(r.Measure(u))})
		if random.Float64() < explore {
			u, r.Why = r.Spread(uniform(r.Dim, random)), "try a random point"
		} else {
			u, r.Why = couldBeBest(r, envelope, random), "a random point that the bounds do not rule out"
		}
	}
}

// couldBeBest draws until a new point's lower bound beats the best reading. The share of such points may
// shrink without end, so after many draws the lowest bound among them stands in.
func couldBeBest(r *sequence.Run, envelope *acquire.Envelope, random *rand.Rand) (chosen []float64) {
	const mostDraws = 1000
	best, _ := r.Span()
	lowest := math.Inf(1)
	for draw := 0; draw < mostDraws && lowest >= best; draw++ {
		r.Checkpoint()
		u, lower := r.Spread(uniform(r.Dim, random)), math.Inf(1)
		if !r.Known(u) {
			lower, _ = envelope.At(r.Point(u))
		}
		if chosen == nil || lower < lowest {
			chosen, lowest = u, lower
		}
	}
	return chosen
}
