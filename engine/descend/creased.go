package descend

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// bfgs minimises a function with creases, such as abs and max make. L-BFGS sticks at the first
// one. Full BFGS with a line search that asks only for the weak Wolfe conditions learns a crease as a
// steep curvature, and runs along it (Lewis and Overton, 2013).
type bfgs struct {
	f   Func
	box Search
	// left counts the calls of f that are still allowed.
	left int
}

const (
	// A step must flatten the slope to the share wolfe.
	wolfe = 0.9
	// A line search that has failed so often is at the precision of f.
	mostTrials = 16
)

type iterate struct {
	x, gradient []float64
	value       float64
}

// at makes the walls of the box one more crease: outside, f is its value on the wall plus the distance.
func (b *bfgs) at(x []float64) iterate {
	b.left--
	inside, p := slices.Clone(x), iterate{x: x, gradient: make([]float64, len(x))}
	b.box.clamp(inside)
	p.value = b.f(inside, p.gradient)
	for i := range x {
		switch {
		case b.box.Low[i] == b.box.High[i]:
			p.gradient[i] = 0
		case x[i] != inside[i]:
			p.value += math.Abs(x[i] - inside[i])
			p.gradient[i] = math.Copysign(1, x[i]-inside[i])
		}
	}
	return p
}

// MinimizeCreased is Minimize for a function with creases. A step costs O(n²), and Tolerance is not used.
func (s Search) MinimizeCreased(ctx context.Context, f Func, x []float64) {
	b := &bfgs{f, s, s.Evaluations}
	p, n := b.at(slices.Clone(x)), len(x)
	inverse, direction := linalg.New(n, n), make([]float64, n)
	for i := range n {
		inverse.Set(i, i, b.box.FirstStep/floats.Norm(p.gradient, math.Inf(1)))
	}
	for curved := true; curved && ctx.Err() == nil; {
		for i := range n {
			direction[i] = -linalg.Dot(inverse.Row(i), p.gradient)
		}
		var next iterate
		next, curved = b.along(p, direction)
		if curved {
			update(inverse, floats.SubTo(make([]float64, n), next.x, p.x), floats.SubTo(make([]float64, n), next.gradient, p.gradient))
		}
		p = next
	}
	copy(x, p.x)
	s.clamp(x)
}

// along brackets a step that meets both conditions. If it finds none, it returns the last that gained, or p.
func (b *bfgs) along(p iterate, direction []float64) (next iterate, found bool) {
	const growth = 4
	slope, next := linalg.Dot(p.gradient, direction), p
	short, long, length := 0.0, math.Inf(1), 1.0
	for trials := 0; slope < 0 && trials < mostTrials && b.left > 0; trials++ {
		trial := b.at(floats.AddScaledTo(make([]float64, len(p.x)), p.x, length, direction))
		switch {
		case !(trial.value <= p.value+armijo*length*slope):
			long = length
		case linalg.Dot(trial.gradient, direction) < wolfe*slope:
			short, next = length, trial
		default:
			return trial, true
		}
		switch {
		case math.IsInf(long, 1):
			length *= growth
		case short == 0:
			length /= growth
		default:
			length = (short + long) / 2
		}
	}
	return next, false
}

// update is BFGS's of the inverse Hessian, for a step and the change of gradient over it.
func update(inverse linalg.Matrix, step, change []float64) {
	mapped := make([]float64, len(step))
	for i := range mapped {
		mapped[i] = linalg.Dot(inverse.Row(i), change)
	}
	curvature := linalg.Dot(step, change)
	weight := 1 + linalg.Dot(change, mapped)/curvature
	for i := range step {
		linalg.AddScaled(inverse.Row(i), (weight*step[i]-mapped[i])/curvature, step)
		linalg.AddScaled(inverse.Row(i), -step[i]/curvature, mapped)
	}
}
