package linalg

// Matrix is a row-major view of numbers.
type Matrix struct {
	Rows, Cols, Stride int
	Data               []float64
}

// New returns a zero matrix.
func New(rows, cols int) Matrix {
	// Rows start on cache lines, an odd number apart, so that a column does not crowd one cache set.
	stride := (cols+7)&^7 | 8
	return Matrix{rows, cols, stride, make([]float64, rows*stride)}
}

// Identity returns that of n rows.
func Identity(n int) Matrix {
	m := New(n, n)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

// Times returns m·v.
func (m Matrix) Times(v []float64) []float64 {
	product := make([]float64, m.Rows)
	for i := range product {
		product[i] = Dot(m.Row(i), v)
	}
	return product
}

// Row returns row i, not a copy.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// At returns one element.
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Set changes one element.
func (m Matrix) Set(i, j int, x float64) { m.Data[i*m.Stride+j] = x }

// Slice returns a view of rows [r0, r1) and columns [c0, c1).
func (m Matrix) Slice(r0, r1, c0, c1 int) Matrix {
	if r0 < 0 || c0 < 0 || r1 > m.Rows || c1 > m.Cols {
		panic("linalg: slice out of range")
	}
	if r1 == r0 {
		return Matrix{0, c1 - c0, m.Stride, nil}
	}
	return Matrix{r1 - r0, c1 - c0, m.Stride, m.Data[r0*m.Stride+c0 : (r1-1)*m.Stride+c1]}
}

// Grown returns a matrix of at least the given size that starts with m's contents.
func (m Matrix) Grown(rows, cols int) Matrix {
	if rows <= m.Rows && cols <= m.Cols {
		return m
	}
	roomFor := func(need, have int) int {
		if need <= have {
			return have
		}
		return need + need/4 + 8
	}
	grown := New(roomFor(rows, m.Rows), roomFor(cols, m.Cols))
	for i := range m.Rows {
		copy(grown.Row(i), m.Row(i))
	}
	return grown
}

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	i := 0
	for ; i+4 <= src.Rows; i += 4 {
		r0 := src.Row(i)
		r1, r2, r3 := src.Row(i + 1)[:len(r0)], src.Row(i + 2)[:len(r0)], src.Row(i + 3)[:len(r0)]
		for j := range r0 {
			out := dst.Data[j*dst.Stride+i:][:4]
			out[0], out[1], out[2], out[3] = r0[j], r1[j], r2[j], r3[j]
		}
	}
	for ; i < src.Rows; i++ {
		for j, x := range src.Row(i) {
			dst.Set(j, i, x)
		}
	}
}
