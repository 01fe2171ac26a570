package record

import (
	"maps"

	"github.com/vernier/vernier/sessions/journal"
)

// applySuspect records the method's verdict on a measurement. It changes nothing that the method is told.
func (r *Record) applySuspect(e journal.Entry) error {
	m, err := r.Measurement(e.Measurement)
	if err != nil {
		return err
	}
	m.Suspect = e.Why
	*Find(r.writable(), m.Index), r.stale = m, true
	suspects := map[int]string{}
	maps.Copy(suspects, r.Suspects)
	suspects[m.Index] = e.Why
	if e.Why == "" {
		delete(suspects, m.Index)
	}
	r.Suspects, r.Marks = suspects, r.Marks+1
	if !r.loading {
		r.Settle()
	}
	return nil
}
