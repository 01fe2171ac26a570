package quadratic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
)

// valley is (x − bottom)ᵀ·form·(x − bottom), at a random slant.
type valley struct {
	form   *mat.SymDense
	bottom []float64
}

func newValley(d int, condition float64, random *rand.Rand) valley {
	_, axes := eigen(symmetric(mat.NewDense(d, d, normals(d*d, random))))
	curvatures := floats.LogSpan(make([]float64, d), 1, condition)
	bottom := normals(d, random)
	floats.Scale(0.05, bottom)
	floats.AddConst(0.5, bottom)
	return valley{symmetric(spectral(curvatures, axes, math.Abs)), bottom}
}

func (v valley) at(x []float64) float64 {
	step := mat.NewVecDense(len(x), difference(x, v.bottom))
	return mat.Inner(step, v.form, step)
}

// mismatch is the largest factor by which a coupling misjudges the cost of any step.
func (v valley) mismatch(c engine.Coupling) float64 {
	values, _ := eigen(congruent(formOf(c), fromForm(v.form, math.Inf(1)).steps))
	return max(values[len(values)-1], 1/values[0])
}

func normals(n int, random *rand.Rand) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

func cube(d int) engine.Box {
	return engine.Box{Low: make([]float64, d), High: slices.Repeat([]float64{1}, d)}
}

func minimise(f func([]float64) float64, box engine.Box, known engine.Coupling, budget int) *Search {
	s := NewSearch(box, known)
	for _, u := range []float64{0.3, 0.8} {
		x := slices.Repeat([]float64{u}, len(box.Low))
		s.Tell(x, f(x))
	}
	for range budget {
		step := s.Next(slices.Clone)
		if step == nil {
			break
		}
		s.Judge(step, f(step.X))
		s.Tell(step.X, f(step.X))
	}
	return s
}

func TestSearchSolvesAnIllConditionedValleyAndStatesItsCurvature(t *testing.T) {
	v := newValley(4, 1e4, rand.New(rand.NewPCG(1, 1)))
	s := minimise(v.at, cube(4), nil, 45)
	if s.ys[s.best] > 1e-8 {
		t.Errorf("the best of 45 readings is %g", s.ys[s.best])
	}
	if off := v.mismatch(s.Coupling()); off > 2 {
		t.Errorf("the coupling is off by a factor of %g", off)
	}
}

func TestSearchFindsAMinimumOnABound(t *testing.T) {
	// With x₀ held at 1, the slope along x₁ is zero at 0.4.
	f := func(x []float64) float64 { return math.Pow(x[0]-2, 2) + 30*math.Pow(x[1]-0.4*x[0], 2) }
	s := minimise(f, cube(2), nil, 25)
	if x := s.xs[s.best]; floats.Distance(x, []float64{1, 0.4}, 2) > 1e-5 {
		t.Errorf("the best point is %v", x)
	}
}

func TestSearchStaysInTheBoxWhateverItReads(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for name, f := range map[string]func([]float64) float64{
		"flat":   func([]float64) float64 { return 1 },
		"stairs": func(x []float64) float64 { return math.Floor(4 * x[0]) },
		"huge":   func(x []float64) float64 { return math.Copysign(1.7e308, x[0]-0.5) },
		"tiny":   func(x []float64) float64 { return 1e-310 * x[1] },
		"random": func([]float64) float64 { return random.Float64() },
	} {
		s := minimise(f, cube(3), nil, 40)
		s.Coupling()
		for _, x := range s.xs {
			if !cube(3).Contains(x) {
				t.Errorf("%s: it measured %v", name, x)
			}
		}
	}
}

// learn measures steps of the quadratic's own length around its minimum.
func learn(f func([]float64) float64, d, count int, noise float64, random *rand.Rand) *Quadratic {
	return learnFrom(Guess(slices.Repeat([]float64{0.05}, d), noise), f, count, random)
}

func learnFrom(b *Quadratic, f func([]float64) float64, count int, random *rand.Rand) *Quadratic {
	d, noise := b.Metric.Dim(), b.Noise
	data := Readings{Noise: noise, Centre: slices.Repeat([]float64{0.5}, d), Box: cube(d), Scarce: !EnoughReadings(count, d)}
	for j := 1; j <= count; j++ {
		z := normals(d, random)
		floats.Scale(random.Float64()*1.5/floats.Norm(z, 2), z)
		x := floats.AddTo(z, data.Centre, b.Metric.Step(z))
		data.X, data.Y = append(data.X, x), append(data.Y, f(x)+noise*random.NormFloat64())
		if j%10 == 0 {
			b = b.Fit(data)
			data.Centre = b.Minimum
		}
	}
	return b
}

func TestQuadraticLearnsANoisyValley(t *testing.T) {
	const noise = 0.01
	for name, flatten := range map[string]func(float64) float64{"plain": math.Abs, "flattened": func(q float64) float64 { return -math.Expm1(-q) }} {
		random := rand.New(rand.NewPCG(3, 3))
		v := newValley(5, 300, random)
		b := learn(func(x []float64) float64 { return flatten(v.at(x)) }, 5, 160, noise, random)
		if !b.Coupled || v.mismatch(b.Coupling()) > 1.5 || v.at(b.Minimum) > noise/5 || math.Abs(b.Noise/noise-1) > 0.3 {
			t.Errorf("%s: coupled %v, off by a factor of %g, %g left, noise %g", name, b.Coupled, v.mismatch(b.Coupling()), v.at(b.Minimum), b.Noise)
		}
	}
}

func TestQuadraticFindsNoCouplingWhereThereIsNone(t *testing.T) {
	v := valley{diagonal(mat.NewSymDense(3, []float64{1, 0, 0, 0, 20, 0, 0, 0, 300})), []float64{0.45, 0.5, 0.52}}
	b := learn(v.at, 3, 120, 0.01, rand.New(rand.NewPCG(4, 4)))
	if b.Coupled || v.mismatch(b.Coupling()) > 1.3 {
		t.Errorf("coupled %v, off by a factor of %g", b.Coupled, v.mismatch(b.Coupling()))
	}
}

// The valley is a ball but for one stiff combination. Its quadratic has 324 coefficients.
func TestScarceReadingsShowAStiffCombinationAndInventNoSoftOne(t *testing.T) {
	const d = 24
	random := rand.New(rand.NewPCG(6, 6))
	v, stiff := newValley(d, 1, random), mat.NewVecDense(d, normals(d, random))
	stiff.ScaleVec(1/stiff.Norm(2), stiff)
	v.form.SymRankOne(v.form, 30, stiff)
	v.form.ScaleSym(10, v.form)
	b := learn(v.at, d, 250, 0.01, random)
	values, vectors := eigen(formOf(b.Coupling()))
	if cosine := math.Abs(mat.Dot(stiff, vectors.ColView(d-1))); !b.Shrunk || !b.Coupled || cosine < 0.9 || values[0] < 10.0/4 {
		t.Errorf("shrunk %v, coupled %v, cosine with the stiff combination %g, least curvature %g", b.Shrunk, b.Coupled, cosine, values[0])
	}
}

func TestScarceReadingsLeaveAKnownMetricItsShape(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 7))
	v := newValley(12, 300, random)
	b := learnFrom(Known(couplingOf(v.form, 1), 0.01), v.at, 60, random)
	if off := v.mismatch(b.Coupling()); b.Shrunk || off > 1.01 {
		t.Errorf("shrunk %v, off by a factor of %g", b.Shrunk, off)
	}
}

func TestMixingAndLengthsGiveTheMetric(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	m, step := fromForm(newValley(6, 1000, random).form, math.Inf(1)), normals(6, random)
	mapped := times(m.Mixing(), step)
	floats.Mul(mapped, m.Stiffness())
	if got, want := floats.Norm(mapped, 2), m.Length(step); math.Abs(got/want-1) > 1e-9 {
		t.Errorf("the step's length is %g, not %g", got, want)
	}
}
