package builtin

import (
	"context"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Evaluator measures a built-in problem: its true readings, with noise and faults keyed by seed and
// step. It is safe for concurrent use.
func Evaluator(def *objectives.Definition, seed uint64) objectives.Evaluator {
	s := simulation{def, def.Truth.Disturb, seed}
	if s.disturb == nil {
		s.disturb = gaussianNoise(def.Truth.Noise)
	}
	return s
}

type simulation struct {
	def     *objectives.Definition
	disturb disturbance
	seed    uint64
}

func (s simulation) Measure(_ context.Context, step int, x engine.Point) objectives.Result {
	readings := s.def.Truth.At(step).Readings(x)
	s.disturb(step, readings, engine.Stream(s.seed^noiseKey, step))
	return s.def.Derive(x, objectives.Result{Readings: readings})
}

func (simulation) Close() error { return nil }
