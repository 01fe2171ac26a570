package builtin

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// Evaluator measures a built-in problem: its true readings plus noise keyed by seed and step. It is
// safe for concurrent use.
func Evaluator(def *objectives.Definition, seed uint64) objectives.Evaluator {
	return simulation{def.Truth, slices.Sorted(maps.Keys(def.Truth.Noise)), seed}
}

type simulation struct {
	truth *objectives.Truth
	noisy []string
	seed  uint64
}

func (s simulation) Measure(_ context.Context, step int, x engine.Point) objectives.Result {
	readings := s.truth.At(step, x)
	if len(s.noisy) > 0 {
		random := engine.Stream(s.seed^noiseKey, step)
		for _, name := range s.noisy {
			noise := random.NormFloat64()
			if s.truth.HeavyTails {
				noise *= math.Sqrt(3) / math.Hypot(math.Hypot(random.NormFloat64(), random.NormFloat64()), random.NormFloat64())
			}
			readings[name] += s.truth.Noise[name] * noise
		}
	}
	return objectives.Result{Readings: readings}
}

func (simulation) Close() error { return nil }
