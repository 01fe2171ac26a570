package acquire

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/model"
)

// function is an acquisition function.
type function struct {
	// at scores points. A score of −∞ rules one out.
	at func(points [][]float64) []float64
	// rough, unless nil, is a cheaper likeness of at, by which candidates are sifted first.
	rough func(points [][]float64) []float64
	// negated returns its negative with the gradient, for one goroutine. It is nil if there is no gradient.
	negated func() descend.Func
	// descend is the search that suits that.
	descend func(ctx context.Context, box engine.Box, f descend.Func, x []float64)
}

// slope is a score's derivatives by a belief's mean and deviation.
type slope struct{ byMean, bySD float64 }

// gain scores the beliefs about some readings at x, in their models' units. Unless slopes is nil, it writes its
// derivatives by each belief there, and adds to byKnobs those by x itself.
type gain func(x []float64, beliefs []engine.Belief, slopes []slope, byKnobs []float64) float64

// noGain leaves the choice to the limits, while no point is feasible.
func noGain(_ []float64, _ []engine.Belief, slopes []slope, _ []float64) float64 {
	clear(slopes)
	return 0
}

// constrained adds to a gain the logarithm of the chance that the limits hold and that the measurement works.
// Each call of newGain serves one goroutine. With meansOnly the gain's slopes by the deviations must be 0, and
// its gradient then takes O(n) in place of O(n²).
func constrained(models model.Set, newGain func() gain, meansOnly bool) function {
	count, limits := len(models), models[0].Constraints()
	var ensembles [][]*gp.GP
	for _, p := range append(models.Processes(), limits...) {
		ensembles = append(ensembles, p.Ensemble())
	}
	processes, dim := slices.Concat(ensembles...), len(models.Recent()[0].X)
	newPlainScore := func() gain {
		gain := newGain()
		return func(x []float64, beliefs []engine.Belief, slopes []slope, byKnobs []float64) float64 {
			total := gain(x, beliefs[:count], slopes[:min(count, len(slopes))], byKnobs)
			for k, limit := range limits {
				chance, byMean, bySD := LogPI(beliefs[count+k], limit.Bound(0))
				total += chance
				if slopes != nil {
					slopes[count+k] = slope{byMean, bySD}
				}
			}
			return total
		}
	}
	newScore := func() gain { return matched(ensembles, newPlainScore()) }
	skipped := 0
	if meansOnly {
		skipped = count
	}
	var rough func([][]float64) []float64
	if len(processes) > len(ensembles) {
		var bestFits []*gp.GP
		for _, ensemble := range ensembles {
			bestFits = append(bestFits, ensemble[0])
		}
		rough = func(points [][]float64) []float64 { return scoreAt(bestFits, newPlainScore(), points) }
	}
	return function{
		rough:   rough,
		at:      func(points [][]float64) []float64 { return scoreAt(processes, newScore(), points) },
		negated: func() descend.Func { return negate(processes, newScore(), dim, skipped) },
		descend: func(ctx context.Context, box engine.Box, f descend.Func, x []float64) {
			descend.Search{Low: box.Low, High: box.High, Evaluations: 40, Tolerance: 1e-4, FirstStep: 0.02}.Minimize(ctx, f, x)
		},
	}
}

// matched turns a score of each reading's belief into one of the beliefs of its ensemble's members, by matching the
// first two moments of their mixture (ALEBO paper, section S2).
func matched(ensembles [][]*gp.GP, score gain) gain {
	if len(ensembles[0]) == 1 {
		return score
	}
	const leastSD = 1e-10 // keeps the slopes finite
	mixed, ofMixed := make([]engine.Belief, len(ensembles)), make([]slope, len(ensembles))
	return func(x []float64, beliefs []engine.Belief, slopes []slope, byKnobs []float64) float64 {
		rest := beliefs
		for k, ensemble := range ensembles {
			members, share, b := rest[:len(ensemble)], 1/float64(len(ensemble)), engine.Belief{SD: leastSD}
			for _, member := range members {
				b.Mean += share * member.Mean
			}
			for _, member := range members {
				b.SD = math.Hypot(b.SD, math.Sqrt(share)*math.Hypot(member.SD, member.Mean-b.Mean))
			}
			mixed[k], rest = b, rest[len(members):]
		}
		total, at := score(x, mixed, ofMixed, byKnobs), 0
		for k := 0; at < len(slopes); k++ {
			for share, end := 1/float64(len(ensembles[k])), at+len(ensembles[k]); at < end; at++ {
				bySD := share * ofMixed[k].bySD / mixed[k].SD
				slopes[at] = slope{share*ofMixed[k].byMean + bySD*(beliefs[at].Mean-mixed[k].Mean), bySD * beliefs[at].SD}
			}
		}
		return total
	}
}

func scoreAt(processes []*gp.GP, score gain, points [][]float64) []float64 {
	batches := make([]*gp.Batch, len(processes))
	for k, p := range processes {
		batches[k] = p.At(points)
	}
	scores, beliefs := make([]float64, len(points)), make([]engine.Belief, len(processes))
	for j, x := range points {
		for k, batch := range batches {
			beliefs[k] = batch.Belief(0, j)
		}
		scores[j] = score(x, beliefs, nil, nil)
	}
	return scores
}

// negate applies the chain rule. The deviations of the first skipped processes are left at 0.
func negate(processes []*gp.GP, score gain, dim, skipped int) descend.Func {
	surfaces, ofMean, ofSD := make([]*gp.Surface, len(processes)), make([][]float64, len(processes)), make([][]float64, len(processes))
	for k, p := range processes {
		surfaces[k], ofMean[k], ofSD[k] = p.Surface(0), make([]float64, dim), make([]float64, dim)
	}
	beliefs, slopes := make([]engine.Belief, len(processes)), make([]slope, len(processes))
	return func(x, gradient []float64) float64 {
		for k, surface := range surfaces {
			if k < skipped {
				beliefs[k].Mean = surface.Mean(x, ofMean[k])
			} else {
				beliefs[k] = surface.Belief(x, ofMean[k], ofSD[k])
			}
		}
		clear(gradient)
		total := score(x, beliefs, slopes, gradient)
		for k, slope := range slopes {
			floats.AddScaled(gradient, slope.byMean, ofMean[k])
			floats.AddScaled(gradient, slope.bySD, ofSD[k])
		}
		floats.Scale(-1, gradient)
		if math.IsNaN(total) {
			return math.Inf(1)
		}
		return -total
	}
}

// show puts a function whose scores are logarithms in a survey.
func (f function) show(s *engine.Survey, name string, points [][]float64) {
	s.Acquisition, s.AcquisitionName = f.at(points), name
	for j, score := range s.Acquisition {
		s.Acquisition[j] = math.Exp(score)
	}
}
