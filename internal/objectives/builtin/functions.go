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
}

func cube(dim int, low, high float64) [][2]float64 {
	return slices.Repeat([][2]float64{{low, high}}, dim)
}

var camelback = function{
	bounds: [][2]float64{{-2, 2}, {-1, 1}}, minimum: -1.0316284534898774,
	at: func(x []float64) float64 {
		a, b := x[0]*x[0], x[1]*x[1]
		return (4-2.1*a+a*a/3)*a + x[0]*x[1] + (4*b-4)*b
	},
}

var hartmann6 = function{
	bounds: cube(6, 0, 1), minimum: -3.3223680114155147,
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

func gaussian(dim int) function {
	return function{bounds: cube(dim, -1, 1), minimum: -1, at: func(x []float64) float64 {
		squares := 0.0
		for _, xi := range x {
			squares += xi * xi
		}
		return -math.Exp(-4 * squares)
	}}
}
