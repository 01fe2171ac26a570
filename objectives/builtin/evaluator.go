package builtin

import (
	"context"
	"math/rand/v2"
	"sync"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Evaluator measures a built-in problem: its true readings, with noise and faults keyed by seed and
// step. It is safe for concurrent use.
func Evaluator(def *objectives.Definition, seed uint64) objectives.Evaluator {
	if def.Truth.NewInstrument != nil {
		return &simulation{def: def, read: def.Truth.NewInstrument(), seed: seed}
	}
	return &simulation{def: def, read: plainInstrument(def.Truth), seed: seed}
}

// plainInstrument has no memory.
func plainInstrument(truth *objectives.Truth) objectives.Instrument {
	disturb := truth.Disturb
	if disturb == nil {
		disturb = gaussianNoise(truth.Noise)
	}
	return func(step int, x engine.Point, random *rand.Rand) map[string]float64 {
		readings := truth.At(step).Readings(x)
		disturb(step, readings, random)
		return readings
	}
}

type simulation struct {
	def     *objectives.Definition
	seed    uint64
	reading sync.Mutex
	read    objectives.Instrument
}

func (s *simulation) Measure(_ context.Context, step int, x engine.Point) objectives.Result {
	s.reading.Lock()
	defer s.reading.Unlock()
	return s.def.Derive(x, objectives.Result{Readings: s.read(step, x, engine.Stream(s.seed^noiseKey, step))})
}

func (*simulation) Close() error { return nil }
