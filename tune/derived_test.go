package tune_test

import (
	"errors"
	"math"
	"testing"

	"github.com/vernier/vernier/tune"
)

func TestAFormulaIsBroughtToItsTarget(t *testing.T) {
	problem, err := tune.NewProblem(tune.Spec{
		Variables: []tune.Variable{{Name: "x", High: 10}},
		Derived:   map[string]string{"size": "hypot(sx, sy)"}, Objective: "size", Target: new(5.0),
	})
	if err != nil {
		t.Fatal(err)
	}
	tuner, err := tune.Open(t.Context(), problem, tune.Options{Budget: 14, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	defer tuner.Close()
	for {
		q, err := tuner.Ask(t.Context())
		if errors.Is(err, tune.ErrDone) {
			break
		}
		if err != nil {
			t.Fatal(err)
		}
		readings := tune.Readings{"sx": q.X["x"].(float64), "sy": 4}
		if q.ID == 2 {
			readings["sy"] = math.NaN()
		}
		if err := tuner.Tell(q.ID, readings); err != nil {
			t.Fatal(err)
		}
	}
	result, err := tuner.Result(t.Context())
	if err != nil || result.Failed != 1 || math.Abs(result.Best["x"].(float64)-3) > 1e-2 {
		t.Errorf("got %+v, %v; want x = 3 and one failure", result, err)
	}
}
