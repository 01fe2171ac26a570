package asktell

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Add records results that were measured outside the run, from the rows that read returns for its
// problem. They cost no budget, and open questions stay open. Rows that the journal holds already are
// passed over, so that a growing table can be added again and again.
func Add(ctx context.Context, path string, wait time.Duration, read func(*objectives.Definition) ([]objectives.Row, error)) (added, known int, err error) {
	loader := &record.Loader{Path: path}
	writer, notice, err := journal.Join(ctx, path, wait, nil, loader)
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = cmp.Or(err, writer.Close()) }()
	r := loader.Finish(notice)
	rows, err := read(r.Definition)
	if err != nil {
		return 0, 0, err
	}
	// Each measurement accounts for one row, since a table may hold repeats that read alike.
	held := map[uint64][]*record.Measurement{}
	for i := range r.Measurements {
		m := &r.Measurements[i]
		held[record.Key(m.X)] = append(held[record.Key(m.X)], m)
	}
	for _, row := range rows {
		key := record.Key(row.X)
		if i := slices.IndexFunc(held[key], func(m *record.Measurement) bool { return isRow(m, row) }); i >= 0 {
			held[key] = slices.Delete(held[key], i, i+1)
			known++
			continue
		}
		entry := record.ImportEntry(r.Task.Space, row)
		entry.Who, entry.Time = journal.Operator, time.Now()
		if err := writer.Append(entry); err != nil {
			return added, known, err
		}
		added++
	}
	return added, known, nil
}

// isRow reports whether a measurement is a row, as it stands or as it was before a correction.
func isRow(m *record.Measurement, row objectives.Row) bool {
	return slices.Equal(m.X, row.X) && (maps.Equal(m.Readings, row.Readings) || m.Original != nil && maps.Equal(m.Original.Readings, row.Readings))
}
