package builtin

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/vernier/vernier/engine"
)

// feasibleValue is the function within its bounds and constraints, and huge elsewhere.
func (f function) feasibleValue(x []float64) float64 {
	for i, b := range f.bounds {
		if x[i] < b[0] || x[i] > b[1] {
			return 1e100
		}
	}
	if slices.ContainsFunc(f.constraints, func(c func([]float64) float64) bool { return c(x) > 0 }) {
		return 1e100
	}
	return f.at(x)
}

func (f function) polish(x []float64) float64 {
	settings := &optimize.Settings{FuncEvaluations: 1500, Converger: optimize.NeverTerminate{}}
	result, _ := optimize.Minimize(optimize.Problem{Func: f.feasibleValue}, x, settings, &optimize.NelderMead{SimplexSize: 1e-3})
	return result.F
}

func (f function) bestOf(n int, random *rand.Rand) (best []float64) {
	least := math.Inf(1)
	for range n {
		x := uniform(random, len(f.bounds))
		for i, b := range f.bounds {
			x[i] = b[0] + x[i]*(b[1]-b[0])
		}
		if y := f.feasibleValue(x); y < least {
			best, least = x, y
		}
	}
	return best
}

func TestEveryOptimumIsReachedAndNeverBeaten(t *testing.T) {
	for _, l := range catalogue {
		t.Run(l.Name, func(t *testing.T) {
			t.Parallel()
			random := engine.Stream(1, 0)
			plain := l.make(l.dim, random)
			if got := plain.polish(plain.argmin); math.Abs(got-plain.minimum) > 1e-11 {
				t.Errorf("the minimum is %v, not %v", got, plain.minimum)
			}
			for _, v := range []variant{{}, {shifted: true}, {l.dim, false, true}, {l.dim + 3, true, true}} {
				f := v.transform(plain, random)
				if got := f.feasibleValue(f.argmin); math.Abs(got-f.minimum) > 1e-5 {
					t.Errorf("%+v: %v at the optimum, want %v", v, got, f.minimum)
				}
				if got := f.polish(f.bestOf(1000, random)); got < f.minimum-1e-11 {
					t.Errorf("%+v: found %v, below %v", v, got, f.minimum)
				}
			}
		})
	}
}

func TestPublishedOptimaAndBudgets(t *testing.T) {
	for name, want := range map[string]struct {
		knobs, budget int
		optimum       float64
	}{
		"branin": {2, 50, 0.397887}, "branin-100d": {100, 50, 0.397887}, "gramacy-100d-rotated": {100, 50, 0.599788},
		"hartmann3": {3, 200, -3.86278}, "hartmann6": {6, 100, -3.32237}, "hartmann6-1000d": {1000, 200, -3.32237},
		"shekel": {4, 200, -10.53641}, "michalewicz": {2, 200, -1.801303}, "michalewicz-5d": {5, 200, -4.687658},
		"michalewicz-10d-in-30d": {30, 200, -9.66015}, "trid-6d-rotated-shifted": {6, 200, -50}, "styblinski-tang-30d": {30, 600, -39.1661657 * 30},
	} {
		def, err := New(name, 1)
		if err != nil {
			t.Fatal(err)
		}
		if p := def.Problem; len(p.Space) != want.knobs || def.Budget != want.budget || math.Abs(def.Truth.Optimum-want.optimum) > 1e-5 ||
			p.Start != nil || p.Noise != nil || p.Safe {
			t.Errorf("%s: %d knobs, budget %d, optimum %v", name, len(p.Space), def.Budget, def.Truth.Optimum)
		}
	}
	for _, name := range []string{"branin-1d", "branin-3d-in-9d", "rosenbrock-1d", "levy-0d", "levy-5d-in-4d", "levy-1001d", "gp-sample-11d"} {
		if _, err := New(name, 1); err == nil || !Has(name) {
			t.Errorf("%s should be refused for its size", name)
		}
	}
}

func TestValuesWorkedOutByHand(t *testing.T) {
	for i, c := range []struct {
		f    function
		x    []float64
		want float64
	}{
		{goldsteinPrice, []float64{1.8, 0.2}, 84}, {goldsteinPrice, []float64{1.2, 0.8}, 840}, {beale, []float64{1, 1}, 14.203125},
		{rosenbrock(3), []float64{0, 1, 2}, 201}, {ackley(2), []float64{1, 1}, 3.6253849}, {rastrigin(2), []float64{0.5, 1}, 21.25},
		{levy(2), []float64{0, 0}, 0.7158446}, {griewank(2), []float64{1, 1}, 0.5897381}, {zakharov(2), []float64{1, 1}, 9.3125},
		{powell(4), []float64{3, -1, 0, 1}, 215}, {ellipsoid(3), []float64{1, 1, 1}, 1001001}, {dixonPrice(3), []float64{1, 1, 1}, 5},
		{bohachevsky1, []float64{1, 0.25}, 2.525}, {bohachevsky2, []float64{1, 0.25}, 1.125}, {bohachevsky3, []float64{1, 0.5}, 2.1},
	} {
		if got := c.f.at(c.x); math.Abs(got-c.want) > 1e-6 {
			t.Errorf("case %d: got %v, want %v", i, got, c.want)
		}
	}
}

func TestShiftLeavesTheCentre(t *testing.T) {
	f := rastrigin(200).shift(engine.Stream(1, 0))
	for i := range f.argmin {
		if at, _ := f.centred(i); math.Abs(at) < 0.1 || math.Abs(at) > 0.8 {
			t.Fatalf("variable %d is best at %v", i, at)
		}
	}
}

func TestSamplesHaveTheirKernelsCovariance(t *testing.T) {
	// One lengthscale apart. Over its phase, a wave's covariance is amplitude²/2 · cos(frequency·offset).
	r3, r5 := math.Sqrt(3), math.Sqrt(5)
	for freedom, want := range map[int]float64{0: math.Exp(-0.5), 3: (1 + r3) * math.Exp(-r3), 5: (1 + r5 + 5.0/3) * math.Exp(-r5)} {
		const draws = 100
		got, random := 0.0, engine.Stream(2, freedom)
		for range draws {
			for _, w := range newSample(2, freedom, random) {
				got += square(w.amplitude) / 2 * math.Cos(0.12*w.frequency[0]+0.16*w.frequency[1]) / draws
			}
		}
		if math.Abs(got-want) > 0.015 {
			t.Errorf("%d degrees of freedom: covariance %v, want %v", freedom, got, want)
		}
	}
}
