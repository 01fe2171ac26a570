// Package global is Bayesian optimisation over the whole space: plain, with Lipschitz bounds, and
// within a trust region.
package global

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
)

var abilities = engine.Abilities{Constraints: true, Noise: true, Discrete: true, Parallel: true, Screened: true, Rules: true}

// BO maximises an acquisition function over the whole box.
var BO = engine.Spec{
	Name: "bo", Summary: "Bayesian optimisation over the whole space; for few, costly measurements",
	Abilities: abilities, Settings: append(settings("ei"), region.ExcursionSetting),
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) { return newMethod(task, s), nil },
}

// LBO is Lipschitz Bayesian optimisation (Ahmed, Vaswani and Schmidt, section 3).
var LBO = engine.Spec{
	Name: "lbo", Summary: "bo that leaves out what Lipschitz bounds rule out",
	Abilities: engine.Abilities{Constraints: true, Discrete: true, Parallel: true, Rules: true},
	Settings: slices.Concat(settings("ei"), acquire.BoundsSettings(acquire.BoundsReject), []engine.Setting{
		{Key: "random_every", Default: "4", Max: 1e6, Whole: true, Help: "every so many steps, a random point that could be the best; 0 for never"},
	}),
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) { return newMethod(task, s), nil },
}

// TuRBO is bo within one trust region that restarts (Eriksson et al., 2019).
var TuRBO = engine.Spec{
	Name: "turbo", Summary: "bo within a trust region that grows, shrinks and restarts; for many knobs",
	Abilities: abilities, Settings: settings("ts"),
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		m := newMethod(task, s)
		m.region = newRegion(max(fewestFailures, len(m.free)))
		return m, nil
	},
}

func settings(acquisition string) []engine.Setting {
	return []engine.Setting{
		acquire.Setting(acquisition),
		gp.KernelSetting(gp.Matern52),
		{Key: "beta", Default: "2", Min: 0.01, Max: 1e16, Help: "width of the band for ucb, in deviations"},
		{Key: "lengthscale", Min: 1e-4, Max: 100, Help: "fixed lengthscale, as a share of each range; fitted if not set"},
		{Key: "noise", Max: 1e150, Help: "fixed noise deviation of the objective, in its units; fitted if not set"},
		{Key: "initial", Min: 1, Max: 1e6, Whole: true, Help: "space-filling measurements before the model is used; follows knobs and budget if not set"},
		model.WindowSetting(model.GlobalSchedule),
	}
}

type config struct {
	acquisition          string
	beta                 float64
	initial, randomEvery int
}

// designSize is the number of space-filling points: two for each knob and two more, but only about ten,
// since the model's own choices teach more, and no more than a quarter of the budget.
func designSize(knobs, budget int) int {
	const fewest, usual, most, knobsPerPoint = 3, 10, 20, 10
	return max(min(2*knobs+2, usual+knobs/knobsPerPoint, most, budget/4), fewest)
}

func readConfig(task engine.Task, s engine.Settings) config {
	initial := designSize(len(task.Box.Free()), task.Budget)
	// Every value without an order is tried once, as far as half the budget goes.
	for _, i := range labelled(&task) {
		initial = max(initial, min(task.Space[i].Count(), task.Budget/2))
	}
	return config{
		acquisition: s["acquisition"], beta: s.Number("beta", 2),
		initial: int(s.Number("initial", float64(initial))), randomEvery: int(s.Number("random_every", 0)),
	}
}
