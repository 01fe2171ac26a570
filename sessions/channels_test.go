package sessions

import (
	"context"
	"testing"

	"github.com/vernier/vernier/engine"
)

// certain is a method that is sure of an objective of 5 everywhere.
type certain struct{ idle }

func (certain) Predict(context.Context, []float64) (*engine.Prediction, error) {
	return &engine.Prediction{Objective: engine.Belief{Mean: 5}}, nil
}

func TestOnlyAMeasuredPointDisplacesAParkedMachine(t *testing.T) {
	s := &situation{channels: true, visits: []visit{
		{move: &move{purpose: search}, u: []float64{0.2}, feasible: true},
		{move: &move{purpose: park}, u: []float64{0.5}, feasible: true},
	}}
	for better, want := range map[float64]float64{0.2: 0.2, 0.9: 0.5} {
		best, err := (&model{method: certain{}}).preferParked(t.Context(), s, &engine.Estimate{X: []float64{better}})
		if err != nil || best.X[0] != want {
			t.Errorf("with a far better point at %v, the best is %+v (%v), want %v", better, best, err, want)
		}
	}
}
