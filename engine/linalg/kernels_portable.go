//go:build !amd64 || purego

package linalg

// useAVX stays false here, so the functions below are never called.
var useAVX = false

func dotAVX(_, _ *float64, _ int) float64                                       { panic("no AVX") }
func addScaledAVX(_, _ *float64, _ float64, _ int)                              { panic("no AVX") }
func expNegAVX(_, _ *float64, _ int, _ *[18][4]float64)                         { panic("no AVX") }
func scaledSqrtAVX(_ *float64, _ float64, _ int)                                { panic("no AVX") }
func squaredDistancesAVX(_, _, _ *float64, _, _, _ int)                         { panic("no AVX") }
func wideTileAVX(_, _, _ *float64, _, _, _, _, _, _ int, _ float64)             { panic("no AVX") }
func narrowTileAVX(_, _, _ *float64, _, _, _, _, _, _ int, _ float64, _ *int64) { panic("no AVX") }
