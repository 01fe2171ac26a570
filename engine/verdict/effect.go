package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine/gp"
)

// Effect says whether the knobs can be seen to change the objective.
type Effect int

const (
	// Unseen: noise alone explains the readings.
	Unseen Effect = iota
	// Drift: time explains them better than the knobs do.
	Drift
	// SeenOrDrift: the knobs explain them, but time would do as well, or the problem says that the machine changes.
	SeenOrDrift
	Seen
)

const (
	// strongEvidence is the Bayes factor at which one explanation counts as better. However a method picks its points,
	// noise reaches it with a chance of at most 1 in so many (Ville's inequality).
	strongEvidence = 20
	// someEvidence is enough to withhold a claim.
	someEvidence  = 3
	testedResults = 200
)

// The explanations are Gaussian processes, each with the same weight. Nothing in them is fitted, since a fit finds a
// pattern in any noise. Lengthscales are in units of the points' spread.
var (
	testedLengthscales = []float64{0.5, 1.5, 5}
	testedNuggets      = []float64{1e-4, 1e-2, 0.1, 0.5, 3}
)

// effect weighs three explanations of the readings: noise, the knobs and time.
func (d *data) effect() Effect {
	switch {
	case !d.varies():
		return Unseen
	case d.exact():
		return Seen
	}
	results := around(d.results, testedResults)
	xs, y := columns(results)
	if slices.Min(y) == slices.Max(y) {
		return Unseen
	}
	t, times := d.newTest(y), make([][]float64, len(y))
	for i, o := range results {
		times[i] = []float64{float64(o.Time)}
	}
	extents := make([]float64, d.task.Dim())
	for k := range extents {
		extents[k] = d.extent(k)
	}
	byKnobs, byTime := t.mixture(xs, extents, d.choices), t.mixture(times, []float64{1}, nil)
	const noSignal = 1e5 // a nugget
	switch byNoise, strong := t.evidence(gp.Params{Lengthscales: []float64{1}, Nugget: noSignal}, times), math.Log(strongEvidence); {
	case byTime > byNoise+strong && byTime > byKnobs+math.Log(someEvidence):
		return Drift
	case byKnobs < byNoise+strong:
		return Unseen
	case byKnobs < byTime+strong || d.task.Track || len(d.task.Context) > 0:
		return SeenOrDrift
	}
	return Seen
}

// test is some readings, and what is declared of their noise: a sum of squares with its degrees of freedom.
type test struct {
	y                []float64
	squares, freedom float64
}

func (d *data) newTest(y []float64) *test {
	t := &test{y: slices.Clone(y)}
	floats.AddConst(-stat.Mean(y, nil), t.y) // spares the digits that a large offset would take
	if noise := d.task.Noise; noise > 0 {
		t.squares, t.freedom = declaredFreedom*noise*noise, declaredFreedom
	}
	return t
}

// mixture is the log evidence for the readings being a function of some inputs, which have these extents.
func (t *test) mixture(xs [][]float64, extents []float64, choices []int) float64 {
	variance, column := 0.0, make([]float64, len(xs))
	for k, extent := range extents {
		for i, x := range xs {
			column[i] = x[k] / extent
		}
		variance += stat.Variance(column, nil)
	}
	if !(variance > 0) {
		return math.Inf(-1)
	}
	var logs []float64
	for _, length := range testedLengthscales {
		lengthscales := floats.ScaleTo(make([]float64, len(extents)), length*math.Sqrt(variance), extents)
		for _, nugget := range testedNuggets {
			logs = append(logs, t.evidence(gp.Params{Kernel: gp.Matern52, Lengthscales: lengthscales, Choices: choices, Nugget: nugget}, xs))
		}
	}
	return floats.LogSumExp(logs) - math.Log(float64(len(logs)))
}

// evidence is the log density of the readings, up to a constant, with the mean and the size of the noise integrated
// out (Berger, De Oliveira and Sansó 2001).
func (t *test) evidence(params gp.Params, xs [][]float64) float64 {
	n := float64(len(xs))
	params.Outputs = []gp.Output{{Scale: 1}}
	g := gp.New(params, xs, make([]float64, len(xs)))
	determinant := g.LogLikelihood() // −½·log|K|, as the readings are 0
	ones := -2 * (gp.New(params, xs, slices.Repeat([]float64{1}, len(xs))).LogLikelihood() - determinant)
	misfit := g.Misfit(t.y)*g.Nugget + t.squares
	return determinant + (n-1)/2*math.Log(g.Nugget) - math.Log(ones)/2 - (n-1+t.freedom)/2*math.Log(misfit)
}
