package record

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

const (
	// A reading is queried if it lies farGap times the span of the others beyond them. A lost or an added
	// digit goes further, and noise seldom so far once there are leastOthers.
	farGap      = 2
	leastOthers = 5
	// One in mostFar readings may be as far out, so that two slips on a plate do not hide each other.
	mostFar = 4
	// slipWindow is how many of the newest measurements are compared. It keeps the cost level.
	slipWindow = 500
)

// Slip is a reading so far from all the others that it may be a typing error. It stands, since a real gain looks the same.
type Slip struct {
	// Index is that of the Measurement.
	Index int
	Name  string
	// Low and High span the other readings.
	Reading, Low, High float64
}

func (s Slip) String() string {
	return fmt.Sprintf("%s is %s, far from the other readings, %s to %s", s.Name, engine.Text(s.Reading), engine.Text(s.Low), engine.Text(s.High))
}

// Slips looks at the measurements after the first so many.
func (r *Record) Slips(known int) (slips []Slip) {
	known = Before(r.Measurements, known+1)
	recent := r.Measurements[max(min(known, len(r.Measurements)-slipWindow), 0):]
	for _, name := range r.Definition.Required() {
		var all []float64
		for i := range recent {
			if y, read := recent[i].Heeded()[name]; read && recent[i].Failure == "" {
				all = append(all, y)
			}
		}
		slices.Sort(all)
		for i := known; i < len(r.Measurements) && all != nil; i++ {
			m := &r.Measurements[i]
			y, read := m.Readings[name]
			if !read || m.Failure != "" || m.Excluded {
				continue
			}
			if low, high, far := farFrom(all, y); far {
				slips = append(slips, Slip{m.Index, name, y, low, high})
			}
		}
	}
	return slips
}

// farFrom compares one of some sorted readings with those that lie less than half as far from their median.
func farFrom(sorted []float64, y float64) (low, high float64, far bool) {
	median := sorted[len(sorted)/2]
	reach := math.Abs(y-median) / 2
	first, _ := slices.BinarySearch(sorted, median-reach)
	end, _ := slices.BinarySearch(sorted, median+reach)
	if end-first < max(leastOthers, len(sorted)-len(sorted)/mostFar) {
		return 0, 0, false
	}
	low, high = sorted[first], sorted[end-1]
	return low, high, high > low && max(y-high, low-y) > farGap*(high-low)
}
