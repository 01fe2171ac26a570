package surrogate

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Settings are the model's keys of --set. None needs to be given.
var Settings = []engine.Setting{
	gp.KernelSetting(gp.Matern52),
	{Key: "lengthscale", Min: 1e-4, Max: 100, Help: "fixed lengthscale, as a share of each range; fitted if not set"},
	{Key: "noise", Max: 1e150, Help: "fixed noise deviation of the objective, in its units; measured if not set"},
	{Key: "amplitude", Min: 1e-150, Max: 1e150, Help: "fixed prior deviation of the objective about 0, in its units; fitted if not set"},
	{Key: "window", Default: "600", Min: 10, Max: 5000, Whole: true, Help: "most measurements that the model keeps"},
}

// SafetyBeta is the key that safe methods add.
var SafetyBeta = engine.Setting{Key: "safety_beta", Default: "3", Min: 0.1, Max: 20, Help: "width of the safety band, in deviations"}

// options are the settings as numbers; 0 or NaN where the model is to work one out.
type options struct {
	kernel                                    gp.Kernel
	lengthscale, noise, amplitude, safetyBeta float64
	window                                    int
}

func readOptions(s engine.Settings) options {
	return options{
		kernel: gp.KernelNamed(s["kernel"]), lengthscale: s.Number("lengthscale", 0), noise: s.Number("noise", math.NaN()),
		amplitude: s.Number("amplitude", 0), safetyBeta: s.Number("safety_beta", 3), window: int(s.Number("window", 600)),
	}
}
