package linalg

const (
	// One tile of the result is held in registers while depthBlock terms are summed into it.
	tileRows, tileCols = 4, 12
	depthBlock         = 192
	// rowBlock rows of the left factor stay in the second-level cache.
	rowBlock = 256
)

// AddProduct adds alpha·a·b to c.
func AddProduct(c Matrix, alpha float64, a, b Matrix) {
	a = a.Slice(0, c.Rows, 0, b.Rows)
	addProduct(c, alpha, a.Data, a.Stride, 1, b)
}

// AddTransposedProduct adds alpha·aᵀ·b to c.
func AddTransposedProduct(c Matrix, alpha float64, a, b Matrix) {
	a = a.Slice(0, b.Rows, 0, c.Rows)
	addProduct(c, alpha, a.Data, 1, a.Stride, b)
}

// addProduct reads element (i, k) of the left factor at a[i·rowStep + k·depthStep].
func addProduct(c Matrix, alpha float64, a []float64, rowStep, depthStep int, b Matrix) {
	b = b.Slice(0, b.Rows, 0, c.Cols)
	c = c.Slice(0, c.Rows, 0, c.Cols) // the assembly checks no bounds
	if !useAVX {
		addProductPortable(c, alpha, a, rowStep, depthStep, b)
		return
	}
	for k := 0; k < b.Rows; k += depthBlock {
		depth := min(depthBlock, b.Rows-k)
		for top := 0; top < c.Rows; top += rowBlock {
			bottom := min(top+rowBlock, c.Rows)
			for j := 0; j < c.Cols; {
				width := tileCols
				if c.Cols-j < tileCols {
					width = min(4, c.Cols-j)
				}
				for i := top; i < bottom; {
					rows, step := tileRows, rowStep
					if bottom-i < tileRows {
						rows, step = 1, 0
					}
					left, right, out := &a[i*rowStep+k*depthStep], &b.Data[k*b.Stride+j], &c.Data[i*c.Stride+j]
					if width == tileCols {
						wideTileAVX(out, left, right, c.Stride, step, depthStep, b.Stride, depth, rows, alpha)
					} else {
						narrowTileAVX(out, left, right, c.Stride, step, depthStep, b.Stride, depth, rows, alpha, &laneMasks[4-width])
					}
					i += rows
				}
				j += width
			}
		}
	}
}

// laneMasks[4−w:] selects the first w of four lanes.
var laneMasks = [8]int64{-1, -1, -1, -1}

func addProductPortable(c Matrix, alpha float64, a []float64, rowStep, depthStep int, b Matrix) {
	for i := range c.Rows {
		out := c.Row(i)
		factor := func(k int) float64 { return alpha * a[i*rowStep+k*depthStep] }
		k := 0
		for ; k+4 <= b.Rows; k += 4 {
			f0, f1, f2, f3 := factor(k), factor(k+1), factor(k+2), factor(k+3)
			b0, b1, b2, b3 := b.Row(k)[:len(out)], b.Row(k + 1)[:len(out)], b.Row(k + 2)[:len(out)], b.Row(k + 3)[:len(out)]
			for j := range out {
				out[j] += f0*b0[j] + f1*b1[j] + f2*b2[j] + f3*b3[j]
			}
		}
		for ; k < b.Rows; k++ {
			AddScaled(out, factor(k), b.Row(k))
		}
	}
}
