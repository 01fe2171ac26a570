package quadratic

import (
	"math"
	"slices"
)

// ceiling undoes the flattening of a well, such as a Gaussian peak's, whose readings approach a level
// far out: y = low + depth·(1 − exp(−q/depth)) is turned back into q.
type ceiling struct{ low, depth, noise float64 }

// The level lies above the highest reading by 2^headroom times the readings' spread. At the most, the
// well is as good as a parabola.
const leastHeadroom, firstHeadroom, mostHeadroom = -6, 2, 5

func newCeiling(ys []float64, noise float64, headroom int) ceiling {
	// The highest of many readings is about two deviations too high.
	low := slices.Min(ys)
	spread := max(slices.Max(ys)-low-2*noise, noise)
	return ceiling{low, spread * (1 + math.Ldexp(1, headroom)), noise}
}

// load gives a regression the readings, in units of rise. It returns the log of that map's Jacobian.
func (c ceiling) load(r *regression, ys []float64, rise float64) (jacobian float64) {
	// Within levelNoises of the level, a reading says only that the point is far out: it may be off by
	// the share levelError of the rise expected there.
	const levelNoises, levelError = 3, 0.5
	r.y = make([]float64, len(ys))
	least := min(levelNoises*c.noise/c.depth, 0.5)
	for j, y := range ys {
		left := 1 - (y-c.low)/c.depth
		kept := max(left, least)
		r.y[j], r.noisiness[j] = c.depth*((kept-left)/kept-math.Log(kept))/rise, 1/(kept*kept)
		if left < least {
			r.noisiness[j] += math.Pow(levelError*r.squares[j]*rise/c.noise, 2)
		}
		jacobian -= math.Log(kept)
	}
	return jacobian
}

// belowPlateau leaves out the highest readings if several agree within the noise. They lie on flat
// ground, which no quadratic can follow. While they are the most, they stay: nothing else says how narrow
// the well is.
func belowPlateau(data Readings) Readings {
	const bandNoises, fewest, mostShare = 6, 3, 0.5
	edge, below := slices.Max(data.Y)-bandNoises*data.Noise, data
	below.X, below.Y = nil, nil
	for j, y := range data.Y {
		if y <= edge {
			below.X, below.Y = append(below.X, data.X[j]), append(below.Y, y)
		}
	}
	if onTop := len(data.Y) - len(below.Y); onTop < fewest || float64(onTop) >= mostShare*float64(len(data.Y)) {
		return data
	}
	return below
}
