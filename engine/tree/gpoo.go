package tree

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// GPOO is optimistic optimisation under a kernel's canonical pseudo-metric (Grosse et al., 2023).
var GPOO = engine.Spec{
	Name: "gp-oo", Summary: "cuts cells by a Gaussian process's prior, with no fitting; for millions of cheap measurements",
	Abilities: abilities,
	Settings: []engine.Setting{
		childrenSetting("2"),
		kernelsAndQuadratic(),
		{Key: "lengthscale", Default: "0.2", Min: 1e-4, Max: 1e4, Help: "the kernel's lengthscale, in unit-cube lengths"},
		{Key: "heuristic", Default: "1", Choices: []string{"1", "2", "3"}, Help: "the paper's rule for beta; 1 explores least"},
		{Key: "beta", Min: 1e-6, Max: 1e16, Help: "a constant in place of the heuristic; more explores more"},
		{Key: "scale", Min: 1e-100, Max: 1e100, Help: "the objective's deviation over the box; follows the values seen if not set"},
		{Key: "partition", Choices: []string{"regular", greedy}, Help: "how cells are cut; greedy for the quadratic kernel if not set"},
	},
	New: newGPOO,
}

const (
	quadratic = "quadratic"
	greedy    = "greedy"
	// risk is the chance that a bound may fail: ε of GP-OO and η of BaMSOO.
	risk = 0.05
)

func kernelsAndQuadratic() engine.Setting {
	s := gp.KernelSetting(gp.RBF)
	s.Choices = append(slices.Clone(s.Choices), quadratic)
	return s
}

func newGPOO(task engine.Task, s engine.Settings) (engine.Method, error) {
	isGreedy := s["partition"] == greedy || s["partition"] == "" && s["kernel"] == quadratic
	children := s.Number("children", 2)
	if isGreedy && children != 2 {
		return nil, errors.New("the greedy partition cuts cells in two: leave out children, or set partition=regular")
	}
	return newMethod(task, children, func(t *tree) {
		kernel, lengthscale := gp.KernelNamed(s["kernel"]), s.Number("lengthscale", 0.2)
		constant := s.Number("beta", 0)
		t.trace.beta = func(i int32) float64 {
			return cmp.Or(constant, heuristicBeta(s["heuristic"], kernel, lengthscale, task.Budget, t.shape(i).sides))
		}
		o := optimist{tree: t, split: t.cutLongest}
		diameter := func(i int32) float64 { return canonical(kernel, t.shape(i).radius/lengthscale) }
		distance := stationaryMetric(kernel, lengthscale)
		if s["kernel"] == quadratic {
			distance = quadraticMetric
		}
		if isGreedy || s["kernel"] == quadratic {
			p := newProber(t, distance)
			diameter, o.split = p.diameter, p.cutLongest
			if isGreedy {
				o.split = p.cutGreedily
			}
		}
		o.width = func(i int32) float64 { return math.Sqrt(t.trace.beta(i)) * diameter(i) }
		o.estimate = func() float64 {
			const spanDeviations = 4 // about what the values seen cover
			low, high := t.Span()
			return max((high-low)/spanDeviations, roughness(t, distance))
		}
		if scale := s.Number("scale", 0); scale > 0 {
			o.estimate = func() float64 { return scale }
		}
		o.search()
	})
}

// canonical is the pseudo-metric √(2k(0) − 2k(r)) of section 3.1, at r lengthscales.
func canonical(kernel gp.Kernel, r float64) float64 {
	// Close by, the difference is lost to rounding, and the leading term of its series takes over.
	const near = 1e-4
	if r >= near {
		return math.Sqrt(2 - 2*kernel.At(r))
	}
	if kernel == gp.Matern12 {
		return canonical(kernel, near) * math.Sqrt(r/near)
	}
	return canonical(kernel, near) * r / near
}

// heuristicBeta is 2·log(2·|X̂ₙ|·N/ε), with the counts of appendix A.2.2. X̂ₙ holds a cell's share of
// the box's points, as in the authors' runs, and the whole count is at least 1.
func heuristicBeta(heuristic string, kernel gp.Kernel, lengthscale float64, budget int, sides []float64) float64 {
	logPoints := func(c float64) float64 { return float64(len(sides)) * math.Log(max(c/lengthscale, 1)) }
	logCount := logPoints(1)
	switch {
	case heuristic == "2" && kernel == gp.RBF:
		logCount *= 2
	case heuristic == "2":
		logCount = 2 * logPoints(1.5)
	case heuristic == "3":
		logCount += math.Log(float64(max(budget, 1)))
	}
	for _, side := range sides {
		logCount += math.Log(side)
	}
	return 2 * (math.Log(2/risk) + max(logCount, 0))
}

// roughness is the deviation that the changes from parents to children imply: under the prior, each is that
// deviation times their distance (section 3.1). It exceeds the objective's own where the lengthscale is too
// long, and the bounds would else shut cells out for good. Each child counts by its volume.
func roughness(t *tree, distance metric) float64 {
	const leastVolume = 1e-4 // the rest would cost time and change nothing
	low, high := t.Span()
	volumes := make([]float64, len(t.shapes))
	for k, s := range t.shapes {
		volumes[k] = floats.Prod(s.sides)
	}
	var total, squares float64
	for i, n := range t.nodes {
		w := volumes[n.shape]
		if w < leastVolume || n.state != engine.NodeMeasured || n.parent == none || !sequence.Usable(t.nodes[n.parent].value) {
			continue
		}
		if d := distance(t.point(int32(i)), t.point(n.parent)); d > 0 && high > low {
			change := (n.value - t.nodes[n.parent].value) / (high - low) / d
			total, squares = total+w, squares+w*change*change
		}
	}
	if total == 0 {
		return 0
	}
	return (high - low) * math.Sqrt(squares/total)
}
