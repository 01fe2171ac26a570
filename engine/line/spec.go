// Package line implements LineBO and SafeLineBO (Kirschner et al., 2019): Bayesian optimisation
// along a sequence of lines, with one model of the whole space.
package line

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/safety"
)

// LineBO is algorithm 1 of the paper.
var LineBO = engine.Spec{
	Name: "linebo", Summary: "Bayesian optimisation along one line at a time; for noise and many knobs",
	Abilities: engine.Abilities{Constraints: true, Noise: true, Discrete: true, HealthChecked: true, Rules: true, Coupling: true, Tracks: true},
	Settings:  slices.Concat(settings, []engine.Setting{region.ExcursionSetting}, model.Settings, acquire.BoundsSettings(acquire.BoundsOff)),
	Roles:     roles,
	Presets:   presets,
	New:       newMethod,
}

// SafeLineBO solves each line with SafeOpt (section 3.1).
var SafeLineBO = engine.Spec{
	Name: "safe-linebo", Summary: "LineBO that measures only where the model predicts that every limit holds",
	Abilities: engine.Abilities{Safe: true, Constraints: true, Noise: true, Discrete: true, Parallel: true, HealthChecked: true, Rules: true, Coupling: true, Tracks: true},
	Settings:  slices.Concat(settings, []engine.Setting{safety.Beta}, model.Settings),
	Notices:   safety.Notices,
	Roles:     roles,
	Presets:   presets,
	New:       newMethod,
}

func roles(task engine.Task, s engine.Settings) []engine.Role {
	region := "one line at a time, by the " + s["oracle"] + " oracle"
	if task.Safe {
		region += ", as far as it is predicted safe"
	}
	return append(safety.New(task, s).Roles(), engine.Role{Part: "region", Text: region})
}

var presets = map[string]engine.Settings{engine.PaperPreset: paperSettings}

var settings = []engine.Setting{
	{Key: engine.PresetKey, Default: "default", Choices: []string{"default", engine.PaperPreset}, Help: "paper runs the published algorithms as written, with the authors' defaults"},
	{Key: "oracle", Default: mixed, Choices: []string{mixed, random, coordinate, descent, conjugate}, Help: "how each line's direction is chosen"},
	acquire.Setting("ucb"),
	{Key: "beta", Default: "3", Min: 0.01, Max: 1e16, Help: "width of the objective's band, in deviations; more explores more"},
	{Key: "accuracy", Max: 1e150, Help: "a line ends once its regret bound is below this, in the objective's units; follows the noise if not set"},
	{Key: "line_min", Default: "1", Min: 1, Max: 1000, Whole: true, Help: "fewest measurements on a line"},
	{Key: "line_max", Default: "2", Min: 1, Max: 1000, Whole: true, Help: "most measurements on a line"},
	{Key: "reach", Default: "0.8", Min: 0.1, Max: 1e6, Help: "how far a line extends each way, in lengthscales"},
	{Key: "probes", Min: 0, Max: 10000, Whole: true, Help: "measurements before each line of the descent oracle; one per knob if not set, or two in the paper"},
}

type config struct {
	oracle, acquisition   string
	beta, accuracy, reach float64
	fewest, most, probes  int
	// largeSafe marks a safe run of more than largeAbove knobs. Much of its time goes into each new line's
	// forecast, so its lines are coarser and take a second reading. It also probes for coupling.
	largeSafe bool
}

// In smaller runs a forecast costs little, and a second reading crossed more limits.
const largeAbove = 20

func readConfig(task engine.Task, s engine.Settings) config {
	c := config{
		oracle: s["oracle"], acquisition: s["acquisition"], beta: s.Number("beta", 0), accuracy: s.Number("accuracy", math.NaN()),
		reach: s.Number("reach", 0), fewest: int(s.Number("line_min", 0)), most: int(s.Number("line_max", 0)),
		probes: int(s.Number("probes", float64(len(task.Box.Free())))),
	}
	c.largeSafe = task.Safe && len(task.Box.Free()) > largeAbove
	c.most = max(c.most, c.fewest)
	return c
}
