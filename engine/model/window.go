package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

const (
	// freedShare of a full window is dropped at once, so that the next results can be added cheaply.
	freedShare = 0.25
	// newestShare of what is kept is the newest results, wherever they lie.
	newestShare = 1.0 / 3
	// A result past a limit or without readings counts as so many times nearer: it is the kind not
	// to forget.
	infeasibleNearness = 3
	// fitSize bounds the points that a fit looks at, since each of its steps costs O(n³).
	fitSize = 260
)

// keep chooses the window among the first count results.
func (m *Model) keep(count int) []*engine.Observation {
	all := m.history[:count]
	if count < m.window {
		return all
	}
	if size := m.window - share(freedShare, m.window); m.drifting {
		return all[count-size:]
	}
	return thin(all, m.centre(all), m.window-share(freedShare, m.window))
}

// Focus has the window close around another point than that of the lowest reading: the one that
// centre gives for the first count results.
func (m *Model) Focus(centre func(count int) []float64) { m.focus = centre }

// centre is the best point: by the model if readings are noisy, or else by its reading. While no result
// is feasible it is the newest.
func (m *Model) centre(results []*engine.Observation) []float64 {
	if m.focus != nil {
		return m.focus(len(results))
	}
	if m.Ready() && m.repeats.Noisy() {
		if ranked := m.Ranked(1); len(ranked) > 0 {
			return ranked[0].X
		}
	}
	best, lowest := results[len(results)-1], math.Inf(1)
	for _, o := range results {
		if o.Y < lowest && o.Feasible() && m.task.Open(o) {
			best, lowest = o, o.Y
		}
	}
	return best.X
}

// thin keeps size results, in order: the newest, and those nearest to centre.
func thin(all []*engine.Observation, centre []float64, size int) []*engine.Observation {
	if len(all) <= size {
		return all
	}
	newest := share(newestShare, size)
	older := len(all) - newest
	squares := make([]float64, older)
	for i, o := range all[:older] {
		squares[i] = squaredDistance(o.X, centre)
		if !o.Feasible() {
			squares[i] /= infeasibleNearness * infeasibleNearness
		}
	}
	nearest := ascending(squares)[:size-newest]
	slices.Sort(nearest)
	kept := make([]*engine.Observation, 0, size)
	for _, i := range nearest {
		kept = append(kept, all[i])
	}
	return append(kept, all[older:]...)
}

// subsample keeps at most size results for a fit: the newest half, and short runs of the older ones.
// Neighbours in time are neighbours in space, and it is neighbours that tell lengthscales.
func subsample[T any](results []T, size int) []T {
	if len(results) <= size {
		return results
	}
	const run = 10
	older, runs := len(results)-size/2, size/2/run
	var kept []T
	for k := range runs {
		kept = append(kept, results[k*older/runs:][:run]...)
	}
	return append(kept, results[older:]...)
}

// Ranked lists the distinct points of the window that were read as feasible and may be recommended,
// best first, up to so many.
func (m *Model) Ranked(most int) (ranked []*engine.Observation) {
	p := m.Objective()
	for _, i := range ascending(p.Values(!m.Exact())) {
		o := p.Results[i]
		repeat := len(ranked) > 0 && engine.SamePoint(ranked[len(ranked)-1].X, o.X)
		if !repeat && o.Feasible() && m.task.Open(o) {
			ranked = append(ranked, o)
		}
		if len(ranked) == most {
			break
		}
	}
	return ranked
}

// ascending lists the indices of keys from the lowest key up, and ties by index.
func ascending(keys []float64) []int {
	order := make([]int, len(keys))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) })
	return order
}

// Nearest returns the result closest to x other than except, or nil. One that was not lost wins a tie.
func Nearest(results []*engine.Observation, x []float64, except *engine.Observation) (closest *engine.Observation, distance float64) {
	least := math.Inf(1)
	for _, o := range results {
		squares := squaredDistance(x, o.X)
		if o != except && (squares < least || squares == least && !lost(o)) {
			closest, least = o, squares
		}
	}
	return closest, math.Sqrt(least)
}

func squaredDistance(a, b []float64) (sum float64) {
	for i := range a {
		sum += (a[i] - b[i]) * (a[i] - b[i])
	}
	return sum
}
