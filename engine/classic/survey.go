package classic

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
	"github.com/vernier/vernier/engine/sobol"
)

// Random measures independent uniform points.
var Random = engine.Spec{
	Name: "random", Summary: "uniformly random points; the baseline that every method must beat",
	Abilities: engine.Abilities{Discrete: true, Parallel: true, Rules: true},
	New: func(task engine.Task, _ engine.Settings) (engine.Method, error) {
		return sequence.New(task, func(r *sequence.Run) {
			survey(r, "try a random point", func(n int) []float64 { return uniform(r.Dim, engine.Stream(task.Seed, n)) })
		}), nil
	},
}

// Sobol measures a scrambled Sobol sequence.
var Sobol = engine.Spec{
	Name: "sobol", Summary: "points spread evenly over all ranges; for a survey",
	Abilities: engine.Abilities{Discrete: true, Parallel: true, Rules: true},
	New: func(task engine.Task, _ engine.Settings) (engine.Method, error) {
		return sequence.New(task, func(r *sequence.Run) {
			survey(r, "fill the space evenly", sobol.New(r.Dim, engine.Stream(task.Seed, 0)).At)
		}), nil
	},
}

// surveyBatch is how many points of a survey can be pending at once.
const surveyBatch = 256

// survey measures a series of points that does not depend on the readings.
func survey(r *sequence.Run, why string, point func(n int) []float64) {
	r.Why = why
	batch := make([][]float64, surveyBatch)
	for first := 0; ; first += len(batch) {
		for k := range batch {
			batch[k] = r.Spread(point(first + k))
		}
		r.MeasureAll(batch)
	}
}
