package asktell

import (
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Added counts what became of a table's rows: they were New, Known to the journal, or have Changed a measurement.
type Added struct {
	New, Known, Changed int
	// Queries ask whether rows are slips, and Notices tell of all else.
	Queries, Notices []string
}

// Add records results that were measured outside the run, from the rows that read returns for its
// problem. They cost no budget, and open questions stay open. A growing table can be added again and again:
// rows that the journal holds are passed over, and one whose gaps have been filled replaces its earlier self.
//
// Any other change to a row looks like a further measurement, and is taken as one, with a notice. If correct is set,
// it replaces the earlier row instead, and earlier rows that the table has lost are excluded.
func Add(ctx context.Context, path string, wait time.Duration, correct bool, read func(*objectives.Definition) ([]objectives.Row, error)) (Added, error) {
	var m merge
	err := appendTo(ctx, &record.Loader{Path: path, Whole: true}, wait, func(r *record.Record) ([]journal.Entry, error) {
		rows, err := read(r.Definition)
		if err != nil {
			return nil, err
		}
		m = merge{record: r, correct: correct, unmatched: map[uint64][]*record.Measurement{}, continued: map[string]bool{}}
		m.takeRows(rows)
		return m.entries, m.review()
	})
	return m.Added, err
}

// merge works out the entries that bring a record up to date with a table.
type merge struct {
	Added
	record  *record.Record
	correct bool
	entries []journal.Entry
	// unmatched holds, by their settings, the measurements that no row accounts for yet. Each is matched
	// once, since a table may hold repeats that read alike.
	unmatched map[uint64][]*record.Measurement
	// continued holds the files of which the table is a later version, as some of their rows are in it.
	continued map[string]bool
}

func (m *merge) takeRows(rows []objectives.Row) {
	for i := range m.record.Measurements {
		held := &m.record.Measurements[i]
		m.unmatched[record.Key(held.Reported)] = append(m.unmatched[record.Key(held.Reported)], held)
	}
	// The surest matches come first, so that no repeat takes another's measurement.
	rest := slices.Clone(rows)
	for _, known := range []func(*record.Measurement, objectives.Row) bool{isRow, m.wasRow} {
		rest = slices.DeleteFunc(rest, func(row objectives.Row) bool { return m.match(row, known) != nil })
	}
	m.Known = len(rows) - len(rest)
	rest = slices.DeleteFunc(rest, func(row objectives.Row) bool { return m.replace(m.match(row, fillsIn), row) })
	for _, row := range rest {
		if !m.correct || !m.replace(m.match(row, mayChange), row) {
			m.entries = append(m.entries, record.ImportEntry(m.record.Task.Space, row))
			m.New++
		}
	}
	m.takeLost(rows)
}

// match takes the first unmatched measurement at a row's settings that fits it, or returns nil.
func (m *merge) match(row objectives.Row, fits func(*record.Measurement, objectives.Row) bool) *record.Measurement {
	key := record.Key(row.X)
	i := slices.IndexFunc(m.unmatched[key], func(held *record.Measurement) bool { return slices.Equal(held.Reported, row.X) && fits(held, row) })
	if i < 0 {
		return nil
	}
	held := m.unmatched[key][i]
	m.unmatched[key], m.continued[fileOf(held)] = slices.Delete(m.unmatched[key], i, i+1), true
	return held
}

func sameResult(readings map[string]float64, failure string, row objectives.Row) bool {
	return maps.Equal(readings, row.Readings) && (failure == "") == (row.Failure == "")
}

func isRow(held *record.Measurement, row objectives.Row) bool {
	return sameResult(held.Readings, held.Failure, row)
}

// wasRow is true of a measurement as it was before a correction, which stands unless the table is to correct it.
func (m *merge) wasRow(held *record.Measurement, row objectives.Row) bool {
	return !m.correct && held.Original != nil && sameResult(held.Original.Readings, held.Original.Failure, row)
}

func mayChange(held *record.Measurement, _ objectives.Row) bool {
	return held.Imported && !held.Excluded
}

// fillsIn reports whether a row has all of an imported measurement's readings, and more or another status. A
// failure that was stated and has no readings tells nothing of the row, which may be a second try.
func fillsIn(held *record.Measurement, row objectives.Row) bool {
	return includes(row.Readings, held.Readings) && mayChange(held, row) && (len(held.Readings) > 0 || strings.HasPrefix(held.Failure, "no reading of "))
}

// replace reports false for a nil measurement.
func (m *merge) replace(held *record.Measurement, row objectives.Row) bool {
	if held != nil {
		m.change(held, journal.Entry{Kind: journal.Replace, Readings: row.Readings, Failure: row.Failure, Why: "from " + row.Source})
	}
	return held != nil
}

func (m *merge) change(held *record.Measurement, entry journal.Entry) {
	if hidden := held.Hides(m.record.Task.Limits, entry.Readings); hidden != "" {
		m.Notices = append(m.Notices, fmt.Sprintf("the model loses a reading past a limit: in %s, %s", rowOf(held), hidden))
		entry.Confirmed = true
	}
	entry.Measurement = held.Index
	m.entries = append(m.entries, entry)
	m.Changed++
}

// takeLost deals with the imported measurements that the table may once have had: those at one of its settings,
// and those of the files that it continues.
func (m *merge) takeLost(rows []objectives.Row) {
	settings := map[uint64]bool{}
	for _, row := range rows {
		settings[record.Key(row.X)] = true
	}
	var lost []*record.Measurement
	for key, unmatched := range m.unmatched {
		for _, held := range unmatched {
			if held.Imported && !held.Excluded && (settings[key] || m.continued[fileOf(held)]) {
				lost = append(lost, held)
			}
		}
	}
	if lost == nil {
		return
	}
	slices.SortFunc(lost, func(a, b *record.Measurement) int { return a.Index - b.Index })
	var places []string
	for _, held := range lost {
		places = append(places, rowOf(held))
		if m.correct {
			m.change(held, journal.Entry{Kind: journal.Exclude, Why: "no longer in the table"})
		}
	}
	const changed = "the table has changed or lost these earlier rows, which "
	if m.correct {
		m.Notices = append(m.Notices, changed+"are now excluded: "+someOf(places))
	} else {
		m.Queries = append(m.Queries, changed+"still stand: "+someOf(places)+". If they were slips, add it again with --correct")
	}
}

// review tries the entries on the record, so that none is written that it would refuse, and remarks on the outcome.
func (m *merge) review() error {
	r, before := m.record, len(m.record.Measurements)
	for _, entry := range m.entries {
		entry.Who = journal.Operator
		if err := r.Apply(entry); err != nil {
			return err
		}
	}
	m.Queries = append(m.Queries, querySlips(r, before)...)
	if m.correct && m.Changed > 0 {
		m.Notices = append(m.Notices, chosenBeforeCorrection(r)...)
	}
	return nil
}

// rowOf says where an imported measurement stood: "scan.csv:12".
func rowOf(m *record.Measurement) string { return strings.TrimPrefix(m.Why, "imported from ") }

var rowNumber = regexp.MustCompile(`\d+$`)

func fileOf(m *record.Measurement) string { return rowNumber.ReplaceAllString(rowOf(m), "") }
