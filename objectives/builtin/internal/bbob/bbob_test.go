package bbob

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func seeded(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

func TestEachOptimumLiesInTheBoxAndIsNeverBeaten(t *testing.T) {
	for number := 1; number <= Count; number++ {
		for _, dim := range []int{2, 5, 10} {
			in := &instance{dim: dim, random: seeded(number * dim)}
			in.xopt, in.r, in.q = in.uniform(4), in.rotation(), in.rotation()
			f := definitions[number-1](in)
			if y := f(in.xopt); !(math.Abs(y) < 1e-11) || floats.Norm(in.xopt, math.Inf(1)) > Bound {
				t.Errorf("f%d in %d-D is %g at %v", number, dim, y, in.xopt)
			}
			for k := range 200 {
				step := in.uniform(10 / math.Pow(3, float64(k%8)))
				x := each(step, func(i int, d float64) float64 { return min(max(in.xopt[i]+d, -Bound), Bound) })
				if y := f(x); !(y > 0) && !slices.Equal(x, in.xopt) {
					t.Fatalf("f%d in %d-D is %g at %v", number, dim, y, x)
				}
			}
		}
	}
}

// With R = Q = I, each formula can be worked out at a point where T_osz and T_asy do nothing: 0 and ±1.
func TestValuesInClosedForm(t *testing.T) {
	root10 := math.Sqrt(10)
	wave := func(z float64) float64 { return 10 - 10*math.Cos(2*math.Pi*z) }
	schaffer := func(s float64) float64 { return math.Sqrt(s) * (1 + square(math.Sin(50*math.Pow(s, 0.2)))) }
	schwefelTerm := func(z float64) float64 { return -z * math.Sin(math.Sqrt(math.Abs(z))) / 300 }
	s := 1 - 1/(2*math.Sqrt(23)-8.2)
	toFarFunnel := (-math.Sqrt(5.25/s) - 2.5) / 2
	for _, c := range []struct {
		number int
		offset []float64
		want   float64
	}{
		{1, []float64{1, -2, 2}, 9},
		{2, []float64{1, -1, 1}, 1001001},
		{3, []float64{1, 0, -1}, 11 + wave(root10)},
		{4, []float64{1, 0, -1}, 110 + wave(root10)},
		{4, []float64{0, 1, 0}, root10 + wave(math.Sqrt(root10))},
		{5, []float64{-1, -2, -3}, 31 + 2*root10},
		{6, []float64{-1, 0, 0}, 1},
		{6, []float64{0, 0, 0.01 / root10}, 1},
		{7, []float64{0.26, 0, 0.7}, 0.1 * (0.09 + 400)},
		{7, []float64{0.04, 0, 0}, 4e-7},
		{8, []float64{-1, 0, 1}, 201},
		{9, []float64{-0.5, -0.5, -0.5}, 13},
		{10, []float64{1, -1, 1}, 1001001},
		{11, []float64{1, -1, 1}, 1000002},
		{12, []float64{2, -1, 4}, 4 + 1e6*(1+256)},
		{13, []float64{2, 0, 1}, 4 + 100*root10},
		{14, []float64{2, -2, 2}, math.Sqrt(84)},
		{15, []float64{1, 0, -1}, 11 + wave(root10)},
		// Every wave is at its top where z = ½, and at its bottom at a whole number. T_osz(x) = 5 gives z₃ = ½.
		{16, []float64{1, 0, unOscillate(5)}, 10 * math.Pow((4-1.0/1024)/3, 3)},
		{17, []float64{1, 0, -1}, square((schaffer(1) + schaffer(root10)) / 2)},
		{18, []float64{1, 0, -1}, square((schaffer(1) + schaffer(10*root10)) / 2)},
		{19, []float64{-0.5, -0.5, -0.5}, 10*(6.5/4000-math.Cos(6.5)) + 10},
		{20, []float64{0.5, -0.125, 0}, 4.189828872724339 + 100*square(0.2096874633) +
			schwefelTerm(520.96874633) + schwefelTerm(420.96874633) + schwefelTerm(420.96874633-6.25*root10)},
		// At z = ¼ only the first tooth counts, and is ¼.
		{23, []float64{0.25, 0, 0.025}, 10.0 / 9 * (math.Pow(1.25*1.75, 10/math.Pow(3, 1.2)) - 1)},
		{24, []float64{0.25, 0, 0.05}, 0.26 + 20},
		{24, slices.Repeat([]float64{toFarFunnel}, 3), 3 + wave(2*toFarFunnel) + wave(2*root10*toFarFunnel) + wave(20*toFarFunnel)},
	} {
		in := &instance{dim: 3, xopt: []float64{1, 1, 1}, r: slices.Clone[[]float64], q: slices.Clone[[]float64], random: seeded(1)}
		f := definitions[c.number-1](in)
		if got := f(floats.AddTo(make([]float64, 3), in.xopt, c.offset)); !(math.Abs(got/c.want-1) < 1e-9) {
			t.Errorf("f%d at %v from the optimum: got %v, want %v", c.number, c.offset, got, c.want)
		}
	}
}

// unOscillate inverts T_osz by bisection.
func unOscillate(y float64) float64 {
	low, high := y/2, 2*y
	for range 60 {
		if middle := (low + high) / 2; oscillate(middle) < y {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

func TestOscillation(t *testing.T) {
	// At ±e the logarithm is 1: e·exp(0.049·(sin 10 + sin 7.9)), and the same with 5.5 and 3.1.
	if up, down := oscillate(math.E), oscillate(-math.E); math.Abs(up-2.77956) > 1e-4 || math.Abs(down+2.63127) > 1e-4 {
		t.Errorf("got %v and %v", up, down)
	}
}

func TestRotationsKeepLengthsAndFavourNoDirection(t *testing.T) {
	const draws = 400
	in, mean := &instance{dim: 3, random: seeded(1)}, make([]float64, 3)
	for range draws {
		rotate := in.rotation()
		if length := floats.Norm(rotate([]float64{1, -2, 2}), 2); math.Abs(length-3) > 1e-12 {
			t.Fatalf("a length of 3 became %v", length)
		}
		floats.AddScaled(mean, 1.0/draws, rotate([]float64{1, 0, 0}))
	}
	if floats.Norm(mean, 2) > 0.12 {
		t.Errorf("the first axis goes to %v on average", mean)
	}
}

func TestRotatedRosenbrocksHaveEveryZAtAHalfInTheCentre(t *testing.T) {
	for number, want := range map[int]float64{9: 9 * 6.5, 19: 10*(6.5/4000-math.Cos(6.5)) + 10} {
		f := New(number, 10, seeded(number))
		if got := f.At(make([]float64, 10)) - f.Minimum; math.Abs(got-want) > 1e-9 {
			t.Errorf("f%d: got %v, want %v", number, got, want)
		}
	}
}

// Close to the highest peak, 10 − max is 10·zᵀCz/(2D), and C runs from α^−¼ to α^¼.
func TestGallaghersHighestPeakHasItsStatedCurvatures(t *testing.T) {
	for number, alpha := range map[int]float64{21: 1e3, 22: 1e6} {
		in := &instance{dim: 2, r: slices.Clone[[]float64], random: seeded(1)}
		f := definitions[number-1](in)
		var curvatures []float64
		for i := range 2 {
			x := slices.Clone(in.xopt)
			x[i] += 1e-3
			curvatures = append(curvatures, unOscillate(math.Sqrt(f(x)))/2.5e-6)
		}
		slices.Sort(curvatures)
		if !floats.EqualApprox(curvatures, []float64{math.Pow(alpha, -0.25), math.Pow(alpha, 0.25)}, 1e-4) {
			t.Errorf("f%d: curvatures %v", number, curvatures)
		}
	}
}
