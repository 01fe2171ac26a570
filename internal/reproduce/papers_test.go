package reproduce

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/internal/bench"
	"github.com/vernier/vernier/objectives/builtin"
)

// The quadratic kernel is linear regression on the products xᵢxⱼ, under a standard normal prior.
func TestQuadraticUCBChoosesAsBayesianRegressionDoes(t *testing.T) {
	def, _ := builtin.New("gp-sample-quadratic", 3)
	readings, precision, moments := def.Truth.Readings, mat.NewDense(9, 9, nil), mat.NewVecDense(9, nil)
	for i := range 9 {
		precision.Set(i, i, 1)
	}
	bound := func(x []float64, covariance *mat.Dense) (float64, *mat.VecDense) {
		features := mat.NewVecDense(9, nil)
		for i := range 9 {
			features.SetVec(i, x[i/3]*x[i%3])
		}
		return mat.Inner(features, covariance, moments) - math.Sqrt(mat.Inner(features, covariance, features)), features
	}
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		var covariance mat.Dense
		covariance.Inverse(precision)
		chosen, features := bound(x, &covariance)
		for j := range 11 * 11 * 11 {
			other := []float64{float64(j%11)/5 - 1, float64(j/11%11)/5 - 1, float64(j/121)/5 - 1}
			if rival, _ := bound(other, &covariance); rival < chosen-1e-6 {
				t.Fatalf("it measures %v with the bound %g, but %v has %g", x, chosen, other, rival)
			}
		}
		precision.RankOne(precision, 1/0.0005, features, features)
		moments.AddScaledVec(moments, readings(x)["f"]/0.0005, features)
		return readings(x)
	}
	if regrets := quadraticUCB(def, 8); len(regrets) != 8 || regrets[7] < 0 {
		t.Errorf("the regrets are %v", regrets)
	}
}

// Rosenbrock's function is steepest in the corner (10, −5) of its ranges, which are 15 wide.
func TestTheTrueLipschitzConstantIsNearTheSteepestSlope(t *testing.T) {
	def, _ := builtin.New("rosenbrock", 1)
	settings, want := engine.Settings{}, 15*math.Hypot(400*10*105+18, 200*105)
	if trueLipschitz(def, settings, 1); settings.Number("lipschitz", 0) > want || settings.Number("lipschitz", 0) < 0.9*want {
		t.Errorf("got %v, want nearly %g", settings, want)
	}
}

func TestRegretByTimeCountsThinkingAndMeasuring(t *testing.T) {
	// With 1 s a measurement, the results come after 1, 2.5 and 8 s.
	run := &bench.Trace{Seconds: []float64{0, 0.5, 5}, Regret: []float64{3, 2, 1}}
	for seconds, want := range map[float64]float64{1: 3, 2.4: 3, 2.5: 2, 7.9: 2, 8: 1, 100: 1} {
		if got := byTime(1).Of(run, seconds); got != want {
			t.Errorf("after %g s the regret is %g, want %g", seconds, got, want)
		}
	}
}
