package asktell

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/sessions/record"
)

// mostQueries keeps a long table from flooding the terminal.
const mostQueries = 12

// TellTyped is Tell for answers that a person may have typed. It adds a notice for each reading that looks like a slip.
func (r *Run) TellTyped(correct bool, answers ...Answer) error {
	known := r.record.Count()
	err := r.Tell(correct, answers...)
	r.notices = append(r.notices, querySlips(r.record, known)...)
	return err
}

// querySlips looks at the measurements after the first so many.
func querySlips(r *record.Record, known int) (queries []string) {
	slips := r.Slips(known)
	for _, slip := range slips[:min(len(slips), mostQueries)] {
		queries = append(queries, fmt.Sprintf("%s: %s. If that is a slip, put it right with --correct before you ask again", origin(r, record.Find(r.Measurements, slip.Index)), slip))
	}
	return queries
}

// origin names the question or the row from which a measurement came.
func origin(r *record.Record, m *record.Measurement) string {
	if i := slices.IndexFunc(r.Trials, func(t record.Trial) bool { return t.Index == m.Index }); i >= 0 {
		return fmt.Sprint("question ", r.Trials[i].ID)
	}
	return rowOf(m)
}
