package builtin

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/sobol"
)

const sampleWaves = 512

// sample is a draw from a Gaussian process of variance 1, as a sum of random Fourier features.
type sample []wave

type wave struct {
	frequency        []float64
	phase, amplitude float64
}

// sampleLengthscale is the GP-OO paper's 0.2 up to its three variables. Beyond, it grows, so that
// the local minima stay few enough for the lowest to be found.
func sampleLengthscale(dim int) float64 { return 0.2 * max(1, float64(dim)/3) }

// newSample draws from the Matérn kernel with ν = freedom/2, whose spectrum is Student's t, or from
// the RBF kernel if freedom is 0.
func newSample(dim, freedom int, random *rand.Rand) sample {
	s := make(sample, sampleWaves)
	for k := range s {
		scale := 1 / sampleLengthscale(dim)
		if freedom > 0 {
			scale *= math.Sqrt(float64(freedom)) / floats.Norm(normals(random, freedom), 2)
		}
		s[k] = wave{normals(random, dim), 2 * math.Pi * random.Float64(), math.Sqrt(2 * random.ExpFloat64() / sampleWaves)}
		floats.Scale(scale, s[k].frequency)
	}
	return s
}

func (s sample) at(x []float64) (sum float64) {
	for _, w := range s {
		sum += w.amplitude * math.Cos(floats.Dot(w.frequency, x)+w.phase)
	}
	return sum
}

func (s sample) withGradient(x, gradient []float64) (sum float64) {
	clear(gradient)
	for _, w := range s {
		sin, cos := math.Sincos(floats.Dot(w.frequency, x) + w.phase)
		sum += w.amplitude * cos
		floats.AddScaled(gradient, -w.amplitude*sin, w.frequency)
	}
	return sum
}

type spot struct {
	x     []float64
	value float64
}

// lowestSpots returns the best n spots that lie at least so far apart, best first.
func lowestSpots(spots []spot, n int, apart float64) (kept []spot) {
	slices.SortFunc(spots, func(a, b spot) int { return cmp.Compare(a.value, b.value) })
	for _, s := range spots {
		if len(kept) < n && !slices.ContainsFunc(kept, func(k spot) bool { return floats.Distance(k.x, s.x, 2) < apart }) {
			kept = append(kept, s)
		}
	}
	return kept
}

// lowest descends from the best points of a scan, then from points about the best minima, since a
// rough sample has ripples in each valley.
func (s sample) lowest(dim int, random *rand.Rand) spot {
	length := sampleLengthscale(dim)
	search := descend.Search{
		Low: make([]float64, dim), High: slices.Repeat([]float64{1}, dim), Evaluations: 100, Tolerance: 1e-13, FirstStep: length / 20,
	}
	settle := func(x []float64) spot { return spot{x, search.Minimize(context.Background(), s.withGradient, x)} }
	scan, points := make([]spot, 1000*dim), sobol.New(dim, random)
	for i := range scan {
		x := points.At(i)
		scan[i] = spot{x, s.at(x)}
	}
	var minima []spot
	for _, start := range lowestSpots(scan, 15*dim, length/2) {
		minima = append(minima, settle(start.x))
	}
	for _, reach := range []float64{length / 3, length / 10, length / 30} {
		minima = lowestSpots(minima, 3, reach)
		for _, m := range slices.Repeat(minima, 4*dim) {
			minima = append(minima, settle(floats.AddScaledTo(make([]float64, dim), m.x, reach, direction(random, dim))))
		}
	}
	return lowestSpots(minima, 1, 0)[0]
}

func gpSample(freedom int) maker {
	return func(dim int, random *rand.Rand) function {
		s := newSample(dim, freedom, random)
		best := s.lowest(dim, random)
		return function{bounds: cube(dim, 0, 1), at: s.at, minimum: best.value, argmin: best.x, confined: true}
	}
}
