package builtin

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// disturbance is a Truth.Disturb, or one part of it.
type disturbance = func(step int, readings map[string]float64, random *rand.Rand)

func inTurn(parts ...disturbance) disturbance {
	return func(step int, readings map[string]float64, random *rand.Rand) {
		for _, disturb := range parts {
			disturb(step, readings, random)
		}
	}
}

// additiveNoise adds a draw to each reading, on that reading's scale.
func additiveNoise(scales map[string]float64, draw func(*rand.Rand) float64) disturbance {
	names := slices.Sorted(maps.Keys(scales))
	return func(_ int, readings map[string]float64, random *rand.Rand) {
		for _, name := range names {
			readings[name] += scales[name] * draw(random)
		}
	}
}

func gaussianNoise(deviations map[string]float64) disturbance {
	return additiveNoise(deviations, (*rand.Rand).NormFloat64)
}

// heavyTailedNoise follows Student's t with 3 degrees of freedom.
func heavyTailedNoise(scales map[string]float64) disturbance {
	return additiveNoise(scales, func(random *rand.Rand) float64 {
		normal := random.NormFloat64
		return normal() * (math.Sqrt(3) / math.Hypot(math.Hypot(normal(), normal()), normal()))
	})
}

// proportionalNoise has a deviation that is a share of the reading.
func proportionalNoise(name string, share float64) disturbance {
	return func(_ int, readings map[string]float64, random *rand.Rand) {
		readings[name] *= 1 + share*random.NormFloat64()
	}
}

// countingNoise replaces a reading by a Poisson count with that mean.
func countingNoise(name string) disturbance {
	return func(_ int, readings map[string]float64, random *rand.Rand) {
		readings[name] = distuv.Poisson{Lambda: readings[name], Src: random}.Rand()
	}
}

// glitches puts a share of the readings off by an amount between least and most, either way.
func glitches(name string, share, least, most float64) disturbance {
	return func(_ int, readings map[string]float64, random *rand.Rand) {
		if random.Float64() < share {
			readings[name] += randomSign(random) * (least + (most-least)*random.Float64())
		}
	}
}

// errorCodes replaces a share of the readings by a fixed number.
func errorCodes(name string, share, code float64) disturbance {
	return func(_ int, readings map[string]float64, random *rand.Rand) {
		if random.Float64() < share {
			readings[name] = code
		}
	}
}

// outages sets every reading to 0 for a stretch of steps of each length. The stretches fall at random
// into equal parts of the budget's middle three quarters, and none reaches into its part's last quarter.
func outages(budget int, lengths []int, random *rand.Rand) disturbance {
	part := 3 * budget / 4 / len(lengths)
	dark := map[int]bool{}
	for k, length := range lengths {
		first := budget/8 + k*part + random.IntN(3*part/4-length+1)
		for i := range length {
			dark[first+i] = true
		}
	}
	return func(step int, readings map[string]float64, _ *rand.Rand) {
		if !dark[step] {
			return
		}
		for name := range readings {
			readings[name] = 0
		}
	}
}

func randomSign(random *rand.Rand) float64 { return float64(2*random.IntN(2) - 1) }
