// Package acquire chooses which point of a region to measure. Values are minimised, and a higher score is better.
package acquire

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/region"
)

// Acquisition chooses points by the models of a utility, which must be synced and Ready.
type Acquisition interface {
	fmt.Stringer
	// Choose returns the best informative point. Its X is nil if it finds none.
	Choose(ctx context.Context, r Round) engine.Proposal
	// Show adds the acquisition function to a survey of some points.
	Show(s *engine.Survey, points [][]float64)
}

// Region is where a proposal may lie, as region.Box describes it.
type Region interface {
	// Wide draws points from all over it, and Near around the best points, the first just beside one.
	Wide(count int, random *rand.Rand) [][]float64
	Near(count int, random *rand.Rand) [][]float64
	// Descend and Neighbours move from a point: along the ordered knobs, and by one discrete knob.
	Descend(descent region.Descent, f descend.Func, from []float64) []float64
	Neighbours(of []float64) [][]float64
	// To is the number of measurements that it takes to get to a point.
	To(x []float64) float64
}

// Round is the occasion of one proposal.
type Round struct {
	Region Region
	// Count is the number of results and pending points so far.
	Count  int
	Random *rand.Rand
	// Present is where the knobs are, if moves from there cost measurements; else nil.
	Present []float64
	// Pending points await their results, and Rejected ones will have none.
	Pending, Rejected [][]float64
	// Informative reports whether a point may be proposed.
	Informative func(x []float64) bool
}

// candidate is a point with its score. The zero value stands for none.
type candidate struct {
	x     []float64
	score float64
}

func first(ranked []candidate) candidate {
	if len(ranked) == 0 {
		return candidate{score: math.Inf(-1)}
	}
	return ranked[0]
}

// The best few of candidateCount points are improved by gradient search.
const candidateCount, climbs = 480, 4

// best returns the highest point of a function in the round's region, or nil. One climb starts beside an
// anchor, where the peak is too narrow for candidates to hit.
func (r Round) best(ctx context.Context, f function) []float64 {
	points := append(r.Region.Near(candidateCount/2, r.Random), r.Region.Wide(candidateCount/2, r.Random)...)
	return first(r.maximise(ctx, f, points, climbs-1, points[0])).x
}

// maximise ranks some points, with those that it reaches by climbing from the top few and from other starts.
func (r Round) maximise(ctx context.Context, f function, points [][]float64, few int, starts ...[]float64) []candidate {
	if f.rough != nil {
		const shortlist = 32 // with ALEBO's 25 metrics, about the cost of sifting twice
		sifted := r.rank(function{at: f.rough}, points)
		points = nil
		for _, c := range sifted[:min(shortlist, len(sifted))] {
			points = append(points, c.x)
		}
	}
	ranked := r.rank(f, points)
	if f.negated == nil {
		return ranked
	}
	for _, c := range ranked[:min(few, len(ranked))] {
		starts = append(starts, c.x)
	}
	reached := make([][]candidate, len(starts))
	engine.Each(len(starts), func(i int) { reached[i] = r.climb(ctx, f, starts[i]) })
	return sorted(append(ranked, slices.Concat(reached...)...))
}

// climb follows the gradient, and then changes one discrete knob at a time while the score rises. It returns the
// best informative point of each stage.
func (r Round) climb(ctx context.Context, f function, from []float64) (passed []candidate) {
	const mostSwitches = 4
	x := r.Region.Descend(func(box engine.Box, cost descend.Func, x []float64) { f.descend(ctx, box, cost, x) }, f.negated(), from)
	for range mostSwitches {
		top := first(r.rank(f, append([][]float64{x}, r.Region.Neighbours(x)...)))
		if top.x == nil {
			break
		}
		passed = append(passed, top)
		if engine.SamePoint(top.x, x) {
			break
		}
		x = top.x
	}
	return passed
}

// rank sorts the informative points that the function does not rule out, the best first. Scores are taken as
// logarithms of a gain, which is shared among the measurements that it takes to get to the point.
func (r Round) rank(f function, points [][]float64) (ranked []candidate) {
	points = slices.DeleteFunc(slices.Clone(points), func(x []float64) bool { return !r.Informative(x) })
	if len(points) == 0 {
		return nil
	}
	for j, score := range f.at(points) {
		if score > math.Inf(-1) {
			ranked = append(ranked, candidate{points[j], score - math.Log(r.Region.To(points[j]))})
		}
	}
	return sorted(ranked)
}

func sorted(candidates []candidate) []candidate {
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	return candidates
}
