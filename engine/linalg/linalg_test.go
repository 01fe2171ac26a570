package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// onBothPaths holds the assembly and the portable code to the same independent results.
func onBothPaths(t *testing.T, test func(*testing.T, *rand.Rand)) {
	available := useAVX
	defer func() { useAVX = available }()
	for name, on := range map[string]bool{"portable": false, "avx": true} {
		useAVX = on && available
		if useAVX == on {
			t.Run(name, func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
		}
	}
}

func randomMatrix(random *rand.Rand, rows, cols int) Matrix {
	m := New(rows, cols)
	for i := range m.Data {
		m.Data[i] = random.NormFloat64()
	}
	return m
}

func dense(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Cols, nil)
	d.Apply(func(i, j int, _ float64) float64 { return m.At(i, j) }, d)
	return d
}

func positiveDefinite(random *rand.Rand, n int) Matrix {
	a, b := New(n, n), randomMatrix(random, n, n)
	AddTransposedProduct(a, 1/float64(n), b, b)
	for i := range n {
		a.Set(i, i, a.At(i, i)+1)
	}
	return a
}

func TestVectorKernelsMatchPlainLoops(t *testing.T) {
	onBothPaths(t, func(t *testing.T, random *rand.Rand) {
		for n := range 70 {
			points, got := randomMatrix(random, 3, n), make([]float64, n)
			x, y := points.Row(0), points.Row(1)
			if got, want := Dot(x, y), floats.Dot(x, y); math.Abs(got-want) > 1e-13 {
				t.Errorf("Dot of %d = %g, want %g", n, got, want)
			}
			copy(got, x)
			AddScaled(got, 0.3, y)
			if !floats.EqualApprox(got, floats.AddScaledTo(make([]float64, n), x, 0.3, y), 1e-15) {
				t.Errorf("AddScaled of %d is wrong", n)
			}
			from := []float64{0.1, -2, 3}
			SquaredDistances(got, points, from)
			ScaledSqrt(got, 4)
			for j := range n {
				if want := 2 * floats.Distance(mat.Col(nil, j, dense(points)), from, 2); math.Abs(got[j]-want) > 1e-13 {
					t.Errorf("distance %d of %d = %g, want %g", j, n, got[j], want)
				}
			}
		}
	})
}

func TestExpNegMatchesTheStandardLibrary(t *testing.T) {
	onBothPaths(t, func(t *testing.T, random *rand.Rand) {
		x := []float64{0, 1e-300, 1e300, math.Inf(1)}
		for range 9999 {
			x = append(x, 120*math.Pow(random.Float64(), 3))
		}
		got := make([]float64, len(x))
		ExpNeg(got, x)
		for i := range x {
			if want := math.Exp(-min(x[i], expFloor)); !(math.Abs(got[i]/want-1) < 1e-15) {
				t.Fatalf("exp(-%g) = %g, want %g", x[i], got[i], want)
			}
		}
	})
}

func TestProductsMatchGonumAndStayInTheirView(t *testing.T) {
	onBothPaths(t, func(t *testing.T, random *rand.Rand) {
		for _, size := range [][3]int{{1, 1, 1}, {4, 7, 12}, {5, 3, 13}, {7, 200, 23}, {259, 9, 30}, {30, 31, 2}} {
			m, k, n := size[0], size[1], size[2]
			a, b, frame, turned := randomMatrix(random, m, k), randomMatrix(random, k, n), randomMatrix(random, m+2, n+2), New(k, m)
			want := dense(frame)
			var product mat.Dense
			product.Mul(dense(a), dense(b))
			inner := want.Slice(1, m+1, 1, n+1).(*mat.Dense)
			inner.Add(inner, &product)

			Transpose(turned, a)
			AddProduct(frame.Slice(1, m+1, 1, n+1), 3, a, b)
			AddTransposedProduct(frame.Slice(1, m+1, 1, n+1), -2, turned, b)
			if !mat.EqualApprox(dense(frame), want, 1e-11) {
				t.Errorf("product of size %v is wrong", size)
			}
		}
	})
}

func TestFactorSolvesAndInvertsLikeGonum(t *testing.T) {
	onBothPaths(t, func(t *testing.T, random *rand.Rand) {
		for _, n := range []int{1, 3, 5, 48, 49, 101} {
			l, b := positiveDefinite(random, n), randomMatrix(random, n, 17)
			var reference mat.Cholesky
			if !reference.Factorize(mat.NewSymDense(n, dense(l).RawMatrix().Data)) || !Cholesky(l) {
				t.Fatalf("n = %d: not factored", n)
			}
			var factor mat.TriDense
			var inverse mat.SymDense
			var half, full mat.Dense
			reference.LTo(&factor)
			if reference.InverseTo(&inverse) != nil || half.Solve(&factor, dense(b)) != nil || reference.SolveTo(&full, dense(b)) != nil {
				t.Fatal("gonum failed")
			}
			got, column := New(n, n), mat.Col(nil, 0, dense(b))
			InvertFactored(got, l, New(n, n))
			for i := range n {
				for j := range i + 1 {
					if math.Abs(l.At(i, j)-factor.At(i, j))+math.Abs(got.At(i, j)-inverse.At(i, j)) > 1e-12 {
						t.Fatalf("n = %d: factor or inverse differs at %d, %d", n, i, j)
					}
				}
			}
			SolveLower(l, b)
			SolveLowerVec(l, column)
			SolveUpperVec(l, column)
			if !mat.EqualApprox(dense(b), &half, 1e-12) || !floats.EqualApprox(column, mat.Col(nil, 0, &full), 1e-12) {
				t.Errorf("n = %d: a solve differs", n)
			}
		}
		indefinite := positiveDefinite(random, 60)
		indefinite.Set(55, 55, -1)
		if Cholesky(indefinite) {
			t.Error("factored an indefinite matrix")
		}
	})
}

func BenchmarkCholesky1000(b *testing.B) {
	a, work := positiveDefinite(rand.New(rand.NewPCG(1, 2)), 1000), New(1000, 1000)
	for b.Loop() {
		copy(work.Data, a.Data)
		Cholesky(work)
	}
}

func BenchmarkSolveLower1000x128(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	l, sides, work := positiveDefinite(random, 1000), randomMatrix(random, 1000, 128), New(1000, 128)
	Cholesky(l)
	for b.Loop() {
		copy(work.Data, sides.Data)
		SolveLower(l, work)
	}
}
