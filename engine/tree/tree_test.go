package tree

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

type variant struct {
	spec     engine.Spec
	settings engine.Settings
}

var variants = []variant{
	{SOO, nil}, {SOO, engine.Settings{"children": "2"}}, {DOO, nil}, {DOO, engine.Settings{"children": "2"}},
	{BaMSOO, nil}, {BaMSOO, engine.Settings{"children": "3", "window": "20"}}, {DIRECT, nil},
	{GPOO, nil}, {GPOO, engine.Settings{"children": "3", "heuristic": "2", "kernel": "matern12"}},
	{GPOO, engine.Settings{"kernel": quadratic}}, {GPOO, engine.Settings{"kernel": quadratic, "partition": "regular"}},
}

func (v variant) String() string { return fmt.Sprint(v.spec.Name, v.settings) }

type fataler interface{ Fatal(...any) }

func (v variant) on(t fataler, space engine.Space) engine.Method { return v.build(t, space, 1000) }

func (v variant) build(t fataler, space engine.Space, budget int) engine.Method {
	settings := engine.Settings{}
	for _, s := range v.spec.Settings {
		settings[s.Key] = s.Default
	}
	maps.Copy(settings, v.settings)
	m, err := v.spec.New((&engine.Problem{Space: space}).Task(budget, 1), settings)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func cube(dim int) engine.Space { return slices.Repeat(engine.Space{{High: 1}}, dim) }

// drive measures up to n points and returns them.
func drive(t fataler, m engine.Method, n int, f func([]float64) float64) (xs [][]float64) {
	for range n {
		p, err := m.Ask(context.Background())
		if errors.Is(err, engine.ErrExhausted) {
			break
		}
		if err != nil || p.Why == "" {
			t.Fatal(p, err)
		}
		m.Tell(engine.Observation{X: p.X, Y: f(p.X)})
		xs = append(xs, p.X)
	}
	return xs
}

func view(t fataler, m engine.Method) *engine.Tree {
	viewer, _ := engine.As[engine.TreeViewer](m)
	tree, err := viewer.Tree(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return tree
}

func ripples(x []float64) (sum float64) {
	for i, u := range x {
		u -= 0.3 + 0.037*float64(i)
		sum += 4*u*u + (1-math.Cos(17*u))/4
	}
	return sum
}

func branin(u []float64) float64 {
	x, y := 15*u[0]-5, 15*u[1]
	return math.Pow(y-5.1*x*x/(4*math.Pi*math.Pi)+5*x/math.Pi-6, 2) + 10*(1-1/(8*math.Pi))*math.Cos(x) + 10
}

const braninMinimum = 5 / (4 * math.Pi)

func regret(t *testing.T, v variant, n int) float64 {
	m := v.on(t, cube(2))
	drive(t, m, n, branin)
	best, _ := m.Best(t.Context())
	if best.Mean != branin(best.X) {
		t.Errorf("%v reports %g where the function is %g", v, best.Mean, branin(best.X))
	}
	return best.Mean - braninMinimum
}

func TestFirstPointsAsWorkedByHand(t *testing.T) {
	for _, c := range []struct {
		variant
		want []float64
	}{
		// With h_max = √n, depth 2 opens at the fourth cut, once depth 1 is used up.
		{variant{SOO, engine.Settings{"children": "2", "depth": "1"}}, []float64{16, 8, 24, 4, 12, 20, 28, 2, 6}},
		// Bounds x − 4r: after 1/4 (−3/4) comes 1/8 (−3/8), then 3/4 (−1/4) before 1/16 (−3/16).
		{variant{DOO, engine.Settings{"children": "2", "lipschitz": "4"}}, []float64{16, 8, 24, 4, 12, 2, 6, 20, 28, 1, 3}},
	} {
		got := slices.Concat(drive(t, c.on(t, cube(1)), len(c.want), func(x []float64) float64 { return x[0] })...)
		floats.Scale(32, got)
		if !slices.Equal(got, c.want) {
			t.Errorf("%v measured %v/32, want %v/32", c.variant, got, c.want)
		}
	}
}

// Jones et al. report 195 measurements to come within 0.01% of Branin's minimum.
func TestDirectMatchesItsPaper(t *testing.T) {
	if r := regret(t, variant{DIRECT, nil}, 200); r > 1e-4*braninMinimum {
		t.Errorf("regret %g", r)
	}
}

// BaMSOO paper, section 6.
func TestBaMSOOIsAheadOfSOO(t *testing.T) {
	paper := engine.Settings{"children": "2", "depth": "1"}
	with, without := regret(t, variant{BaMSOO, paper}, 200), regret(t, variant{SOO, paper}, 200)
	if with > 1e-7 || without < 1e-3 {
		t.Errorf("regret %g with the model and %g without", with, without)
	}
}

// BaMSOO paper, section 4.
func TestBaMSOOWithoutSkipsIsSOO(t *testing.T) {
	a := drive(t, variant{BaMSOO, engine.Settings{"skips": "0"}}.on(t, cube(2)), 60, branin)
	b := drive(t, variant{SOO, engine.Settings{"children": "2", "depth": "1"}}.on(t, cube(2)), 60, branin)
	if !slices.EqualFunc(a, b, slices.Equal) {
		t.Error("the runs differ")
	}
}

func TestOverconfidentModelCannotSkipForEver(t *testing.T) {
	m := variant{BaMSOO, engine.Settings{"beta": "0.01", "lengthscale": "100", "skips": "7"}}.on(t, cube(2))
	drive(t, m, 50, ripples)
	skipped := 0
	for _, level := range view(t, m).Levels {
		skipped += level.Skipped
	}
	if skipped < 50 || skipped > 7*50 {
		t.Errorf("%d nodes were skipped", skipped)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, v := range variants {
		want := drive(t, v.on(t, cube(2)), 60, ripples)
		for _, unit := range []float64{0x1p-70, 0x1p70} {
			got := drive(t, v.on(t, cube(2)), 60, func(x []float64) float64 { return unit * ripples(x) })
			if !slices.EqualFunc(got, want, slices.Equal) {
				t.Errorf("%v differs in units of %g", v, unit)
			}
		}
	}
}

func TestSearchGoesRoundFailures(t *testing.T) {
	for _, v := range variants {
		m := v.on(t, cube(2))
		drive(t, m, 150, func(x []float64) float64 {
			if x[0] > 0.45 {
				return math.NaN()
			}
			return 1e6 + ripples(x)
		})
		if best, _ := m.Best(t.Context()); best.Mean-1e6 > 0.15 {
			t.Errorf("%v has regret %g", v, best.Mean-1e6)
		}
	}
}

func TestGridsAreMeasuredOnceAndInFull(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		v := rapid.SampledFrom(variants).Draw(t, "method")
		a, b := rapid.IntRange(1, 9).Draw(t, "a"), rapid.IntRange(1, 4).Draw(t, "b")
		space := engine.Space{{Low: 1, High: float64(a), Step: 1, Log: rapid.Bool().Draw(t, "log")}, {Low: 2, High: 2}, {Low: 1, High: float64(b), Step: 1}}
		xs, seen := drive(t, v.on(t, space), 100, ripples), map[string]bool{}
		for _, x := range xs {
			seen[fmt.Sprint(space.Decode(x))] = true
		}
		if len(xs) != a*b || len(seen) != a*b {
			t.Fatalf("%d measurements at %d of %d points", len(xs), len(seen), a*b)
		}
	})
}

// GP-OO paper, section 3.1.
func TestMetricsMatchTheirDefinition(t *testing.T) {
	k := func(x, y []float64) float64 {
		return math.Pow((2*x[0]-1)*(2*y[0]-1)+(2*x[1]-1)*(2*y[1]-1), 2) / (28.0 / 45) // the mean of ‖x‖⁴
	}
	x, y := []float64{0.1, 0.7}, []float64{0.95, 0.6}
	if got, want := quadraticMetric(x, y), math.Sqrt(k(x, x)+k(y, y)-2*k(x, y)); math.Abs(got-want) > 1e-12 {
		t.Errorf("quadratic: %g, want %g", got, want)
	}
	for _, r := range []float64{1e-9, 1e-5, 0.3, 4} {
		for kernel, exponent := range map[gp.Kernel]float64{gp.RBF: r * r / 2, gp.Matern12: r} {
			if got, want := canonical(kernel, r), math.Sqrt(-2*math.Expm1(-exponent)); math.Abs(got/want-1) > 1e-3 {
				t.Errorf("%v at %g: %g, want %g", kernel, r, got, want)
			}
		}
	}
}

// GP-OO paper, appendix A.2.2.
func TestHeuristicsOfTheAppendix(t *testing.T) {
	for heuristic, count := range map[string]float64{"1": 125, "2": math.Pow(7.5, 6), "3": 125 * 1000} {
		got := heuristicBeta(heuristic, gp.Matern32, 0.2, 1000, []float64{1, 1, 1})
		if want := 2 * math.Log(2*count/0.05); math.Abs(got-want) > 1e-9 {
			t.Errorf("heuristic %s: %g, want %g", heuristic, got, want)
		}
	}
}

// Section 6.1 of the GP-OO paper: under the quadratic kernel, the greedy partition beats the regular one.
func TestGreedyPartitionSuitsAQuadraticForm(t *testing.T) {
	lowest := func(partition string) float64 {
		m := variant{GPOO, engine.Settings{"kernel": quadratic, "partition": partition, "beta": "1"}}.on(t, cube(3))
		drive(t, m, 30, func(u []float64) float64 {
			x, y, z := 2*u[0]-1, 2*u[1]-1, 2*u[2]-1
			return x*y - 0.5*z*z + 0.3*y*z + 0.2*x*x
		})
		best, _ := m.Best(t.Context())
		return best.Mean
	}
	if greedy, regular := lowest(greedy), lowest("regular"); greedy >= regular {
		t.Errorf("greedy %g, regular %g", greedy, regular)
	}
}

func BenchmarkAskTell(b *testing.B) {
	wells := func(x []float64) (sum float64) {
		for i, u := range x {
			u -= 0.3 + 0.037*float64(i)
			sum += u * u * (0.1 + (u-0.4)*(u-0.4))
		}
		return sum
	}
	for _, spec := range []engine.Spec{GPOO, SOO, DOO, DIRECT} {
		for _, dim := range []int{1, 3, 10} {
			for _, n := range []int{1e4, 1e5, 1e6} {
				b.Run(fmt.Sprintf("%s/dim=%d/n=%d", spec.Name, dim, n), func(b *testing.B) {
					for b.Loop() {
						m := variant{spec: spec}.build(b, cube(dim), n)
						for range n {
							p, err := m.Ask(context.Background())
							if err != nil {
								b.Fatal(err)
							}
							m.Tell(engine.Observation{X: p.X, Y: wells(p.X)})
						}
					}
					b.ReportMetric(float64(b.Elapsed())/float64(b.N*n), "ns/measurement")
				})
			}
		}
	}
}

// The peaks of ½ sin(15x) sin(27x) are far narrower than the default lengthscale.
func TestGPOOAllowsForAnObjectiveRougherThanItsKernel(t *testing.T) {
	m := variant{GPOO, nil}.on(t, cube(1))
	drive(t, m, 60, func(x []float64) float64 { return -math.Sin(15*x[0]) * math.Sin(27*x[0]) / 2 })
	if best, _ := m.Best(t.Context()); best.Mean > -0.499 {
		t.Errorf("ended at %g, of −0.5", best.Mean)
	}
}
