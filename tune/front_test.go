package tune_test

import (
	"context"
	"math"
	"testing"

	"github.com/vernier/vernier/tune"
)

func TestSeveralObjectivesGiveAFront(t *testing.T) {
	spec := tune.Spec{
		Variables:  []tune.Variable{{Name: "x", High: 10}},
		Objectives: []tune.Objective{{Name: "speed", Maximize: true}, {Name: "heat", Target: new(4.0), Reference: new(3.0)}},
	}
	problem, err := tune.NewProblem(spec)
	if err != nil {
		t.Fatal(err)
	}
	measure := func(_ context.Context, x tune.Point) (tune.Readings, error) {
		return tune.Readings{"speed": 2 * x.Float("x"), "heat": x.Float("x")}, nil
	}
	result, err := tune.Run(t.Context(), problem, measure, tune.Options{Budget: 20})
	if err != nil || len(result.Front) < 8 || math.Abs(result.Best.Float("x")-5.5) > 0.5 || result.Objectives["speed"] != result.Objective {
		t.Fatalf("got %+v, %v", result, err)
	}
	for _, point := range result.Front {
		if x := point.X.Float("x"); point.Objectives["speed"] != 2*x || point.Objectives["|heat - 4|"] != math.Abs(x-4) {
			t.Errorf("got %+v", point)
		}
	}
	spec.Objective = "speed"
	if _, err := tune.NewProblem(spec); err == nil {
		t.Error("it took both Objective and Objectives")
	}
}
