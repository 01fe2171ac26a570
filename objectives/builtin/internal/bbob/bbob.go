// Package bbob holds the 24 noiseless functions of Hansen, Finck, Ros and Auger, "Real-Parameter
// Black-Box Optimization Benchmarking 2009: Noiseless Functions Definitions", in that report's symbols.
//
// Instances follow the report's distributions, but not COCO's random numbers. The functions hold on
// [−Bound, Bound] only, so the penalty for leaving that box is left out.
package bbob

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Count is the number of functions, and Bound the largest size of a variable.
const Count, Bound = 24, 5

// Function is one instance. At is safe for concurrent use.
type Function struct {
	At      func(x []float64) float64
	Argmin  []float64
	Minimum float64
}

// New draws an instance of function 1 to Count, with at least 2 variables.
func New(number, dim int, random *rand.Rand) Function {
	in := &instance{dim: dim, random: random}
	in.xopt, in.r, in.q = in.uniform(4), in.rotation(), in.rotation()
	// A Cauchy variable, half of whose values lie within ±100.
	fopt := math.Round(1e4*random.NormFloat64()/random.NormFloat64()) / 100
	fopt = min(max(fopt, -1000), 1000)
	f := definitions[number-1](in)
	// Rounding must not beat the optimum.
	return Function{At: func(x []float64) float64 { return max(f(x), 0) + fopt }, Argmin: in.xopt, Minimum: fopt}
}

// instance holds a function's random parts. A definition may replace xopt.
type instance struct {
	dim    int
	xopt   []float64
	r, q   func(x []float64) []float64
	random *rand.Rand
}

// uniform draws a point of [−reach, reach]^D.
func (in *instance) uniform(reach float64) []float64 {
	return each(make([]float64, in.dim), func(int, float64) float64 { return reach * (2*in.random.Float64() - 1) })
}

// corner gives size times the report's vector of random signs.
func (in *instance) corner(size float64) []float64 {
	return each(in.xopt, func(_ int, x float64) float64 { return math.Copysign(size, x) })
}

// rotation draws an orthogonal map uniformly: the Q of a Gaussian matrix, signed as Gram-Schmidt gives it.
func (in *instance) rotation() func(x []float64) []float64 {
	normals := each(make([]float64, in.dim*in.dim), func(int, float64) float64 { return in.random.NormFloat64() })
	var (
		qr   mat.QR
		q, r mat.Dense
	)
	qr.Factorize(mat.NewDense(in.dim, in.dim, normals))
	qr.QTo(&q)
	qr.RTo(&r)
	q.Apply(func(_, j int, x float64) float64 { return x * math.Copysign(1, r.At(j, j)) }, &q)
	return func(x []float64) []float64 {
		return each(x, func(i int, _ float64) float64 { return floats.Dot(q.RawRowView(i), x) })
	}
}

// offset is x − xopt.
func (in *instance) offset(x []float64) []float64 {
	return floats.SubTo(make([]float64, len(x)), x, in.xopt)
}

// twisted is Q Λ^α R x.
func (in *instance) twisted(alpha float64, x []float64) []float64 {
	return in.q(lambda(alpha, in.r(x)))
}

// each maps the elements of x to a new vector.
func each(x []float64, f func(i int, xi float64) float64) []float64 {
	y := make([]float64, len(x))
	for i, xi := range x {
		y[i] = f(i, xi)
	}
	return y
}

func sum(x []float64, term func(i int, xi float64) float64) float64 { return floats.Sum(each(x, term)) }

func square(x float64) float64 { return x * x }

// ramp is the report's (i − 1)/(D − 1), for an index that counts from 0.
func ramp(i int, x []float64) float64 { return float64(i) / float64(len(x)-1) }

// lambda is Λ^α x.
func lambda(alpha float64, x []float64) []float64 {
	return each(x, func(i int, xi float64) float64 { return math.Pow(alpha, ramp(i, x)/2) * xi })
}

// asy is T_asy^β, which stretches positive values.
func asy(beta float64, x []float64) []float64 {
	return each(x, func(i int, xi float64) float64 {
		if xi <= 0 {
			return xi
		}
		return math.Pow(xi, 1+beta*ramp(i, x)*math.Sqrt(xi))
	})
}

// osz is T_osz, which adds ripples at every scale.
func osz(x []float64) []float64 {
	return each(x, func(_ int, xi float64) float64 { return oscillate(xi) })
}

func oscillate(x float64) float64 {
	if x == 0 {
		return 0
	}
	c1, c2 := 10.0, 7.9
	if x < 0 {
		c1, c2 = 5.5, 3.1
	}
	log := math.Log(math.Abs(x))
	return x * math.Exp(0.049*(math.Sin(c1*log)+math.Sin(c2*log)))
}
