package descend

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/qp"
)

// BFGS is sequential quadratic programming within a polytope. A step costs O(n²). Unlike L-BFGS it does not stick at
// a crease, such as abs and max make: under the weak Wolfe conditions it learns that as a steep curvature, and runs
// along it (Lewis and Overton, 2013).
type BFGS struct {
	Within qp.Polytope
	// These are as in Search.
	Evaluations          int
	Tolerance, FirstStep float64
}

type iterate struct {
	x, gradient []float64
	value       float64
}

// Minimize moves x, which is inside, to a local minimum and returns the value there.
func (b BFGS) Minimize(ctx context.Context, f Func, x []float64) float64 {
	p, inverse := b.at(f, slices.Clone(x)), linalg.Identity(len(x))
	floats.Scale(b.FirstStep/floats.Norm(p.gradient, math.Inf(1)), inverse.Data)
	for stalls := 0; stalls < 2 && ctx.Err() == nil; stalls++ {
		next := b.step(f, p, inverse)
		if !(next.value < p.value) {
			break
		}
		update(inverse, floats.SubTo(make([]float64, len(x)), next.x, p.x), floats.SubTo(make([]float64, len(x)), next.gradient, p.gradient))
		if p.value-next.value > b.Tolerance {
			stalls = -1
		}
		p = next
	}
	copy(x, p.x)
	return p.value
}

func (b *BFGS) at(f Func, x []float64) iterate {
	b.Evaluations--
	gradient := make([]float64, len(x))
	return iterate{x, gradient, f(x, gradient)}
}

// step brackets a point that meets both conditions. If it finds none, it returns the last that gained, or p.
func (b *BFGS) step(f Func, p iterate, inverse linalg.Matrix) iterate {
	// A step must flatten the slope to the share wolfe. After mostTrials it is at the precision of f.
	const wolfe, growth, mostTrials = 0.9, 4, 16
	next, direction := p, inverse.Times(p.gradient)
	short, long, length := 0.0, math.Inf(1), 1.0
	for trials := 0; trials < mostTrials && b.Evaluations > 0; trials++ {
		x := floats.AddScaledTo(make([]float64, len(p.x)), p.x, -length, direction)
		inside := b.Within.Project(x, inverse.Times)
		step := floats.SubTo(make([]float64, len(x)), x, p.x)
		slope := linalg.Dot(p.gradient, step)
		if !inside || !(slope < 0) || floats.EqualApprox(x, next.x, 1e-14) {
			break
		}
		switch trial := b.at(f, x); {
		case !(trial.value <= p.value+armijo*slope):
			long = length
		case linalg.Dot(trial.gradient, step) < wolfe*slope:
			short, next = length, trial
		default:
			return trial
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
	return next
}

// update is BFGS's of the inverse Hessian, for a step and the change of gradient over it.
func update(inverse linalg.Matrix, step, change []float64) {
	curvature, mapped := linalg.Dot(step, change), inverse.Times(change)
	if !(curvature > leastCurvature*floats.Norm(step, 2)*floats.Norm(change, 2)) {
		return
	}
	weight := 1 + linalg.Dot(change, mapped)/curvature
	for i := range step {
		linalg.AddScaled(inverse.Row(i), (weight*step[i]-mapped[i])/curvature, step)
		linalg.AddScaled(inverse.Row(i), -step[i]/curvature, mapped)
	}
}
