// Package sobol makes scrambled Sobol sequences in any dimension.
//
// It needs no table: the primitive polynomials are searched for, and the free direction numbers are
// drawn at random, which keeps Sobol's (t, s)-sequence property.
package sobol

import (
	"math/bits"
	"math/rand/v2"
	"sync"
)

const digits = 32

// Sequence is one randomised sequence. Its first 2ᵏ points put one point in each 2⁻ᵏ of every axis.
type Sequence struct {
	directions [][digits]uint32
	shifts     []uint32
}

// New returns a sequence in the unit cube.
func New(dim int, random *rand.Rand) *Sequence {
	s := &Sequence{make([][digits]uint32, dim), make([]uint32, dim)}
	for i, polynomial := range primitives(dim) {
		s.directions[i], s.shifts[i] = directions(polynomial, random), random.Uint32()
	}
	return s
}

// At returns the point of that index, counted from 0.
func (s *Sequence) At(index int) []float64 {
	u := make([]float64, len(s.shifts))
	for i, x := range s.shifts {
		for rest := uint32(index); rest != 0; rest &= rest - 1 {
			x ^= s.directions[i][bits.TrailingZeros32(rest)]
		}
		u[i] = (float64(x) + 0.5) / (1 << digits)
	}
	return u
}

// directions applies Sobol's recurrence. The polynomial 1 stands for van der Corput's sequence.
func directions(polynomial uint64, random *rand.Rand) (v [digits]uint32) {
	degree := bits.Len64(polynomial) - 1
	for k := range v {
		switch {
		case degree == 0:
			v[k] = 1 << (digits - 1 - k)
		case k < degree:
			v[k] = (random.Uint32() | 1) << (digits - 1 - k)
		default:
			v[k] = v[k-degree] >> degree
			for j := 1; j <= degree; j++ {
				v[k] ^= uint32(polynomial>>(degree-j)&1) * v[k-j]
			}
		}
	}
	return v
}

var found = struct {
	sync.Mutex
	polynomials []uint64
}{polynomials: []uint64{1}}

// primitives returns 1 and then the primitive polynomials over GF(2), n in all, lowest first.
func primitives(n int) []uint64 {
	found.Lock()
	defer found.Unlock()
	for p := found.polynomials[len(found.polynomials)-1] + 2; len(found.polynomials) < n; p += 2 {
		if isPrimitive(p) {
			found.polynomials = append(found.polynomials, p)
		}
	}
	return found.polynomials[:n:n]
}

// isPrimitive reports whether the powers of x modulo p run through every non-zero residue.
func isPrimitive(p uint64) bool {
	top := uint64(1) << (bits.Len64(p) - 1)
	for power, order := uint64(1), uint64(1); ; order++ {
		power <<= 1
		if power&top != 0 {
			power ^= p
		}
		if power == 1 {
			return order == top-1
		}
	}
}
