package model

import "math"

// Lattice finds the step in which a reading comes, from differences between its values. The zero value
// has seen none.
type Lattice struct {
	step, largest float64
	// differences counts those that were not 0, and ties the others.
	differences, ties int
}

// Differences below latticeRoundoff of the largest are the arithmetic's. Readings are coarse if none
// is more than coarseSteps steps.
const latticeRoundoff, coarseSteps = 1e-9, 30

// Add takes a difference between two readings. It passes over NaN.
func (l *Lattice) Add(difference float64) {
	size := math.Abs(difference)
	switch {
	case size == 0:
		l.ties++
	case size < math.Inf(1):
		l.differences, l.largest = l.differences+1, max(l.largest, size)
		// Euclid's algorithm.
		for rest := l.step; rest > latticeRoundoff*l.largest; {
			size, rest = rest, math.Abs(math.Remainder(size, rest))
		}
		if l.step == 0 || l.step > latticeRoundoff*l.largest {
			l.step = size
		}
	}
}

// Step is the greatest common divisor of the differences; 0 while there are none.
func (l *Lattice) Step() float64 { return l.step }

// Rounding is the deviation, step/√12, that coarse digitisation adds to a reading. It is 0 until ties and
// differences have shown such steps.
func (l *Lattice) Rounding() float64 {
	const fewest = 2
	if l.ties < fewest || l.differences < fewest || l.largest > coarseSteps*l.step {
		return 0
	}
	return l.step / math.Sqrt(12)
}
