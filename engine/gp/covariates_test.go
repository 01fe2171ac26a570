package gp

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

func withTime() Params {
	time := Covariate{Lengthscale: 40, Shift: []float64{0.01, -0.02}, ShiftWidth: 0.01, Origin: 5, Present: 10}
	return Params{Kernel: RBF, Lengthscales: []float64{0.7, 0.3}, Covariates: []Covariate{time}, Nugget: 0.01, Outputs: []Output{{Scale: 1}}}
}

func TestAReadingMovesWithTimeAndFades(t *testing.T) {
	params := withTime()
	params.NoiseFactors = []float64{50}
	g := New(params, [][]float64{{0.5, 0.5, 0}}, []float64{1})
	for _, now := range []float64{0, 10, 30} {
		g.SetPresent([]float64{now})
		want := math.Exp(-now*now/(2*40*40)) / 1.5
		if got := g.At([][]float64{{0.5 + 0.01*now, 0.5 - 0.02*now}}).Belief(0, 0).Mean; math.Abs(got-want) > 1e-9 {
			t.Errorf("at time %g: %g, want %g", now, got, want)
		}
	}
}

func TestAReadingOfAnotherDayIsScaledAndMayBeOffInLevel(t *testing.T) {
	const nugget, level, gain, apart = 0.01, 0.5, 0.2, 4.0
	day := Covariate{Lengthscale: apart, Shift: []float64{0}, ShiftWidth: 1, LevelWidth: level, Gain: gain}
	params := Params{Kernel: RBF, Lengthscales: []float64{1}, Covariates: []Covariate{day}, Nugget: nugget, Outputs: []Output{{Scale: 1}}}
	g, variance := New(params, [][]float64{{0.5, 1}}, []float64{2}), 1+nugget+level*level
	scaled := 2 * math.Exp(gain)
	if got, want := g.Predict([]float64{0.5})[0].Mean, scaled*math.Exp(-1/(2*apart*apart))/variance; math.Abs(got-want) > 1e-9 {
		t.Errorf("today's mean is %g, want %g", got, want)
	}
	if got, want := g.LogLikelihood(), gain-scaled*scaled/variance/2-math.Log(variance)/2; math.Abs(got-want) > 1e-9 {
		t.Errorf("the log likelihood is %g, want %g", got, want)
	}
}

func TestGradientsWithCovariatesAndUnevenNoiseMatchFiniteDifferences(t *testing.T) {
	random, params := engine.Stream(1, 0), withTime()
	params.Covariates[0].LevelWidth, params.Covariates[0].Gain, params.Covariates[0].GainWidth = 0.1, 0.03, 0.02
	xs, ys := make([][]float64, 12), normals(12, random)
	for i := range xs {
		xs[i] = []float64{random.Float64(), random.Float64(), float64(i)}
		params.NoiseFactors = append(params.NoiseFactors, 1+float64(i%3))
	}
	broad := LogNormal{Median: 3, Width: 2, Min: 1e-6, Max: 1e6}
	prior := Prior{Lengthscales: []LogNormal{broad, broad}, Covariates: []LogNormal{broad}, Nugget: broad, Outputs: []OutputPrior{{Scale: broad}}}
	theta, _ := pack(params, &prior)
	for name, c := range map[string]struct {
		f  func(x, gradient []float64) float64
		at []float64
	}{
		"evidence": {newEvidence(params, prior, xs, [][]float64{ys}).evaluate, theta},
		"mean":     {New(params, xs, ys).Surface(0).Mean, []float64{0.3, 0.4}},
	} {
		got := make([]float64, len(c.at))
		want := fd.Gradient(nil, func(x []float64) float64 { return c.f(x, got) }, c.at, &fd.Settings{Formula: fd.Central})
		c.f(c.at, got)
		if !floats.EqualApprox(got, want, 1e-5) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}

	params.Covariates = withTime().Covariates
	whole := New(params, xs, ys)
	params.NoiseFactors = slices.Clone(params.NoiseFactors[:11])
	grown := New(params, xs[:11], ys[:11])
	probe := grown.Probe(xs[11])
	probe.NoiseFactor = whole.NoiseFactors[11]
	grown.AddProbed(probe, ys[11])
	if !floats.EqualApprox(grown.Fitted(0, ys), whole.Fitted(0, ys), 1e-9) || math.Abs(whole.Fitted(0, ys)[4]-whole.Predict(xs[4])[0].Mean) > 1e-9 {
		t.Error("adding a point with its own noise differs from conditioning on it")
	}
}
