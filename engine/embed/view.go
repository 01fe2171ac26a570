package embed

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// outlineRays is a multiple of 8, so that the corners of a box are hit.
const outlineRays = 192

// Embedding implements engine.Embedder.
func (m *method) Embedding() *engine.Embedding {
	if len(m.subspaces) == 0 {
		return nil
	}
	shown := m.subspaces[m.turn]
	view := &engine.Embedding{
		Size: shown.axes.Rows, Knobs: shown.axes.Cols, Number: m.turn + 1, Count: len(m.subspaces), Off: len(m.off),
		Outline: section(shown.region), Unclipped: section(shown.region, polytope{shown.axes}),
	}
	for j := range min(shown.axes.Rows, 2) {
		view.Axes[j] = slices.Clone(shown.axes.Row(j))
	}
	total := 0.0
	for _, s := range m.subspaces {
		for _, p := range s.points {
			clipped := s.clipped(p.y)
			total++
			view.ClippedPoints += float64(min(clipped, 1))
			view.ClippedKnobs += float64(clipped) / float64(view.Knobs)
			if s == shown {
				mark := engine.EmbeddedPoint{Y: p.Y, Feasible: p.Feasible(), Clipped: clipped > 0}
				copy(mark.At[:], p.y)
				view.Points = append(view.Points, mark)
			}
		}
	}
	view.ClippedPoints /= max(total, 1)
	view.ClippedKnobs /= max(total, 1)
	return view
}

// clipped counts the knobs that y takes past their ranges.
func (s *subspace) clipped(y []float64) (count int) {
	for _, z := range combine(s.axes, y) {
		if math.Abs(z) > 1+2*tolerance {
			count++
		}
	}
	return count
}

// section traces what the polytopes have in common along the first two axes. An embedding with
// one axis gives a flat outline.
func section(regions ...polytope) [][2]float64 {
	outline, size := make([][2]float64, outlineRays), regions[0].walls.Rows
	for i := range outline {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / outlineRays)
		ray, gauge := []float64{cos, sin}[:min(size, 2)], 0.0
		for _, region := range regions {
			gauge = max(gauge, region.gauge(ray))
		}
		for j, x := range ray {
			outline[i][j] = x / gauge
		}
	}
	return outline
}
