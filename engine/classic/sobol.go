package classic

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
	"github.com/vernier/vernier/engine/sobol"
)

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
