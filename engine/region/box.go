package region

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
)

const (
	// Points near an anchor have deviations from widestSpread down to spreadRange times that, evenly in the
	// logarithm. The first has polishSpread.
	widestSpread, spreadRange, polishSpread = 0.3, 0.01, 1e-3
	// Of many knobs, only about perturbedKnobs are moved at a time, as in TuRBO.
	perturbedKnobs = 20
)

// Box is the part of the whole space that is open to one proposal. Its methods are safe for concurrent use.
type Box struct {
	Steps
	task      *engine.Task
	excursion *Excursion
	free      []int
	within    engine.Box
	// anchors are the best points so far. Trusted is true if the box is a trust region about the first.
	anchors [][]float64
	trusted bool
}

// Wide draws points from all over the region.
func (b *Box) Wide(count int, random *rand.Rand) [][]float64 {
	points := make([][]float64, count)
	for j := range points {
		if b.trusted {
			points[j] = b.perturb(b.anchors[0], random, func(i int, _ float64) float64 {
				return b.within.Low[i] + random.Float64()*(b.within.High[i]-b.within.Low[i])
			})
		} else {
			points[j] = b.excursion.Shrink(b.task.Draw(random))
			if b.excursion != nil && !b.task.Contains(points[j]) {
				b.task.Snap(points[j]) // it has moved a knob that the batch holds
			}
		}
	}
	return points
}

// Near draws points at all distances from the anchors, the first just beside one.
func (b *Box) Near(count int, random *rand.Rand) [][]float64 {
	if len(b.anchors) == 0 {
		return b.Wide(count, random)
	}
	points := make([][]float64, count)
	for j := range points {
		from, spread := b.anchors[random.IntN(len(b.anchors))], widestSpread*math.Pow(spreadRange, random.Float64())
		if j == 0 {
			spread = polishSpread
		}
		points[j] = b.perturb(from, random, func(_ int, u float64) float64 { return u + spread*random.NormFloat64() })
	}
	return points
}

// perturb moves the ordered knobs of a point. A discrete one now and then jumps instead: to any setting,
// or to the next.
func (b *Box) perturb(from []float64, random *rand.Rand, move func(knob int, u float64) float64) []float64 {
	x, knobs := slices.Clone(from), float64(len(b.free))
	for _, i := range b.free {
		v := &b.task.Space[i]
		switch jump := v.Count() > 0 && random.Float64()*knobs < 1; {
		case random.Float64()*knobs > perturbedKnobs:
		case jump && (v.Labels != nil || random.IntN(2) == 0):
			x[i] = random.Float64()
		case jump:
			x[i] = v.Encode(v.Setting(min(max(v.Index(v.Decode(x[i]))+2*random.IntN(2)-1, 0), v.Count()-1)))
		case v.Labels == nil:
			x[i] = min(max(move(i, x[i]), b.within.Low[i]), b.within.High[i])
		}
	}
	return b.task.Snap(x)
}

// Descent moves x downhill on f within a box.
type Descent func(box engine.Box, f descend.Func, x []float64)

// Descend follows the gradient of f from a point, along the knobs that have an order. Those on a grid are
// then rounded and held, while the others settle again.
func (b *Box) Descend(descent Descent, f descend.Func, from []float64) []float64 {
	x, box := slices.Clone(from), engine.Box{Low: slices.Clone(b.within.Low), High: slices.Clone(b.within.High)}
	for round, held := range []func(*engine.Variable) bool{
		func(v *engine.Variable) bool { return v.Labels != nil },
		func(v *engine.Variable) bool { return v.Count() > 0 },
	} {
		before := box.Free()
		for _, i := range before {
			if held(&b.task.Space[i]) {
				box.Low[i], box.High[i] = x[i], x[i]
			}
		}
		if left := len(box.Free()); left > 0 && (round == 0 || left < len(before)) {
			descent(box, b.task.WithinRules(box, f), x)
		}
		b.task.Snap(x)
	}
	return x
}

// Neighbours lists the points of the region that differ from one in a single discrete knob.
func (b *Box) Neighbours(of []float64) [][]float64 {
	points := b.task.Space.Neighbours(b.within, of)
	for _, x := range points {
		b.task.Snap(x)
	}
	return points
}
