package gp

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/vernier/vernier/engine"
)

var central = &fd.Settings{Formula: fd.Central}

// textbook is each kernel as Rasmussen and Williams print it (eq. 4.9, 4.17).
var textbook = map[Kernel]func(r float64) float64{
	RBF:      func(r float64) float64 { return math.Exp(-r * r / 2) },
	Matern12: func(r float64) float64 { return math.Exp(-r) },
	Matern32: func(r float64) float64 { return (1 + math.Sqrt(3)*r) * math.Exp(-math.Sqrt(3)*r) },
	Matern52: func(r float64) float64 { return (1 + math.Sqrt(5)*r + 5*r*r/3) * math.Exp(-math.Sqrt(5)*r) },
}

func cube(random *rand.Rand, n, d int) [][]float64 {
	xs := make([][]float64, n)
	for i := range xs {
		for range d {
			xs[i] = append(xs[i], random.Float64())
		}
	}
	return xs
}

func fixture(kernel Kernel, n int) (p Params, xs, ys [][]float64) {
	xs, ys = cube(engine.Stream(1, n), n, 3), make([][]float64, 2)
	for _, x := range xs {
		ys[0], ys[1] = append(ys[0], math.Sin(5*x[0])+x[1]*x[2]), append(ys[1], 40+9*x[1]*x[0])
	}
	return Params{Kernel: kernel, Lengthscales: []float64{0.3, 0.6, 1.1}, Nugget: 0.01, Outputs: []Output{{0.2, 1.3}, {41, 7}}}, xs, ys
}

// eachModel runs a check on every kernel, with lengthscales and with a full metric.
func eachModel(t *testing.T, n int, check func(t *testing.T, p Params, xs, ys [][]float64)) {
	for kernel := range textbook {
		p, xs, ys := fixture(kernel, n)
		t.Run(kernel.String(), func(t *testing.T) { check(t, p, xs, ys) })
		p.Lengthscales, p.FullMetric = nil, RandomFullMetric(3, 1, engine.Stream(6, 0))
		t.Run(kernel.String()+"-full", func(t *testing.T) { check(t, p, xs, ys) })
	}
}

func denseDistance(p Params, a, b []float64) float64 {
	step := floats.SubTo(make([]float64, len(a)), a, b)
	if p.Lengthscales != nil {
		return floats.Norm(floats.DivTo(step, step, p.Lengthscales), 2)
	}
	var mapped []float64
	for i := range p.FullMetric.Rows {
		mapped = append(mapped, floats.Dot(p.FullMetric.Row(i), step))
	}
	return floats.Norm(mapped, 2)
}

func denseKernel(p Params, output int, as, bs [][]float64) *mat.Dense {
	k := mat.NewDense(len(as), len(bs), nil)
	k.Apply(func(i, j int, _ float64) float64 {
		return math.Pow(p.Outputs[output].Scale, 2) * textbook[p.Kernel](denseDistance(p, as[i], bs[j]))
	}, k)
	return k
}

func denseNoisy(p Params, output int, xs [][]float64) *mat.SymDense {
	k := mat.NewSymDense(len(xs), denseKernel(p, output, xs, xs).RawMatrix().Data)
	for i := range xs {
		k.SetSym(i, i, k.At(i, i)+math.Pow(p.Noise(output), 2))
	}
	return k
}

// densePosterior is eq. 2.23 and 2.24, by a general solver.
func densePosterior(t *testing.T, p Params, output int, xs [][]float64, y []float64, at [][]float64) ([]float64, *mat.Dense) {
	var solved, covariance mat.Dense
	cross := denseKernel(p, output, xs, at)
	if err := solved.Solve(denseNoisy(p, output, xs), cross); err != nil {
		t.Fatal(err)
	}
	covariance.Mul(cross.T(), &solved)
	covariance.Sub(denseKernel(p, output, at, at), &covariance)
	residuals, means := slices.Clone(y), make([]float64, len(at))
	floats.AddConst(-p.Outputs[output].Mean, residuals)
	for j := range means {
		means[j] = p.Outputs[output].Mean + floats.Dot(mat.Col(nil, j, &solved), residuals)
	}
	return means, &covariance
}

func TestIncrementalPosteriorMatchesDenseComputation(t *testing.T) {
	eachModel(t, 90, func(t *testing.T, p Params, xs, ys [][]float64) {
		at := append(cube(engine.Stream(2, 0), 13, 3), xs[7])
		g := New(p, xs[:55], ys...)
		g.Add(at[0], 1e3, 1e3)
		g.Truncate(55)
		batch := g.Recycle(g.At(xs[:len(at)]), at)
		for i := 55; i < len(xs); i++ {
			g.Add(xs[i], ys[0][i], ys[1][i])
			if i%2 == 1 {
				batch.Update()
			}
		}
		for k := range ys {
			means, covariance := densePosterior(t, p, k, xs, ys[k], at)
			for j, x := range at {
				want := engine.Belief{Mean: means[j], SD: math.Sqrt(covariance.At(j, j))}
				for _, got := range []engine.Belief{g.Predict(x)[k], batch.Belief(k, j), g.Surface(k).Belief(x, nil, make([]float64, 3))} {
					if !(math.Abs(got.Mean-want.Mean)+math.Abs(got.SD-want.SD) < 1e-9) {
						t.Fatalf("got %v, want %v", got, want)
					}
				}
			}
			if got := g.Fitted(k, ys[k])[7]; math.Abs(got-means[13]) > 1e-9 {
				t.Errorf("fitted %g, want %g", got, means[13])
			}
		}
	})
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	eachModel(t, 30, func(t *testing.T, p Params, xs, ys [][]float64) {
		g, x := New(p, xs, ys...), []float64{0.4, 0.7, 0.2}
		mean, sd := make([]float64, 3), make([]float64, 3)
		g.Surface(1).Belief(x, mean, sd)
		wantMean := fd.Gradient(nil, func(x []float64) float64 { return g.Predict(x)[1].Mean }, x, central)
		wantSD := fd.Gradient(nil, func(x []float64) float64 { return g.Predict(x)[1].SD }, x, central)
		if !floats.EqualApprox(mean, wantMean, 1e-6) || !floats.EqualApprox(sd, wantSD, 1e-6) {
			t.Errorf("got %v and %v, want %v and %v", mean, sd, wantMean, wantSD)
		}
	})
}

func TestSamplesAndTheirGradientsFollowTheDensePosterior(t *testing.T) {
	const draws, h = 3000, 1e-3
	for _, kernel := range []Kernel{Matern32, Matern52, RBF} {
		p, xs, ys := fixture(kernel, 12)
		g, random := New(p, xs, ys...), engine.Stream(3, 0)
		at := [][]float64{{0.4, 0.7 - h/2, 0.2}, {0.4, 0.7 + h/2, 0.2}}
		means, c := densePosterior(t, p, 1, xs, ys[1], at)
		wantMean, wantSD := (means[1]-means[0])/h, math.Sqrt(c.At(0, 0)+c.At(1, 1)-2*c.At(0, 1))/h
		sample := g.At(at).Sampler()
		var gradients, differences []float64
		for range draws {
			values := sample(1, random)
			differences = append(differences, (values[1]-values[0])/h)
			gradients = append(gradients, g.SampleGradient(1, []float64{0.4, 0.7, 0.2}, random)[1])
		}
		for _, slopes := range [][]float64{gradients, differences} {
			if mean, sd := stat.MeanStdDev(slopes, nil); math.Abs(mean-wantMean) > 0.08*wantSD || math.Abs(sd/wantSD-1) > 0.06 {
				t.Errorf("%v: slope %g ± %g, want %g ± %g", kernel, mean, sd, wantMean, wantSD)
			}
		}
	}
}

func broadPrior(d int, scales ...float64) Prior {
	prior := Prior{Lengthscales: slices.Repeat([]LogNormal{{0.5, 2, 1e-3, 100}}, d), FullWidth: 1, Nugget: LogNormal{0.01, 5, 1e-12, 10}}
	for _, s := range scales {
		prior.Outputs = append(prior.Outputs, OutputPrior{LogNormal{s, 2, s / 1e3, s * 1e3}, LogNormal{Median: s / 10, Width: 3}, true})
	}
	return prior
}

func TestEvidenceIsTheGaussianDensityAndHasTheRightGradient(t *testing.T) {
	eachModel(t, 53, func(t *testing.T, p Params, xs, ys [][]float64) {
		broad := broadPrior(3, 1, 5)
		theta, _ := pack(p, &broad)
		gradient, want := make([]float64, len(theta)), 0.0
		for k, y := range ys {
			normal, _ := distmv.NewNormal(slices.Repeat([]float64{p.Outputs[k].Mean}, len(y)), denseNoisy(p, k, xs), nil)
			want -= normal.LogProb(y) + float64(len(y))*math.Log(2*math.Pi)/2
		}
		flat := Prior{Lengthscales: make([]LogNormal, 3), FullWidth: math.Inf(1), Outputs: make([]OutputPrior, 2)}
		if got := newEvidence(p, flat, xs, ys).evaluate(theta, gradient); math.Abs(got-want) > 1e-8 {
			t.Errorf("evidence %g, want %g", got, want)
		}
		e := newEvidence(p, broad, xs, ys)
		numeric := fd.Gradient(nil, func(theta []float64) float64 { return e.evaluate(theta, gradient) }, theta, central)
		e.evaluate(theta, gradient)
		if !floats.EqualApprox(gradient, numeric, 1e-5) {
			t.Errorf("gradient %v, want %v", gradient, numeric)
		}
	})
}

func TestFitRecoversTheHyperparametersOfASample(t *testing.T) {
	random := engine.Stream(4, 0)
	truth := Params{Kernel: Matern52, Lengthscales: []float64{0.15, 1.5}, Nugget: 0.0025, Outputs: []Output{{10, 2}}}
	xs := cube(random, 150, 2)
	y := New(truth, nil).At(xs).Sampler()(0, random)
	for i := range y {
		y[i] += truth.Noise(0) * random.NormFloat64()
	}
	got, _, _ := Fit(t.Context(), Params{Kernel: Matern52, Lengthscales: []float64{0.5, 0.5}, Nugget: 0.1, Outputs: []Output{{0, 1}}}, broadPrior(2, 1), 80, xs, y)
	for i, ratio := range []float64{got.Lengthscales[0] / 0.15, got.Lengthscales[1] / 1.5, got.Noise(0) / 0.1} {
		if math.Abs(math.Log(ratio)) > 0.5 {
			t.Errorf("parameter %d is off by a factor %g: %+v", i, ratio, got)
		}
	}
}

func TestAwkwardDataNeverBreaksIt(t *testing.T) {
	xs := cube(engine.Stream(5, 0), 20, 2)
	xs = slices.Concat(xs, slices.Repeat(xs[:1], 30), xs)
	for name, c := range map[string]struct {
		scale   float64
		reading func(i int) float64
	}{
		"constant": {1, func(int) float64 { return 3 }},
		"tiny":     {1e-19, func(i int) float64 { return 1e-19 * xs[i][0] }},
		"huge":     {1, func(i int) float64 { return 1e12 + xs[i][0] }},
		"outlier":  {1e12, func(i int) float64 { return map[int]float64{9: 1e12}[i] }},
	} {
		y := make([]float64, len(xs))
		for i := range y {
			y[i] = c.reading(i)
		}
		for kernel := range textbook {
			start := Params{Kernel: kernel, Lengthscales: []float64{0.5, 0.5}, Outputs: []Output{{y[0], c.scale}}}
			fitted, _, _ := Fit(t.Context(), start, broadPrior(2, c.scale), 20, xs, y)
			for _, p := range []Params{start, fitted} {
				g := New(p, xs[:30], y)
				for i := 30; i < len(xs); i++ {
					g.Add(xs[i], y[i])
				}
				if b := g.Predict(xs[0])[0]; !(math.Abs(b.Mean-y[0]) < 0.05*c.scale && b.SD < 0.1*c.scale) {
					t.Errorf("%s, %v: %v at a point read 32 times as %g", name, kernel, b, y[0])
				}
			}
		}
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p, xs, ys := fixture(RBF, 20)
	if _, _, err := Fit(ctx, p, broadPrior(3, 1, 5), 1000, xs, ys...); err == nil {
		t.Error("no error")
	}
}

func TestAFullMetricLearnsAnObliqueRidge(t *testing.T) {
	random := engine.Stream(1, 0)
	xs, y := cube(random, 40, 4), []float64(nil)
	for _, x := range xs {
		y = append(y, math.Sin(3*(x[0]-x[1]+x[2]-x[3])))
	}
	prior := broadPrior(0, 1)
	start := Params{Kernel: RBF, FullMetric: RandomFullMetric(4, 0.5, random), Nugget: 1e-4, Outputs: []Output{{0, 1}}}
	fitted, _, _ := Fit(t.Context(), start, prior, 200, xs, y)
	origin := make([]float64, 4)
	along, across := denseDistance(fitted, []float64{1, -1, 1, -1}, origin), denseDistance(fitted, []float64{1, 1, 1, 1}, origin)
	if across > 0.02*along {
		t.Errorf("the active direction is stretched to %g and an idle one to %g", along, across)
	}
}

// One point says nothing about distances, so the draws must scatter as the prior does.
func TestMetricsDrawnWithoutEvidenceFollowThePrior(t *testing.T) {
	random, prior := engine.Stream(1, 0), broadPrior(0, 1)
	prior.FullWidth = 0.5
	fitted := Params{Kernel: RBF, FullMetric: RandomFullMetric(2, 1, random), Nugget: 0.01, Outputs: []Output{{0, 1}}}
	draws, _ := DrawFullMetrics(t.Context(), fitted, prior, 2000, random, cube(random, 1, 2), []float64{1})
	var entries []float64
	for _, p := range draws {
		entries = append(entries, p.FullMetric.At(0, 1))
	}
	if mean, sd := stat.MeanStdDev(entries, nil); math.Abs(mean-fitted.FullMetric.At(0, 1)) > 0.04 || math.Abs(sd-0.5) > 0.03 {
		t.Errorf("an entry is drawn as %g ± %g", mean, sd)
	}
}
