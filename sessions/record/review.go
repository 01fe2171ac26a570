package record

import (
	"cmp"
	"errors"
	"math"
	"time"

	"github.com/vernier/vernier/sessions/journal"
)

// Review is a record with every measurement and all that was done to the run, for a report or an export. All
// yields the measurements in its Gaps too. In a report of very many readings, older ones hold only their
// objectives, so ask Reading or Readings for the rest.
type Review struct {
	*Record
	// Ended is the last time in the journal; zero if it has none.
	Ended time.Time
	// Actions holds the logbook, and also the outages, pauses, approvals and the like.
	Actions []Change
	// Untold counts the older measurements that a model of the record is not told.
	Untold int

	spool spool
}

// LoadReview is Load for a report. Close the review after use.
func LoadReview(path string) (*Review, error) { return loadReview(path, residentValues) }

// LoadAll is LoadReview for an export: each measurement has all its readings.
func LoadAll(path string) (*Review, error) { return loadReview(path, math.MaxInt) }

func loadReview(path string, resident int) (*Review, error) {
	r := &reviewer{Loader: Loader{Path: path, EveryEntry: true}, resident: resident}
	notice, err := journal.Read(path, r)
	if err != nil {
		r.discard()
		return nil, err
	}
	r.Finish(notice)
	r.review.Untold = r.Record.Dropped + r.Record.archive.finish(&r.Record.Results)
	return r.review, nil
}

// All yields every measurement in order, as often as wanted.
func (r *Review) All(yield func(*Measurement) bool) { r.spool.merge(r.Measurements, yield) }

// Reading returns one reading of a measurement, and whether it came.
func (r *Review) Reading(m *Measurement, name string) (float64, bool) {
	return r.archive.reading(m, name)
}

// Readings returns all the readings of a measurement.
func (r *Review) Readings(m *Measurement) map[string]float64 { return r.archive.readings(m) }

// Close returns an error if some reading could not be had.
func (r *Review) Close() error { return errors.Join(r.archive.close(), r.spool.close()) }

type reviewer struct {
	Loader
	review *Review
	// resident is how many values may be held before any is archived, and values how many have come.
	resident, values int
	// newest is how many measurements stay whole once there is an archive.
	newest int
}

func (r *reviewer) Header(header journal.Header) error {
	r.discard()
	if err := r.Loader.Header(header); err != nil {
		return err
	}
	r.review, r.values, r.newest = &Review{Record: r.Record}, 0, 0
	r.Record.thinning.spool = &r.review.spool
	return nil
}

func (r *reviewer) discard() {
	if r.review != nil {
		r.review.Close()
	}
}

func (r *reviewer) Entry(e journal.Entry) error {
	record := r.Record
	logged, measured, waiting := len(record.Logbook), record.Count(), record.Outage != nil
	if m := Find(record.Measurements, e.Measurement); m != nil && e.Kind == journal.Correct {
		record.archive.restore(m)
	}
	if err := r.Loader.Entry(e); err != nil {
		return err
	}
	if r.review.spool.err != nil { // without a temporary file, the review takes what memory it needs
		r.Whole = true
		return journal.ErrReadAgain
	}
	r.review.Ended = cmp.Or(e.Time, r.review.Ended)
	r.review.Actions = append(r.review.Actions, record.Logbook[logged:]...)
	if action, ok := record.Action(e); ok && !(e.Kind == journal.Reject && action.Guard) {
		r.review.Actions = append(r.review.Actions, action)
	}
	if outage := record.Outage; (outage != nil) != waiting {
		change := Change{After: record.Count(), Time: e.Time, Kind: journal.Void, Text: "the machine was ready again", Guard: true}
		if outage != nil {
			change.Text = "the machine was not ready: " + outage.Why
		}
		r.review.Actions = append(r.review.Actions, change)
	}
	if record.Count() > measured {
		r.makeRoom(len(record.Task.Space) + len(e.Readings))
	}
	return nil
}

// makeRoom counts the values of a new measurement, and archives older ones once there are too many. A record
// is either thinned or archived, whichever comes first.
func (r *reviewer) makeRoom(values int) {
	record := r.Record
	r.values += values
	if r.values > r.resident && r.newest == 0 && record.Dropped == 0 {
		record.thinning.fromMove = math.MaxInt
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
