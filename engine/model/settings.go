package model

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Settings are the model's keys of --set, with the defaults of Local. None needs to be given.
var Settings = []engine.Setting{
	gp.KernelSetting(gp.Matern52),
	{Key: "lengthscale", Min: 1e-4, Max: 100, Help: "fixed lengthscale, as a share of each range; fitted if not set"},
	{Key: "noise", Max: 1e150, Help: "fixed noise deviation of the objective, in its units; measured if not set"},
	{Key: "amplitude", Min: 1e-150, Max: 1e150, Help: "fixed prior deviation of the objective about 0, in its units; fitted if not set"},
	WindowSetting(localSchedule),
}

// WindowSetting is the key that overrides a schedule's window.
func WindowSetting(s Schedule) engine.Setting {
	return engine.Setting{Key: "window", Default: engine.Text(s.Window), Min: 10, Max: 5000, Whole: true, Help: "most measurements that the model keeps"}
}

// options are the settings as numbers; 0, or NaN for noise, where the model is to work one out.
type options struct {
	kernel                        gp.Kernel
	lengthscale, noise, amplitude float64
	window                        int
	// alwaysMetric fits a quadratic to exact readings and large safe runs too, for the oracle that needs one.
	alwaysMetric bool
	// adapts lets the model take account of time and context, and find out how the noise grows.
	adapts bool
}

func readOptions(s engine.Settings, window int) options {
	return options{
		kernel: gp.KernelNamed(s["kernel"]), lengthscale: s.Number("lengthscale", 0), noise: s.Number("noise", math.NaN()),
		amplitude: s.Number("amplitude", 0), window: int(s.Number("window", float64(window))),
		alwaysMetric: s["oracle"] == "conjugate", adapts: !s.AsPublished(),
	}
}
