//go:build !purego

package linalg

import "golang.org/x/sys/cpu"

var useAVX = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// Lengths are positive multiples of 4, and strides count elements.

//go:noescape
func dotAVX(x, y *float64, n int) float64

//go:noescape
func addScaledAVX(dst, x *float64, alpha float64, n int)

//go:noescape
func expNegAVX(dst, x *float64, n int, table *[18][4]float64)

//go:noescape
func scaledSqrtAVX(x *float64, alpha float64, n int)

//go:noescape
func squaredDistancesAVX(dst, points, x *float64, stride, dim, n int)

// The tiles add alpha·a·b to 1 or 4 rows of c: 12 columns, or up to 4 under a mask.

//go:noescape
func wideTileAVX(c, a, b *float64, cStride, aRowStep, aDepthStep, bStride, depth, rows int, alpha float64)

//go:noescape
func narrowTileAVX(c, a, b *float64, cStride, aRowStep, aDepthStep, bStride, depth, rows int, alpha float64, mask *int64)
