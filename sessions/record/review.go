package record

import (
	"cmp"
	"math"
	"time"

	"github.com/vernier/vernier/sessions/journal"
)

// Review is a record with all that was done to the run, for a report. In a very long run the older
// Measurements hold only their objectives, so ask Reading or Readings for the rest.
type Review struct {
	*Record
	// Ended is the last time in the journal; zero if it has none.
	Ended time.Time
	// Actions holds the logbook, and also the outages, pauses, approvals and the like.
	Actions []Change
	// Untold counts the older measurements that a model of the record is not told.
	Untold int
}

// LoadReview is Load for a report. Close the review after use.
func LoadReview(path string) (*Review, error) { return loadReview(path, residentValues) }

func loadReview(path string, resident int) (*Review, error) {
	r := &reviewer{Loader: Loader{Path: path}, resident: resident}
	notice, err := journal.Read(path, r)
	if err != nil {
		if r.Record != nil {
			r.Record.archive.close()
		}
		return nil, err
	}
	r.review.Record = r.Finish(notice)
	r.review.Untold = r.Record.archive.finish(&r.Record.Results)
	return &r.review, nil
}

// Reading returns one reading of a measurement, and whether it came.
func (r *Review) Reading(m *Measurement, name string) (float64, bool) {
	return r.archive.reading(m, name)
}

// Readings returns all the readings of a measurement.
func (r *Review) Readings(m *Measurement) map[string]float64 { return r.archive.readings(m) }

// Close returns an error if some reading could not be had.
func (r *Review) Close() error { return r.archive.close() }

type reviewer struct {
	Loader
	review Review
	// resident is how many values may be held before any is archived, and values how many have come.
	resident, values int
	// newest is how many measurements stay whole once there is an archive.
	newest int
}

func (r *reviewer) Entry(e journal.Entry) error {
	record := r.Record
	logged, measured, waiting := len(record.Logbook), len(record.Measurements), record.Outage != nil
	if e.Kind == journal.Correct && e.Measurement >= 1 && e.Measurement <= measured {
		record.archive.restore(&record.Measurements[e.Measurement-1])
	}
	if err := r.Loader.Entry(e); err != nil {
		return err
	}
	r.review.Ended = cmp.Or(e.Time, r.review.Ended)
	r.review.Actions = append(r.review.Actions, record.Logbook[logged:]...)
	if action, ok := record.Action(e); ok && !(e.Kind == journal.Reject && action.Guard) {
		r.review.Actions = append(r.review.Actions, action)
	}
	if outage := record.Outage; (outage != nil) != waiting {
		change := Change{After: len(record.Measurements), Time: e.Time, Kind: journal.Void, Text: "the machine was ready again", Guard: true}
		if outage != nil {
			change.Text = "the machine was not ready: " + outage.Why
		}
		r.review.Actions = append(r.review.Actions, change)
	}
	if len(record.Measurements) > measured {
		r.makeRoom(len(record.Task.Space) + len(e.Readings))
	}
	return nil
}

// makeRoom counts the values of a new measurement, and archives older ones once there are too many.
func (r *reviewer) makeRoom(values int) {
	record := r.Record
	r.values += values
	if r.values > r.resident && r.newest == 0 {
		record.archive, r.newest = newArchive(), len(record.Measurements)
		// A model's window of some 600 results bounds it too, which is enough for a few readings.
		const window = 600
		if fitting := int(math.Sqrt(modelValues / float64(1+len(record.Task.Limits)))); fitting < window {
			r.newest = min(r.newest, fitting)
		}
	}
	if record.archive != nil {
		record.archive.takeAllBut(r.newest, record)
	}
}
