package record

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// noiseWindow is how many of a run's first and of its last measurements tell the noise. A run repeats its
// start, and now and then its best point. EnoughRepeats give it to about a quarter.
const noiseWindow, EnoughRepeats = 100, 20

// Noise is roughly the deviation of a reading. It is the declared one, or
// else goes by repeats of a setting. It is NaN without either.
func Noise(problem *engine.Problem, name string, measurements []Measurement) float64 {
	if noise, declared := problem.Noise[name]; declared {
		return noise
	}
	var differences []float64
	head := min(len(measurements), noiseWindow)
	for _, part := range [][]Measurement{measurements[max(head, len(measurements)-noiseWindow):], measurements[:head]} {
		for i := len(part) - 1; i > 0 && len(differences) < EnoughRepeats; i-- {
			a, b := &part[i-1], &part[i]
			if a.X == nil || !slices.Equal(a.X, b.X) || a.Suspect+b.Suspect != "" {
				continue
			}
			first, readFirst := a.Heeded()[name]
			second, readSecond := b.Heeded()[name]
			if readFirst && readSecond {
				differences = append(differences, math.Abs(first-second))
			}
		}
	}
	return NoiseOf(differences)
}

// NoiseOf is the deviation that absolute differences between repeats suggest, or NaN if they are too few. It sorts them.
func NoiseOf(differences []float64) float64 {
	if len(differences) < 2 {
		return math.NaN()
	}
	// The median difference of two Gaussian readings is 0.95 deviations.
	slices.Sort(differences)
	return differences[len(differences)/2]
}
