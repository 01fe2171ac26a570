package builtin

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The functions here take any number of variables.

func total(x []float64, term func(i int, xi float64) float64) (sum float64) {
	for i, xi := range x {
		sum += term(i, xi)
	}
	return sum
}

// onCube is a function whose minimum lies where every variable is best.
func onCube(dim int, low, high, best float64, at func([]float64) float64) function {
	argmin := slices.Repeat([]float64{best}, dim)
	return function{bounds: cube(dim, low, high), at: at, argmin: argmin, minimum: at(argmin)}
}

func gaussian(dim int) function {
	return onCube(dim, -1, 1, 0, func(x []float64) float64 {
		return -math.Exp(-4 * total(x, func(_ int, xi float64) float64 { return xi * xi }))
	})
}

func rosenbrock(dim int) function {
	return onCube(dim, -5, 10, 1, func(x []float64) float64 {
		return total(x[1:], func(i int, next float64) float64 { return 100*square(next-x[i]*x[i]) + square(x[i]-1) })
	})
}

func ackley(dim int) function {
	return onCube(dim, -32.768, 32.768, 0, func(x []float64) float64 {
		n, waves := float64(dim), total(x, func(_ int, xi float64) float64 { return math.Cos(2*math.Pi*xi) - 1 })
		return 0 - 20*math.Expm1(-0.2*math.Sqrt(floats.Dot(x, x)/n)) - math.E*math.Expm1(waves/n)
	})
}

func rastrigin(dim int) function {
	return onCube(dim, -5.12, 5.12, 0, func(x []float64) float64 {
		return total(x, func(_ int, xi float64) float64 { return xi*xi + 10*(1-math.Cos(2*math.Pi*xi)) })
	})
}

func levy(dim int) function {
	return onCube(dim, -10, 10, 1, func(x []float64) float64 {
		// v is the usual w less 1, which the squared sines do not notice.
		return square(math.Sin(math.Pi*(x[0]-1)/4)) + total(x, func(i int, xi float64) float64 {
			v := (xi - 1) / 4
			if i == dim-1 {
				return v * v * (1 + square(math.Sin(2*math.Pi*v)))
			}
			return v * v * (1 + 10*square(math.Sin(math.Pi*v+1)))
		})
	})
}

func griewank(dim int) function {
	return onCube(dim, -600, 600, 0, func(x []float64) float64 {
		product := 1.0
		for i, xi := range x {
			product *= math.Cos(xi / math.Sqrt(float64(i+1)))
		}
		return floats.Dot(x, x)/4000 + (1 - product)
	})
}

func styblinskiTang(dim int) function {
	return onCube(dim, -5, 5, -2.903534027771177, func(x []float64) float64 {
		return total(x, func(_ int, xi float64) float64 { return (xi*xi*(xi*xi-16) + 5*xi) / 2 })
	})
}

// ellipsoid has a condition number of a million.
func ellipsoid(dim int) function {
	weights := floats.LogSpan(make([]float64, dim), 1, 1e6)
	return onCube(dim, -5, 5, 0, func(x []float64) float64 {
		return total(x, func(i int, xi float64) float64 { return weights[i] * xi * xi })
	})
}

func zakharov(dim int) function {
	return onCube(dim, -5, 10, 0, func(x []float64) float64 {
		s := square(total(x, func(i int, xi float64) float64 { return float64(i+1) * xi / 2 }))
		return floats.Dot(x, x) + s + s*s
	})
}

// powell couples its variables in fours. A last, short group is filled from the first variables.
func powell(dim int) function {
	return onCube(dim, -4, 5, 0, func(x []float64) (sum float64) {
		for i := 0; i < dim; i += 4 {
			a, b, c, d := x[i], x[(i+1)%dim], x[(i+2)%dim], x[(i+3)%dim]
			sum += square(a+10*b) + 5*square(c-d) + square(square(b-2*c)) + 10*square(square(a-d))
		}
		return sum
	})
}

func trid(dim int) function {
	n := float64(dim)
	f := function{bounds: cube(dim, -n*n, n*n), minimum: -n * (n + 4) * (n - 1) / 6, at: func(x []float64) float64 {
		return total(x, func(_ int, xi float64) float64 { return square(xi - 1) }) - floats.Dot(x[1:], x[:dim-1])
	}}
	for i := range dim {
		f.argmin = append(f.argmin, float64((i+1)*(dim-i)))
	}
	return f
}

func dixonPrice(dim int) function {
	f := function{bounds: cube(dim, -10, 10), at: func(x []float64) float64 {
		return square(x[0]-1) + total(x[1:], func(i int, next float64) float64 { return float64(i+2) * square(2*next*next-x[i]) })
	}}
	for i := range dim {
		f.argmin = append(f.argmin, math.Exp2(math.Exp2(float64(-i))-1))
	}
	return f
}

// michalewicz has steepness 10. It is a sum of curves, so each variable's best is found alone.
func michalewicz(dim int) function {
	term := func(i int, x float64) float64 {
		fourth := square(square(math.Sin(float64(i+1) * x * x / math.Pi)))
		return -math.Sin(x) * fourth * square(square(fourth))
	}
	f := function{bounds: cube(dim, 0, math.Pi), confined: true, at: func(x []float64) float64 { return total(x, term) }}
	for i := range dim {
		// Valley k lies between two zeros of the inner sine. The deepest is one of those near π/2.
		zero := func(k int) float64 { return math.Pi * math.Sqrt(float64(k)/float64(i+1)) }
		best := 0.0
		for k := max(i/4-1, 0); k <= min(i/4+1, i); k++ {
			if x := lowestPoint(func(x float64) float64 { return term(i, x) }, zero(k), zero(k+1), 50); term(i, x) < term(i, best) {
				best = x
			}
		}
		f.argmin = append(f.argmin, best)
	}
	f.minimum = f.at(f.argmin)
	return f
}
