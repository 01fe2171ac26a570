// Package pareto is the mathematics of fronts: the points that no other beats in every objective. Like all
// values of the engine, each objective is minimised.
package pareto

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// covers reports whether a is at least as good as b in every objective.
func covers(a, b []float64) bool {
	for k := range a {
		if a[k] > b[k] {
			return false
		}
	}
	return true
}

// NonDominated returns the items that no other covers, by their first value. Of equal ones the first stays.
func NonDominated[T any](items []T, values func(T) []float64) (front []T) {
	// In this order an item can be covered only by an earlier one.
	sorted := slices.SortedStableFunc(slices.Values(items), func(a, b T) int { return slices.Compare(values(a), values(b)) })
	for _, item := range sorted {
		if !slices.ContainsFunc(front, func(other T) bool { return covers(values(other), values(item)) }) {
			front = append(front, item)
		}
	}
	return front
}

// ofInterest reports whether values are no worse than the reference, where that has a number.
func ofInterest(values, reference []float64) bool {
	for k, worst := range reference {
		if values[k] > worst {
			return false
		}
	}
	return true
}

// WithinReference keeps the points that are of interest, or all if none is.
func WithinReference(points [][]float64, reference []float64) [][]float64 {
	kept := slices.DeleteFunc(slices.Clone(points), func(p []float64) bool { return !ofInterest(p, reference) })
	if len(kept) == 0 {
		return points
	}
	return kept
}

// Extent returns each objective's least and greatest value: for a front, its ideal and nadir points.
func Extent(points [][]float64) (low, high []float64) {
	low, high = slices.Clone(points[0]), slices.Clone(points[0])
	for _, p := range points {
		for k, y := range p {
			low[k], high[k] = min(low[k], y), max(high[k], y)
		}
	}
	return low, high
}

// Compromise returns the index of the point that gives up least of any objective, as a share of that
// objective's range along the front. Points beyond the reference count only if there are no others.
func Compromise(front []engine.Outcome, reference []float64) int {
	// tieBreak lets the other objectives decide between points that give up the same share of one.
	const tieBreak = 1e-3
	points := make([][]float64, len(front))
	for i, o := range front {
		for _, b := range o.Objectives {
			points[i] = append(points[i], b.Mean)
		}
	}
	candidates := WithinReference(points, reference)
	ideal, nadir := Extent(candidates)
	best, least := candidates[0], math.Inf(1)
	for _, p := range candidates {
		worst, sum := 0.0, 0.0
		for k, y := range p {
			if nadir[k] > ideal[k] {
				share := (y - ideal[k]) / (nadir[k] - ideal[k])
				worst, sum = max(worst, share), sum+share
			}
		}
		if cost := worst + tieBreak*sum; cost < least {
			best, least = p, cost
		}
	}
	return slices.IndexFunc(points, func(p []float64) bool { return slices.Equal(p, best) })
}

// Beyond lists the points of a front that no known point comes within a share of the front's width of
// covering.
func Beyond(known, front [][]float64, share float64) (beyond [][]float64) {
	if len(front) == 0 {
		return nil
	}
	ideal, nadir := Extent(front)
	for _, p := range front {
		eased := slices.Clone(p)
		for k := range eased {
			eased[k] += share * (nadir[k] - ideal[k])
		}
		if !slices.ContainsFunc(known, func(other []float64) bool { return covers(other, eased) }) {
			beyond = append(beyond, p)
		}
	}
	return beyond
}

// ByFirstObjective is the order of a front.
func ByFirstObjective(a, b engine.Outcome) int {
	return cmp.Compare(a.Objectives[0].Mean, b.Objectives[0].Mean)
}
