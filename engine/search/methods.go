package search

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/utility"
)

var abilities = engine.Abilities{Constraints: true, Noise: true, Discrete: true, Parallel: true, HealthChecked: true, Rules: true}

// wholeBox adds what a method can do whose region is the whole box.
func wholeBox(can engine.Abilities) engine.Abilities {
	can.Plates = true
	return can
}

// BO maximises an acquisition function over the whole box.
var BO = made(ofReading, engine.Spec{
	Name: "bo", Summary: "Bayesian optimisation over the whole space; for few, costly measurements",
	Abilities: wholeBox(abilities), Settings: append(settings("ei"), region.ExcursionSetting),
})

// LBO is Lipschitz Bayesian optimisation (Ahmed, Vaswani and Schmidt, section 3).
var LBO = made(ofReading, engine.Spec{
	Name: "lbo", Summary: "bo that leaves out what Lipschitz bounds rule out",
	Abilities: engine.Abilities{Constraints: true, Discrete: true, Parallel: true, Rules: true},
	Settings: slices.Concat(settings("ei"), acquire.BoundsSettings(acquire.BoundsReject), []engine.Setting{
		{Key: "random_every", Default: "4", Max: 1e6, Whole: true, Help: "every so many steps, a random point that could be the best; 0 for never"},
	}),
})

// TuRBO is bo within one trust region that restarts (Eriksson et al., 2019).
var TuRBO = made(inTrustRegion, engine.Spec{
	Name: "turbo", Summary: "bo within a trust region that grows, shrinks and restarts; for many knobs",
	Abilities: abilities, Settings: settings("ts"),
})

// Composite maximises the expected improvement of a formula (Astudillo and Frazier, 2019).
var Composite = made(ofFormula, engine.Spec{
	Name: "composite", Summary: "models the readings that a formula or a target is made of, and puts the formula on top",
	Abilities: wholeBox(abilities), Settings: []engine.Setting{gp.KernelSetting(gp.Matern52), initialSetting, model.WindowSetting(utility.FormulaSchedule)},
	Notices: func(task engine.Task) []string {
		if task.Parts != nil {
			return nil
		}
		return []string{fmt.Sprintf("composite gains nothing here, since %s is no formula of other readings: bo does the same job better", task.Objective.Name)}
	},
})

// Pareto maximises the expected improvement of the hypervolume over the whole box.
var Pareto = made(ofFront, engine.Spec{
	Name: "pareto", Summary: "Bayesian optimisation of the trade-off between 2 to 4 objectives",
	Abilities: engine.Abilities{Several: true, Constraints: true, Noise: true, Discrete: true, Parallel: true, HealthChecked: true, Rules: true, Plates: true},
	Settings:  []engine.Setting{gp.KernelSetting(gp.Matern52), initialSetting, model.WindowSetting(model.GlobalSchedule)},
})

// SafePareto is SafeLineBO with each line aimed at another part of the front.
var SafePareto = engine.Spec{
	Name: "safe-pareto", Summary: "safe-linebo for 2 to 4 objectives: its lines aim at each part of the trade-off in turn",
	Abilities: engine.Abilities{Several: true, Safe: true, Constraints: true, Noise: true, Discrete: true, Parallel: true, HealthChecked: true, Rules: true},
	Settings:  line.GuidedSettings,
	Notices:   line.SafeLineBO.Notices,
	Roles: func(task engine.Task, s engine.Settings) []engine.Role {
		return append(line.SafeLineBO.Roles(task, line.SafeLineBO.Complete(s)), engine.Role{Part: "utility", Text: "a weighting of the objectives, which changes from line to line"})
	},
	New: newGuide,
}

// settings are those of the methods that model one reading.
func settings(acquisition string) []engine.Setting {
	return []engine.Setting{
		acquire.Setting(acquisition),
		gp.KernelSetting(gp.Matern52),
		{Key: "beta", Default: "2", Min: 0.01, Max: 1e16, Help: "width of the band for ucb, in deviations"},
		{Key: "lengthscale", Min: 1e-4, Max: 100, Help: "fixed lengthscale, as a share of each range; fitted if not set"},
		{Key: "noise", Max: 1e150, Help: "fixed noise deviation of the objective, in its units; fitted if not set"},
		initialSetting,
		model.WindowSetting(model.GlobalSchedule),
	}
}
