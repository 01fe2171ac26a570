package asktell

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

const (
	// A reading is queried if it lies farGap times the span of the others beyond them. A lost or an added
	// digit goes further, and noise seldom so far once there are leastOthers.
	farGap      = 2
	leastOthers = 6
	// One in mostFar readings may be as far out, so that two slips on a plate do not hide each other.
	mostFar = 4
	// queryWindow is how many of the newest measurements are compared. It keeps the cost level.
	queryWindow = 500
	// mostQueries keeps a long table from flooding the terminal.
	mostQueries = 12
)

// TellTyped is Tell for answers that a person may have typed. It adds a notice for each reading that looks like a slip.
func (r *Run) TellTyped(correct bool, answers ...Answer) error {
	known := len(r.record.Measurements)
	err := r.Tell(correct, answers...)
	r.notices = append(r.notices, queryOutliers(r.record, known)...)
	return err
}

// queryOutliers asks whether readings far from all the others are typing errors. It looks at the measurements
// after the first so many. They stand either way, since a real gain looks the same.
func queryOutliers(r *record.Record, known int) (queries []string) {
	recent := r.Measurements[max(min(known, len(r.Measurements)-queryWindow), 0):]
	for _, name := range r.Definition.Required() {
		var all []float64
		for i := range recent {
			if y, read := recent[i].Heeded()[name]; read && recent[i].Failure == "" {
				all = append(all, y)
			}
		}
		slices.Sort(all)
		for i := known; i < len(r.Measurements) && len(queries) < mostQueries; i++ {
			m := &r.Measurements[i]
			y, read := m.Readings[name]
			if !read || m.Failure != "" {
				continue
			}
			if low, high, far := farFrom(all, y); far {
				queries = append(queries, fmt.Sprintf("%s: %s is %s, far from the other readings, %s to %s. If that is a slip, put it right with --correct before you ask again",
					origin(r, m), name, engine.Text(y), engine.Text(low), engine.Text(high)))
			}
		}
	}
	return queries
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

// origin names the question or the row from which a measurement came.
func origin(r *record.Record, m *record.Measurement) string {
	if i := slices.IndexFunc(r.Trials, func(t record.Trial) bool { return t.Index == m.Index }); i >= 0 {
		return fmt.Sprint("question ", r.Trials[i].ID)
	}
	return rowOf(m)
}
