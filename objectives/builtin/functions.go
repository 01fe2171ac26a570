package builtin

import (
	"math"
	"slices"
)

// function is a closed-form test function, to be minimised.
type function struct {
	bounds  [][2]float64
	at      func(x []float64) float64
	minimum float64
	// argmin is a point where the minimum is reached, to five digits or better.
	argmin []float64
	// constraints must each stay at or below 0.
	constraints []func(x []float64) float64
	// confined is true if the minimum holds only within the bounds.
	confined bool
	// negated is true if the problem is posed as maximising −at.
	negated bool
}

func cube(dim int, low, high float64) [][2]float64 {
	return slices.Repeat([][2]float64{{low, high}}, dim)
}

var camelback = function{
	bounds: [][2]float64{{-2, 2}, {-1, 1}}, minimum: -1.0316284534898774, argmin: []float64{0.089842, -0.712656},
	at: func(x []float64) float64 {
		a, b := x[0]*x[0], x[1]*x[1]
		return (4-2.1*a+a*a/3)*a + x[0]*x[1] + (4*b-4)*b
	},
}

var hartmann6 = function{
	bounds: cube(6, 0, 1), minimum: -3.3223680114155147,
	argmin: []float64{0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.657301},
	at: hartmann(
		[][]float64{{10, 3, 17, 3.5, 1.7, 8}, {0.05, 10, 17, 0.1, 8, 14}, {3, 3.5, 1.7, 10, 17, 8}, {17, 8, 0.05, 10, 0.1, 14}},
		[][]float64{
			{0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886}, {0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991},
			{0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650}, {0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381},
		}),
}

func hartmann(widths, centres [][]float64) func([]float64) float64 {
	return func(x []float64) (sum float64) {
		for k, depth := range [...]float64{1, 1.2, 3, 3.2} {
			exponent := 0.0
			for i, centre := range centres[k] {
				exponent += widths[k][i] * (x[i] - centre) * (x[i] - centre)
			}
			sum -= depth * math.Exp(-exponent)
		}
		return sum
	}
}

var hartmann3 = function{
	bounds: cube(3, 0, 1), minimum: -3.862779787332663, argmin: []float64{0.114589, 0.555649, 0.852547},
	at: hartmann(
		[][]float64{{3, 10, 30}, {0.1, 10, 35}, {3, 10, 30}, {0.1, 10, 35}},
		[][]float64{{0.3689, 0.1170, 0.2673}, {0.4699, 0.4387, 0.7470}, {0.1091, 0.8732, 0.5547}, {0.0381, 0.5743, 0.8828}}),
}

func square(x float64) float64 { return x * x }

var branin = function{
	bounds: [][2]float64{{-5, 10}, {0, 15}}, minimum: 5 / (4 * math.Pi), argmin: []float64{math.Pi, 2.275},
	at: func(x []float64) float64 {
		a := x[0] / math.Pi
		return square(x[1]-5.1/4*a*a+5*a-6) + 10*(1-1/(8*math.Pi))*math.Cos(x[0]) + 10
	},
}

// shekelWells holds each well's centre, then its width (Dixon and Szegő, m = 10).
var shekelWells = [...][5]float64{
	{4, 4, 4, 4, 0.1}, {1, 1, 1, 1, 0.2}, {8, 8, 8, 8, 0.2}, {6, 6, 6, 6, 0.4}, {3, 7, 3, 7, 0.4},
	{2, 9, 2, 9, 0.6}, {5, 5, 3, 3, 0.3}, {8, 1, 8, 1, 0.7}, {6, 2, 6, 2, 0.5}, {7, 3.6, 7, 3.6, 0.5},
}

var shekel = function{
	bounds: cube(4, 0, 10), minimum: -10.536409816692045, argmin: []float64{4.000747, 4.000593, 3.999663, 3.99951},
	at: func(x []float64) (sum float64) {
		for _, well := range shekelWells {
			sum -= 1 / (well[4] + total(x, func(i int, xi float64) float64 { return square(xi - well[i]) }))
		}
		return sum
	},
}

var goldsteinPrice = function{
	bounds: cube(2, -2, 2), minimum: 3, argmin: []float64{0, -1},
	at: func(x []float64) float64 {
		// The usual polynomial, in the two sums that it depends on.
		s, t := x[0]+x[1], 2*x[0]-3*x[1]
		return (1 + square(s+1)*(19-14*s+3*s*s)) * (30 + t*t*(18-16*t+3*t*t))
	},
}

var beale = function{
	bounds: cube(2, -4.5, 4.5), argmin: []float64{3, 0.5},
	at: func(x []float64) float64 {
		a, b := x[0], x[1]
		return square(1.5-a+a*b) + square(2.25-a+a*b*b) + square(2.625-a+a*b*b*b)
	},
}

// bohachevsky is a bowl with a ripple, which takes the phases 3πx₁ and 4πx₂.
func bohachevsky(ripple func(a, b float64) float64) function {
	return function{bounds: cube(2, -100, 100), argmin: []float64{0, 0}, at: func(x []float64) float64 {
		return x[0]*x[0] + 2*x[1]*x[1] + ripple(3*math.Pi*x[0], 4*math.Pi*x[1])
	}}
}

var (
	bohachevsky1 = bohachevsky(func(a, b float64) float64 { return 0.3*(1-math.Cos(a)) + 0.4*(1-math.Cos(b)) })
	bohachevsky2 = bohachevsky(func(a, b float64) float64 { return 0.3 * (1 - math.Cos(a)*math.Cos(b)) })
	bohachevsky3 = bohachevsky(func(a, b float64) float64 { return 0.3 * (1 - math.Cos(a+b)) })
)

var gramacy = function{
	bounds: cube(2, 0, 1), minimum: 0.5997880520100675, argmin: []float64{0.195123, 0.404666}, confined: true,
	at: func(x []float64) float64 { return x[0] + x[1] },
	constraints: []func([]float64) float64{
		func(x []float64) float64 { return 1.5 - x[0] - 2*x[1] - math.Sin(2*math.Pi*(x[0]*x[0]-2*x[1]))/2 },
		func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] - 1.5 },
	},
}

// sines is the example of the BaMSOO paper, Figure 2, which maximises it.
func sines(int) function {
	curve := func(x float64) float64 { return -math.Sin(15*x) * math.Sin(27*x) / 2 }
	x := lowestPoint(curve, 0, 1, 1000)
	return function{
		bounds: cube(1, 0, 1), minimum: curve(x), argmin: []float64{x}, confined: true, negated: true,
		at: func(x []float64) float64 { return curve(x[0]) },
	}
}

// lowestPoint scans a curve in so many cells, and then narrows down on the best of them.
func lowestPoint(curve func(float64) float64, low, high float64, cells int) float64 {
	best, least := low, curve(low)
	for from, to := low, high; to-from > 1e-11; cells = 10 {
		width := (to - from) / float64(cells)
		for k := range cells + 1 {
			x := from + float64(k)*width
			if y := curve(x); y < least {
				best, least = x, y
			}
		}
		from, to = max(best-width, low), min(best+width, high)
	}
	return best
}
