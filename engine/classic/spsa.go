package classic

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// SPSA is simultaneous perturbation stochastic approximation, with Spall's (1998) decay of the gains.
// Slopes are divided by their recent size, so that no gain depends on the objective's units.
var SPSA = engine.Spec{
	Name: "spsa", Summary: "steps downhill on slopes from pairs of readings; a local search that bears noise",
	Abilities: engine.Abilities{Noise: true},
	Settings: []engine.Setting{
		{Key: "step", Default: "0.1", Min: 1e-6, Max: 1, Help: "length of the first steps, in unit-cube lengths"},
		{Key: "perturbation", Default: "0.05", Min: 1e-6, Max: 0.5, Help: "how far each knob is first moved either way, as a share of its range"},
	},
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return newCentred(task, func(r *sequence.Run, c *centre) {
			for restart := 0; ; restart++ {
				random := engine.Stream(task.Seed, restart)
				walk := spsa{run: r, random: random, x: origin(r, restart, random), step: s.Number("step", 0), perturbation: s.Number("perturbation", 0)}
				walk.descend(c, restart)
			}
		}), nil
	},
}

const (
	stepDecay, perturbationDecay = 0.602, 0.101
	// stability delays the decay of the step, and is Spall's A.
	stability = 10
	// slopeMemory is the weight of the past in the slopes' recent size.
	slopeMemory = 0.95
	// The centre is measured after each stretch of steps. The walk ends after idleStretches without a move.
	stretch, idleStretches = 4, 3
)

type spsa struct {
	run                *sequence.Run
	random             *rand.Rand
	x                  []float64
	step, perturbation float64
	steps              int
	// logSlope is the fading mean of the slopes' logarithms, which one wild reading cannot spoil.
	// Slopes is the total weight in it.
	logSlope, slopes float64
}

func (s *spsa) descend(c *centre, restart int) {
	for idle := 0; idle < idleStretches; idle++ {
		s.run.Why = "measure the centre"
		c.note(s.run, restart, s.x, s.run.Measure(s.x))
		from := slices.Clone(s.x)
		for range stretch {
			s.advance()
		}
		if floats.Distance(from, s.x, math.Inf(1)) > 1e-4*s.step {
			idle = -1
		}
	}
}

func (s *spsa) advance() {
	r := s.run
	s.steps++
	k := float64(s.steps)
	width := s.perturbation / math.Pow(k, perturbationDecay)
	signs, ahead, behind := make([]float64, r.Dim), make([]float64, r.Dim), make([]float64, r.Dim)
	for i, x := range s.x {
		signs[i] = float64(2*s.random.IntN(2) - 1)
		offset := signs[i] * max(width, 0.6*r.Spacing[i]) // far enough to reach another setting
		ahead[i], behind[i] = x+offset, x-offset
	}
	r.Why = "probe the slope"
	y := r.MeasureAll([][]float64{ahead, behind})
	slope := (r.Tame(y[0]) - r.Tame(y[1])) / (2 * width)
	if slope == 0 {
		return
	}
	s.slopes = slopeMemory*s.slopes + 1
	s.logSlope += (math.Log(math.Abs(slope)) - s.logSlope) / s.slopes
	// A normal variable's deviation is about twice its geometric mean size.
	relative := min(max(slope/(2*math.Exp(s.logSlope)), -2), 2)
	gain := s.step / math.Sqrt(float64(r.Dim)) * math.Pow((1+stability)/(k+stability), stepDecay)
	for i := range s.x {
		s.x[i] = min(max(s.x[i]-gain*relative*signs[i], 0), 1)
	}
}
