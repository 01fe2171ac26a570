package planner

import (
	"context"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/record"
)

// certain is a method that is sure of an objective of 5 everywhere.
type certain struct{ engine.Method }

func (certain) Predict(context.Context, []float64) (*engine.Prediction, error) {
	return &engine.Prediction{Objective: engine.Belief{Mean: 5}}, nil
}

func TestOnlyAMeasuredPointDisplacesAParkedMachine(t *testing.T) {
	s := &Situation{Abilities: objectives.Abilities{ReadsSettings: true}}
	s.Trials = record.Trials{
		{Move: &record.Move{Purpose: record.Search}, U: []float64{0.2}, Within: true},
		{Move: &record.Move{Purpose: record.Park}, U: []float64{0.5}, Within: true},
	}
	for better, want := range map[float64]float64{0.2: 0.2, 0.9: 0.5} {
		best, err := preferParked(t.Context(), &Optimizer{Method: certain{}}, s, &engine.Estimate{X: []float64{better}})
		if err != nil || best.X[0] != want {
			t.Errorf("with a far better point at %v, the best is %+v (%v), want %v", better, best, err, want)
		}
	}
}

func TestAParkedPointIsReportedNoMoreSurelyThanTheBest(t *testing.T) {
	s := &Situation{}
	s.Trials = record.Trials{{Move: &record.Move{Purpose: record.Park}, U: []float64{0.5}, Within: true}}
	rival := &engine.Estimate{X: []float64{0.2}, Belief: engine.Belief{Mean: 4.9, SD: 0.3}}
	best, err := preferParked(t.Context(), &Optimizer{Method: certain{}}, s, rival)
	if err != nil || best.X[0] != 0.5 || best.Belief != (engine.Belief{Mean: 5, SD: 0.3}) {
		t.Errorf("got %+v (%v)", best, err)
	}
}
