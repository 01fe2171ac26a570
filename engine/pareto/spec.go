// Package pareto searches for the trade-off between several objectives: the points that no other
// beats in all of them. Like all values of the engine, each objective is minimised.
package pareto

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/model"
)

// Pareto maximises the expected improvement of the hypervolume over the whole box.
var Pareto = engine.Spec{
	Name: "pareto", Summary: "Bayesian optimisation of the trade-off between 2 to 4 objectives",
	Abilities: engine.Abilities{Several: true, Constraints: true, Noise: true, Discrete: true, Parallel: true, Screened: true, Rules: true},
	Settings: []engine.Setting{
		gp.KernelSetting(gp.Matern52),
		{Key: "initial", Min: 1, Max: 1e6, Whole: true, Help: "space-filling measurements before the model is used; follows knobs and budget if not set"},
		model.WindowSetting(model.GlobalSchedule),
	},
	New: newSearch,
}

// SafePareto is SafeLineBO with each line aimed at another part of the front.
var SafePareto = engine.Spec{
	Name: "safe-pareto", Summary: "safe-linebo for 2 to 4 objectives: its lines aim at each part of the trade-off in turn",
	Abilities: engine.Abilities{Several: true, Safe: true, Constraints: true, Noise: true, Discrete: true, Screened: true, Rules: true},
	Settings:  line.GuidedSettings,
	Notices:   line.SafeLineBO.Notices,
	New:       newLines,
}
