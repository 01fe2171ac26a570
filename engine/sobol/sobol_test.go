package sobol

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPolynomialsAreTheKnownOnes(t *testing.T) {
	if got, want := primitives(13), []uint64{1, 3, 7, 11, 13, 19, 25, 37, 41, 47, 55, 59, 61}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestPointsAreStratified(t *testing.T) {
	s := New(300, rand.New(rand.NewPCG(1, 2)))
	strata, squares := map[[2]int]bool{}, map[[2]int]bool{}
	for index := range 256 {
		u := s.At(index)
		for i, x := range u {
			strata[[2]int{i, int(256 * x)}] = true
		}
		squares[[2]int{int(16 * u[0]), int(16 * u[1])}] = true
	}
	if len(strata) != 300*256 || len(squares) != 256 {
		t.Errorf("%d strata and %d squares are filled", len(strata), len(squares))
	}
}
