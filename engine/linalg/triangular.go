package linalg

import "math"

// panel is the number of columns that the blocked routines finish at a time.
const panel = 4 * tileCols

// Cholesky replaces the lower triangle of a symmetric matrix by its factor L, and leaves the upper
// triangle undefined. It reports false if the matrix is not positive definite.
func Cholesky(a Matrix) bool {
	n := a.Rows
	if n <= panel {
		return choleskyUnblocked(a)
	}
	scratch := make([]float64, panel*(n+8))
	for j := 0; j < n; j += panel {
		end := min(j+panel, n)
		done := Matrix{j, end - j, panel, scratch}
		Transpose(done, a.Slice(j, end, 0, j))
		AddProduct(a.Slice(j, n, j, end), -1, a.Slice(j, n, 0, j), done)
		diagonal, below := a.Slice(j, end, j, end), a.Slice(end, n, j, end)
		if !choleskyUnblocked(diagonal) {
			return false
		}
		turned := Matrix{end - j, n - end, n - end + 8, scratch}
		Transpose(turned, below)
		SolveLower(diagonal, turned)
		Transpose(below, turned)
	}
	return true
}

func choleskyUnblocked(a Matrix) bool {
	for j := range a.Rows {
		above := a.Row(j)[:j]
		pivot := a.At(j, j) - Dot(above, above)
		if !(pivot > 0) {
			return false
		}
		pivot = math.Sqrt(pivot)
		a.Set(j, j, pivot)
		for i := j + 1; i < a.Rows; i++ {
			row := a.Row(i)
			row[j] = (row[j] - Dot(above, row)) / pivot
		}
	}
	return true
}

// SolveLower replaces b by L⁻¹b.
func SolveLower(l, b Matrix) {
	n := b.Rows
	if n <= tileRows {
		for i := range n {
			row := b.Row(i)
			for k := range i {
				AddScaled(row, -l.At(i, k), b.Row(k))
			}
			scale := 1 / l.At(i, i)
			for j := range row {
				row[j] *= scale
			}
		}
		return
	}
	half := (n/2 + tileRows - 1) / tileRows * tileRows
	top, bottom := b.Slice(0, half, 0, b.Cols), b.Slice(half, n, 0, b.Cols)
	SolveLower(l, top)
	AddProduct(bottom, -1, l.Slice(half, n, 0, half), top)
	SolveLower(l.Slice(half, n, half, n), bottom)
}

// SolveLowerVec replaces b by L⁻¹b, using the first len(b) rows of L.
func SolveLowerVec(l Matrix, b []float64) {
	for i := range b {
		row := l.Row(i)
		b[i] = (b[i] - Dot(row[:i], b)) / row[i]
	}
}

// SolveUpperVec replaces b by L⁻ᵀb, using the first len(b) rows of L.
func SolveUpperVec(l Matrix, b []float64) {
	for i := len(b) - 1; i >= 0; i-- {
		row := l.Row(i)
		b[i] /= row[i]
		AddScaled(b[:i], -b[i], row)
	}
}

// Solve replaces b by a⁻¹b, and a by its Cholesky factor. It reports whether a was positive definite.
func Solve(a Matrix, b []float64) bool {
	if !Cholesky(a) {
		return false
	}
	SolveLowerVec(a, b)
	SolveUpperVec(a, b)
	return true
}

// InvertFactored sets the lower triangle of dst to (L·Lᵀ)⁻¹. Scratch has the same size as L.
func InvertFactored(dst, l, scratch Matrix) {
	n := l.Rows
	for i := range n {
		clear(dst.Row(i))
		clear(scratch.Row(i))
		scratch.Set(i, i, 1)
	}
	// L⁻¹ is lower triangular, so each block of columns starts at its own diagonal.
	const block = 2 * tileCols
	for j := 0; j < n; j += block {
		end := min(j+block, n)
		columns := scratch.Slice(j, n, j, end)
		SolveLower(l.Slice(j, n, j, n), columns)
		AddTransposedProduct(dst.Slice(j, end, 0, end), 1, columns, scratch.Slice(j, n, 0, end))
	}
}
