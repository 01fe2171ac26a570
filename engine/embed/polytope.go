package embed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/linalg"
)

// polytope is the set −1 ≤ wallsᵀ·y ≤ 1 (eq. 1).
type polytope struct{ walls linalg.Matrix }

// gauge is at most 1 inside, and grows in proportion to y.
func (p polytope) gauge(y []float64) float64 { return floats.Norm(combine(p.walls, y), math.Inf(1)) }

// pullIn moves y towards the centre until it is inside, and returns it.
func (p polytope) pullIn(y []float64) []float64 {
	floats.Scale(1/max(p.gauge(y), 1), y)
	return y
}

// sample draws points by hit-and-run, thinning steps apart. They tend to the uniform distribution,
// which rejection reaches too slowly beyond a few dimensions.
func (p polytope) sample(count, thinning int, random *rand.Rand) [][]float64 {
	size := p.walls.Rows
	y, z := make([]float64, size), make([]float64, p.walls.Cols)
	var points [][]float64
	for step := -10 * size; len(points) < count; step++ {
		d := normals(size, random)
		rates := combine(p.walls, d)
		back, forth := math.Inf(-1), math.Inf(1)
		for i, rate := range rates {
			if rate != 0 {
				middle, reach := -z[i]/rate, 1/math.Abs(rate)
				back, forth = max(back, middle-reach), min(forth, middle+reach)
			}
		}
		t := back + random.Float64()*(forth-back)
		linalg.AddScaled(y, t, d)
		linalg.AddScaled(z, t, rates)
		if step >= 0 && step%thinning == 0 {
			points = append(points, slices.Clone(y))
		}
	}
	return points
}

// minimize moves y, which is inside, to a local minimum by sequential quadratic programming, and
// returns the value there.
func (p polytope) minimize(ctx context.Context, f descend.Func, y []float64, evaluations int) float64 {
	size := len(y)
	gradient, trial, trialGradient := make([]float64, size), make([]float64, size), make([]float64, size)
	value := f(y, gradient)
	inverse := identity(size) // of the Hessian
	floats.Scale(0.1/max(floats.Norm(gradient, 2), 1e-9), inverse.Data)
	for stalls := 0; evaluations > 0 && stalls < 2 && ctx.Err() == nil; {
		step := p.quadraticStep(y, gradient, inverse)
		slope, trialValue, accepted := linalg.Dot(step, gradient), 0.0, false
		for length := 1.0; !accepted && evaluations > 0 && slope*length < -1e-7; length /= 4 {
			trialValue = f(p.pullIn(floats.AddScaledTo(trial, y, length, step)), trialGradient)
			accepted = trialValue <= value+1e-4*length*slope
			evaluations--
		}
		if !accepted {
			break
		}
		updateBFGS(inverse, floats.SubTo(step, trial, y), floats.SubTo(gradient, trialGradient, gradient))
		stalls++
		if value-trialValue > 1e-3 {
			stalls = 0
		}
		value = trialValue
		copy(y, trial)
		copy(gradient, trialGradient)
	}
	return value
}

func updateBFGS(inverse linalg.Matrix, step, change []float64) {
	curvature := linalg.Dot(step, change)
	if !(curvature > 1e-8*floats.Norm(step, 2)*floats.Norm(change, 2)) {
		floats.Scale(2, inverse.Data) // concave here: stride further
		return
	}
	bent := apply(inverse, change)
	gain := (1 + linalg.Dot(change, bent)/curvature) / curvature
	for j := range step {
		linalg.AddScaled(inverse.Row(j), gain*step[j]-bent[j]/curvature, step)
		linalg.AddScaled(inverse.Row(j), -step[j]/curvature, bent)
	}
}

// face is a wall that a step is held against: normal·step = slack.
type face struct {
	wall int
	// push is the normal times the inverse Hessian.
	normal, push []float64
	slack        float64
}

// quadraticStep minimises the quadratic model over the polytope, by the primal active-set method.
func (p polytope) quadraticStep(y, gradient []float64, inverse linalg.Matrix) []float64 {
	free, step, at := apply(inverse, gradient), make([]float64, len(y)), combine(p.walls, y)
	floats.Scale(-1, free)
	z := slices.Clone(at)
	var faces []face
	for range 4*len(y) + 4 {
		move, forces := slideAlong(faces, free)
		if move == nil {
			break
		}
		floats.Sub(move, step)
		rates := combine(p.walls, move)
		wall, share := firstWall(z, rates, faces)
		linalg.AddScaled(step, share, move)
		linalg.AddScaled(z, share, rates)
		switch {
		case wall >= 0:
			side, normal := math.Copysign(1, rates[wall]), column(p.walls, wall)
			floats.Scale(side, normal)
			faces = append(faces, face{wall, normal, apply(inverse, normal), 1 - side*at[wall]})
		case len(faces) > 0 && floats.Min(forces) < 0:
			k := floats.MinIdx(forces)
			faces = slices.Delete(faces, k, k+1)
		default:
			return step
		}
	}
	return step
}

// slideAlong returns the best step that stays on the faces, and their Lagrange multipliers. The step
// is nil if the faces are not independent.
func slideAlong(faces []face, free []float64) (step, forces []float64) {
	gram, forces := linalg.New(len(faces), len(faces)), make([]float64, len(faces))
	for a, f := range faces {
		forces[a] = linalg.Dot(f.normal, free) - f.slack
		for b := range a + 1 {
			gram.Set(a, b, linalg.Dot(f.normal, faces[b].push))
		}
	}
	if !solve(gram, forces) {
		return nil, nil
	}
	step = slices.Clone(free)
	for a, f := range faces {
		linalg.AddScaled(step, -forces[a], f.push)
	}
	return step, forces
}

// firstWall returns the first new wall that a move meets, or −1, and the share of the move before it.
func firstWall(z, rates []float64, faces []face) (wall int, share float64) {
	wall, share = -1, 1
	for i, rate := range rates {
		if math.Abs(z[i]+share*rate) > 1 && math.Abs(rate) > 1e-12 && z[i]*rate+share*rate*rate > 0 &&
			!slices.ContainsFunc(faces, func(f face) bool { return f.wall == i }) {
			wall, share = i, max((math.Copysign(1, rate)-z[i])/rate, 0)
		}
	}
	return wall, share
}
