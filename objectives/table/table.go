// Package table reads tables of earlier measurements, and matches them to a problem.
package table

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/vernier/vernier/objectives/textfile"
)

// Table is named columns of text, not yet understood.
type Table struct {
	// Path names the file in messages.
	Path string
	// Sheet is the name of a workbook's sheet, or empty.
	Sheet   string
	Columns []string
	// HeaderLine is the line of the columns' names, or 0.
	HeaderLine int
	Rows       []Row
	// Exact says that a program wrote the numbers, so a point is always a decimal point.
	Exact bool
	// Numbered says that a row's Line is the number of a measurement.
	Numbered bool
	// OwnStatus says that a status column is Vernier's own, whatever words it holds.
	OwnStatus bool
	// Knobs names the columns that were set, and Units gives the unit of some, if the source says so beside its rows.
	Knobs []string
	Units map[string]string
	// Notices are worth telling the user, but are not errors.
	Notices []string

	separator byte
	// subheaders are the rows of units or types under the header.
	subheaders []Row
}

// Row holds a cell for each column, or for the first few. A missing value is empty.
type Row struct {
	// Line is where the row starts in the file. Rows are told apart by it in messages.
	Line  int
	Cells []string
	// Failure, Excluded and Suspect are for a source that knows them without a column.
	Failure           string
	Excluded, Suspect bool
}

func (r *Row) cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return textfile.Trim(r.Cells[column])
}

func (t *Table) source(line int) string {
	if t.Numbered {
		return fmt.Sprintf("%s, measurement %d", filepath.Base(t.Path), line)
	}
	return fmt.Sprintf("%s:%d", filepath.Base(t.Path), line)
}

func (t *Table) errorf(line int, format string, args ...any) error {
	place := t.Path
	if line > 0 {
		place = fmt.Sprintf("%s:%d", t.Path, line)
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}

// Drop takes out the columns with these names.
func (t *Table) Drop(names []string) {
	for column := len(t.Columns) - 1; column >= 0; column-- {
		if !slices.Contains(names, t.plain(t.Columns[column])) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, column, column+1)
		for _, rows := range [][]Row{t.Rows, t.subheaders} {
			for i := range rows {
				if column < len(rows[i].Cells) {
					rows[i].Cells = slices.Delete(rows[i].Cells, column, column+1)
				}
			}
		}
	}
}
