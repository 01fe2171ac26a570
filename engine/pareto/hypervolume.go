package pareto

import (
	"cmp"
	"math"
	"slices"
)

// Box is the values from Low up to High in each objective.
type Box struct{ Low, High []float64 }

// Hypervolume is the volume of the values below the reference that some point matches or beats.
func Hypervolume(points [][]float64, reference []float64) float64 {
	_, volume := Decompose(points, reference)
	return volume
}

// Decompose cuts the values below the reference that no point matches or beats into disjoint boxes, and
// measures the rest. Each point takes a corner off the boxes that it reaches. Going up the last
// objective, and cutting along that one last, leaves most boxes out of later points' reach.
func Decompose(points [][]float64, reference []float64) (open []Box, volume float64) {
	last := len(reference) - 1
	points = slices.SortedFunc(slices.Values(points), func(a, b []float64) int { return cmp.Compare(a[last], b[last]) })
	var closed []Box
	open = []Box{{slices.Repeat([]float64{math.Inf(-1)}, len(reference)), slices.Clone(reference)}}
	for _, p := range points {
		var next []Box
		for _, b := range open {
			if !below(p, b.High) {
				next = append(next, b)
				continue
			}
			corner := 1.0
			for k := range p {
				if b.Low[k] < p[k] {
					piece := Box{slices.Clone(b.Low), slices.Clone(b.High)}
					piece.High[k], b.Low[k] = p[k], p[k]
					if k == last {
						closed = append(closed, piece)
					} else {
						next = append(next, piece)
					}
				}
				corner *= b.High[k] - b.Low[k]
			}
			volume += corner
		}
		open = next
	}
	return append(closed, open...), volume
}

// below reports whether a is less than b in every objective.
func below(a, b []float64) bool {
	for k := range a {
		if !(a[k] < b[k]) {
			return false
		}
	}
	return true
}
