// Package linalg holds the few dense kernels in which a Gaussian process spends its time. Each has
// AVX2/FMA code, chosen at run time, and a portable path that gives the same results to rounding.
// Anything that is not hot belongs with gonum.
package linalg

import "math"

// Dot returns Σ x[i]·y[i] over the length of x.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum, done := 0.0, vectorised(len(x))
	if done > 0 {
		sum = dotAVX(&x[0], &y[0], done)
	}
	for i := done; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// AddScaled adds alpha·x to dst.
func AddScaled(dst []float64, alpha float64, x []float64) {
	x = x[:len(dst)]
	done := vectorised(len(dst))
	if done > 0 {
		addScaledAVX(&dst[0], &x[0], alpha, done)
	}
	for i := done; i < len(dst); i++ {
		dst[i] += alpha * x[i]
	}
}

// ExpNeg sets dst[i] to exp(−x[i]), for x[i] ≥ 0. Results are floored at exp(−expFloor), so that
// products of them never become subnormal, which is slow.
func ExpNeg(dst, x []float64) {
	x = x[:len(dst)]
	done := vectorised(len(dst))
	if done > 0 {
		expNegAVX(&dst[0], &x[0], done, &expTable)
	}
	for i := done; i < len(dst); i++ {
		dst[i] = math.Exp(-min(x[i], expFloor))
	}
}

const expFloor = 100

// ScaledSqrt sets x[i] to √(alpha·x[i]).
func ScaledSqrt(x []float64, alpha float64) {
	done := vectorised(len(x))
	if done > 0 {
		scaledSqrtAVX(&x[0], alpha, done)
	}
	for i := done; i < len(x); i++ {
		x[i] = math.Sqrt(alpha * x[i])
	}
}

// SquaredDistances sets dst[j] to the squared distance from x to column j of points. It takes
// differences first, so close points lose no precision.
func SquaredDistances(dst []float64, points Matrix, x []float64) {
	points = points.Slice(0, len(x), 0, len(dst))
	done := 0
	if len(x) > 0 {
		done = vectorised(len(dst))
	}
	if done > 0 {
		squaredDistancesAVX(&dst[0], &points.Data[0], &x[0], points.Stride, len(x), done)
	}
	rest := dst[done:]
	clear(rest)
	if len(rest) == 0 {
		return
	}
	for i, xi := range x {
		for j, p := range points.Row(i)[done:] {
			rest[j] += (p - xi) * (p - xi)
		}
	}
}

// vectorised is how many of n elements the assembly handles; the rest go through the Go loop.
func vectorised(n int) int {
	if useAVX {
		return n &^ 3
	}
	return 0
}

// expTable holds the assembly's constants, each four times over: the floor, −log₂e, the two parts
// of ln 2, the shifter that rounds to an integer and adds the exponent's bias, and 1/12! … 1/0!.
var expTable = func() (table [18][4]float64) {
	constants := []float64{expFloor, -math.Log2E, 6.93147180369123816490e-01, 1.90821492927058770002e-10, 1<<52 + 1<<51 + 1023}
	for k := 12; k >= 0; k-- {
		constants = append(constants, 1/math.Gamma(float64(k+1)))
	}
	for i, c := range constants {
		table[i] = [4]float64{c, c, c, c}
	}
	return table
}()
