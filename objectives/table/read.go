package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// The limits on a table, which docs/limits.md states.
const (
	MaxMegabytes = 256
	maxRows      = 1_000_000
	maxColumns   = 20_000
	maxCells     = 30_000_000
	// The header is looked for among the first headerDepth rows that are not blank.
	headerDepth = 100
)

var errTooWide = fmt.Errorf("the row has more than the limit of %d columns: check that it is the right file", maxColumns)

// Parse reads CSV or TSV as people save it. The names of def, which may be nil, help to tell the
// header from a title above it.
func Parse(path string, data []byte, def *objectives.Definition) (*Table, error) {
	t := &Table{Path: path}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return nil, t.errorf(0, "this is a workbook or an archive: save the sheet as CSV")
	}
	text, notice, err := textfile.Decode(data)
	if err != nil {
		return nil, t.errorf(0, "%w", err)
	}
	if notice != "" {
		t.Notices = append(t.Notices, path+": "+notice)
	}
	h, err := t.findHeader(text, def)
	if err != nil {
		return nil, err
	}
	t.HeaderLine, t.separator = h.row.Line, h.body.separator
	for _, cell := range h.row.Cells {
		t.Columns = append(t.Columns, textfile.Trim(cell))
	}
	t.Columns[0] = strings.TrimPrefix(t.Columns[0], "# ") // as NumPy writes a header
	if h.numbersAbove > 0 {
		t.Notices = append(t.Notices, fmt.Sprintf("%s: the header is taken to be line %d, so the numbers above it, as in line %d, are not used", path, t.HeaderLine, h.numbersAbove))
	}
	return t, t.readRows(&h.body, h.row.Cells)
}

func (t *Table) readRows(body *splitter, header []string) error {
	width, cells := len(t.Columns), 0
	for {
		row, err := body.next(width)
		switch cells += max(width, len(row.Cells)); {
		case err != nil:
			return t.errorf(row.Line, "%w", err)
		case row.Cells == nil:
			return nil
		case len(t.Rows) == maxRows || cells > maxCells:
			return t.errorf(row.Line, "the table is past the limit of %d rows or %d cells: keep the rows and columns that matter", maxRows, maxCells)
		case slices.ContainsFunc(row.Cells[min(width, len(row.Cells)):], isFilled):
			return t.errorf(row.Line, "the row has %d cells and the header in line %d has %d: name every column, and put quotes around a cell that holds %q",
				len(row.Cells), t.HeaderLine, width, rune(t.separator))
		case !slices.Equal(row.Cells, header): // files that were joined repeat it
			t.Rows = append(t.Rows, row)
		}
	}
}

func isFilled(cell string) bool { return strings.TrimSpace(cell) != "" }
