// Package embed implements Bayesian optimisation in a random linear embedding: ALEBO (Letham et
// al., 2020), and the REMBO and HeSBO that its paper compares with.
package embed

import (
	"fmt"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// MaxSize is the largest embedding that can be asked for.
const MaxSize = 50

// The sizes that are chosen unasked. Beyond 20, a model cannot keep up (section S6).
const smallestDefault, largestDefault = 2, 20

var alebo = family{projection: hypersphere, fullMetric: true, sizeFactor: 0.85}

// ALEBO is algorithm 1 of the paper. Its settings metric and projection are the ablations of section S8.4.
var ALEBO = alebo.spec(
	"alebo", "Bayesian optimisation in a random subspace; for very many knobs of which few matter",
	initialSetting("10"), gp.KernelSetting(gp.RBF),
	engine.Setting{Key: "samples", Default: "25", Min: 1, Max: 200, Whole: true, Help: "draws of a Mahalanobis metric; 1 uses the best fit alone"},
	engine.Setting{Key: "metric", Default: "mahalanobis", Choices: []string{"mahalanobis", "ard"}, Help: "ard, an ablation, has only a lengthscale for each axis"},
	engine.Setting{Key: "projection", Default: "hypersphere", Choices: []string{"hypersphere", "gaussian"}, Help: "gaussian, an ablation, draws the embedding as rembo does"},
)

// REMBO clips a Gaussian projection to the ranges, and interleaves several (section 3).
var REMBO = family{projection: gaussian, sizeFactor: 0.42, boxed: true, clips: true}.spec(
	"rembo", "random subspaces, clipped to the ranges; the baseline that alebo improves on",
	initialSetting("2"), gp.KernelSetting(gp.Matern52),
	engine.Setting{Key: "projections", Default: "4", Min: 1, Max: 32, Whole: true, Help: "embeddings that take turns"},
)

// HeSBO ties each knob, with a random sign, to one coordinate of the embedding (section 3).
var HeSBO = family{projection: hashed, sizeFactor: 0.85, boxed: true}.spec(
	"hesbo", "ties the knobs together in random groups, and searches the groups",
	initialSetting("10"), gp.KernelSetting(gp.Matern52),
)

// family is what tells the three methods apart.
type family struct {
	projection projection
	// fullMetric is the Mahalanobis kernel of Proposition 1, in place of a lengthscale for each axis.
	fullMetric bool
	// sizeFactor times the root of the budget is the default size.
	sizeFactor float64
	// boxed families search a box, and the others the polytope of eq. 1.
	boxed, clips bool
}

func (f family) spec(name, summary string, settings ...engine.Setting) engine.Spec {
	size := engine.Setting{
		Key: "embedding", Min: 1, Max: MaxSize, Whole: true,
		Help: "dimensions searched: about twice the knobs that matter; follows the budget if not set",
	}
	return engine.Spec{
		Name: name, Summary: summary, Abilities: engine.Abilities{Constraints: true, Noise: true},
		Settings: append([]engine.Setting{size}, settings...), Notices: notices,
		New: func(task engine.Task, s engine.Settings) (engine.Method, error) { return newMethod(f, task, s), nil },
	}
}

// ablated is the family without the parts that the settings take away.
func (f family) ablated(s engine.Settings) family {
	if s["metric"] == "ard" {
		f.fullMetric = false
	}
	if s["projection"] == "gaussian" {
		f.projection = gaussianSpan
	}
	return f
}

func (f family) defaultSize(budget int) int {
	return min(max(int(math.Round(f.sizeFactor*math.Sqrt(float64(max(budget, 0))))), smallestDefault), largestDefault)
}

func initialSetting(byDefault string) engine.Setting {
	return engine.Setting{Key: "initial", Default: byDefault, Min: 2, Max: 10000, Whole: true, Help: "random points in an embedding before its model is used"}
}

func notices(task engine.Task) []string {
	for _, i := range task.Box.Free() {
		if v := &task.Space[i]; len(v.Labels) > 2 {
			return []string{fmt.Sprintf("an embedding treats the values of %s as ordered, in the order listed", v.Name)}
		}
	}
	return nil
}
