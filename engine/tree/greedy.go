package tree

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// metric is a canonical pseudo-metric between two points of the cube.
type metric func(x, y []float64) float64

func stationaryMetric(kernel gp.Kernel, lengthscale float64) metric {
	return func(x, y []float64) float64 { return canonical(kernel, floats.Distance(x, y, 2)/lengthscale) }
}

// quadraticMetric belongs to k(x, y) = (xᵀy)² on [−1, 1]ᵈ, scaled to a mean variance of 1. With
// s = x + y and t = x − y, its square is (‖s‖²‖t‖² + (sᵀt)²)/2, in which nothing cancels.
func quadraticMetric(x, y []float64) float64 {
	var ss, tt, st float64
	for i := range x {
		s, t := 2*(x[i]+y[i]-1), 2*(x[i]-y[i])
		ss, tt, st = ss+s*s, tt+t*t, st+s*t
	}
	d := float64(len(x))
	return math.Sqrt((ss*tt + st*st) / 2 / (d/5 + d*(d-1)/9))
}

// prober measures cells under a metric that differs from place to place (GP-OO paper, section 3.3).
// Each node then has a shape of its own.
type prober struct {
	*tree
	metric metric
	// probes stand for a cell's points, as shares of its sides from its middle: corners, and a scatter.
	probes [][]float64
}

func newProber(t *tree, m metric) *prober {
	const cornerBits, scattered = 6, 32
	p, random := &prober{tree: t, metric: m}, engine.Stream(0, 0)
	for k := range 1<<min(t.Dim, cornerBits) + scattered {
		probe := make([]float64, t.Dim)
		for axis := range probe {
			switch {
			case k < scattered:
				probe[axis] = random.Float64() - 0.5
			case axis < cornerBits:
				probe[axis] = float64((k-scattered)>>axis&1) - 0.5
			default:
				probe[axis] = float64(random.IntN(2)) - 0.5
			}
		}
		p.probes = append(p.probes, probe)
	}
	return p
}

// farthest returns the probe of a cell that is farthest from its point, and the distance. Axes that
// cannot be cut stay at the point's setting.
func (p *prober) farthest(i int32) (far []float64, distance float64) {
	s, point, middle := p.shape(i), p.point(i), p.middle(i)
	far, x := slices.Clone(point), slices.Clone(point)
	for _, probe := range p.probes {
		for axis, side := range s.sides {
			if p.cuttable(axis, side) {
				x[axis] = middle[axis] + probe[axis]*side
			}
		}
		if d := p.metric(point, x); d > distance {
			distance = d
			copy(far, x)
		}
	}
	return far, distance
}

// diameter is Δ of eq. 8.
func (p *prober) diameter(i int32) float64 {
	_, distance := p.farthest(i)
	return distance
}

func (p *prober) cutLongest(parent int32) int32 {
	first := p.tree.cutLongest(parent)
	for i := first; i < first+p.children; i++ {
		p.nodes[i].shape = p.addShape(p.shape(i).sides, nil)
	}
	return first
}

// cutGreedily is Gonzalez's rule for two centres: the cell's point, and the one farthest from it. The
// cut runs between them, across the axis on which they differ most.
func (p *prober) cutGreedily(parent int32) int32 {
	point, s, middle := p.point(parent), *p.shape(parent), p.middle(parent)
	far, _ := p.farthest(parent)
	axis := s.longest
	for k := range far {
		if math.Abs(far[k]-point[k]) > math.Abs(far[axis]-point[axis]) {
			axis = k
		}
	}
	edges := [3]float64{middle[axis] - s.sides[axis]/2, (point[axis] + far[axis]) / 2, middle[axis] + s.sides[axis]/2}
	centres, kept := [2][]float64{point, far}, int32(0)
	if far[axis] < point[axis] {
		centres, kept = [2][]float64{far, point}, 1
	}
	first := int32(len(p.nodes))
	for k, centre := range centres {
		sides := slices.Clone(s.sides)
		sides[axis], middle[axis] = edges[k+1]-edges[k], (edges[k]+edges[k+1])/2
		p.add(parent, centre, p.addShape(sides, floats.SubTo(make([]float64, p.Dim), middle, centre)))
	}
	p.inherit(first + kept)
	p.trace.axis = axis
	return first
}
