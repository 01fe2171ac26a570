package model

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Scatter is a reading's noise as its repeats show it. It is the one estimate that needs no model: the health
// check and the guard go by it, and a fit starts from it.
type Scatter struct {
	// SD is the deviation of a reading whose size is at most Floor. Above that it grows in proportion. Floor is
	// infinite if the noise is even.
	SD, Floor float64
	// Freedom counts the pairs behind it.
	Freedom int
}

// Pair is two readings of one setting: the size of the lesser, which a glitch does not raise, and that of their difference.
type Pair struct{ Level, Difference float64 }

// NewPair compares two readings.
func NewPair(a, b float64) Pair { return Pair{min(math.Abs(a), math.Abs(b)), math.Abs(a - b)} }

const (
	// A difference of wildMedians times the median one, or 4 deviations, shows a glitch or a change. Among
	// fewPairs or less the median is so rough that it takes fewWildMedians.
	wildMedians, fewPairs, fewWildMedians = 6, 4, 100
	// levelRatio is the least factor between two levels whose noise is told apart.
	levelRatio = 4
)

// EstimateScatter takes the noise as even, unless one that grows with the level is clearly likelier. Step is
// that of coarse readings, or 0.
func EstimateScatter(pairs []Pair, step float64) Scatter {
	best := fitScatter(pairs, step, math.Inf(1))
	if best.SD == 0 {
		return best
	}
	byLevel := func(a, b Pair) int { return cmp.Compare(a.Level, b.Level) }
	lowest, highest := max(slices.MinFunc(pairs, byLevel).Level, tiny), slices.MaxFunc(pairs, byLevel).Level
	if highest < levelRatio*lowest {
		return best
	}
	const mostFloors = 20
	most := best.likelihood(pairs) + growthEvidence
	for k, floor := 0, highest/2; k < mostFloors && floor > lowest/levelRatio; k, floor = k+1, floor/2 {
		if s := fitScatter(pairs, step, floor); s.likelihood(pairs) > most {
			best, most = s, s.likelihood(pairs)
		}
	}
	return best
}

// fitScatter is the root mean square of the differences that are not wild, each brought down to the floor.
func fitScatter(pairs []Pair, step, floor float64) Scatter {
	s := Scatter{Floor: floor}
	sizes := make([]float64, len(pairs))
	for i, p := range pairs {
		sizes[i] = p.Difference / max(p.Level/floor, 1)
	}
	slices.Sort(sizes)
	for _, size := range sizes {
		usual := max(sizes[len(sizes)/2], step)
		if len(sizes) > fewPairs && size > wildMedians*usual || usual > 0 && size > fewWildMedians*usual {
			break
		}
		s.SD, s.Freedom = math.Hypot(s.SD, size), s.Freedom+1
	}
	s.SD /= math.Sqrt(2 * float64(max(s.Freedom, 1)))
	return s
}

// likelihood has Student's tails, so that one glitch cannot decide.
func (s Scatter) likelihood(pairs []Pair) (sum float64) {
	const freedom = 5
	for _, p := range pairs {
		sum += distuv.StudentsT{Sigma: math.Sqrt2 * s.At(p.Level), Nu: freedom}.LogProb(p.Difference)
	}
	return sum
}

// Even reports whether the noise is the same at every level.
func (s Scatter) Even() bool { return math.IsInf(s.Floor, 1) }

// At is the deviation of a reading.
func (s Scatter) At(reading float64) float64 { return s.SD * max(math.Abs(reading)/s.Floor, 1) }

// Level is what repeated readings of one point say. Without any, Mean is NaN.
type Level struct {
	// Noise is the deviation of one reading: as declared, or else that of the repeats.
	Mean, Noise float64
	Count       int
	Declared    bool
}

// StandardError is the deviation of Mean.
func (l Level) StandardError() float64 { return l.Noise / math.Sqrt(float64(l.Count)) }

// Summarise returns the level of repeated readings, given their declared deviation or NaN. Wild
// values among them are left out of the mean and the noise.
func Summarise(readings []float64, declared float64) Level {
	l := Level{Mean: math.NaN(), Noise: declared, Count: len(readings), Declared: !math.IsNaN(declared)}
	values := slices.Sorted(slices.Values(readings))
	var pairs []Pair
	if len(values) > 0 {
		middle := values[len(values)/2]
		slices.SortStableFunc(values, func(a, b float64) int { return cmp.Compare(math.Abs(a-middle), math.Abs(b-middle)) })
		// Helmert's contrasts, of each value with the mean of those before, give the sample variance.
		for k := range values {
			values[k] -= middle
			if k > 0 {
				pairs = append(pairs, Pair{Difference: math.Abs(values[k]-stat.Mean(values[:k], nil)) * math.Sqrt(2*float64(k)/float64(k+1))})
			}
		}
		l.Mean = middle
	}
	s := EstimateScatter(pairs, 0)
	if s.SD > 0 {
		l.Mean += stat.Mean(values[:s.Freedom+1], nil)
	}
	if !l.Declared {
		l.Noise = s.SD
	}
	return l
}
