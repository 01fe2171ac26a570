package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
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

// Parse reads CSV or TSV as people save it, or the one sheet of a workbook that holds a table. The names
// of def, which may be nil, help to tell the header from a title above it.
func Parse(path string, data []byte, def *objectives.Definition) (*Table, error) {
	if IsWorkbook(data) {
		return ParseSheet(path, "", data, def)
	}
	t := &Table{Path: path}
	text, notice, err := textfile.DecodeTable(data, wordsOf(def))
	if err != nil {
		return nil, t.errorf(0, "%w", err)
	}
	if notice != "" {
		t.Notices = append(t.Notices, path+": "+notice)
	}
	err = t.fill(text, "\t;|,", def)
	if err != nil && notice != "" {
		err = fmt.Errorf("%w (%s)", err, notice)
	}
	return t, err
}

// wordsOf lists the text that a table of the problem may hold.
func wordsOf(def *objectives.Definition) []string {
	if def == nil {
		return nil
	}
	words := namesOf(def)
	for _, v := range def.Problem.Space {
		for _, label := range v.Labels {
			words = append(words, engine.Text(label))
		}
	}
	return words
}

// fill reads the header and the rows.
func (t *Table) fill(text, separators string, def *objectives.Definition) error {
	h, err := t.findHeader(text, separators, def)
	if err != nil {
		return err
	}
	t.HeaderLine, t.separator = h.row.Line, h.body.separator
	for _, cell := range h.row.Cells {
		t.Columns = append(t.Columns, textfile.Trim(cell))
	}
	t.Columns[0] = strings.TrimPrefix(t.Columns[0], "# ") // as NumPy writes a header
	if h.numbersAbove > 0 {
		t.Notices = append(t.Notices, fmt.Sprintf("%s: the header is taken to be line %d, so the numbers above it, as in line %d, are not used", t.Path, t.HeaderLine, h.numbersAbove))
	}
	if err := t.readRows(&h.body, h.row.Cells); err != nil {
		return err
	}
	t.takeSubheaders()
	return nil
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
			if row.Line > headerDepth && !slices.ContainsFunc(row.Cells, isQuantity) {
				return t.errorf(row.Line, "the row has %d cells and line %d, taken for the header, has %d. If this is the header, %s", len(row.Cells), t.HeaderLine, width, pastHeaderDepth)
			}
			return t.errorf(row.Line, "the row has %d cells and the header in line %d has %d: name every column, and put quotes around a cell that holds %q",
				len(row.Cells), t.HeaderLine, width, rune(t.separator))
		case !slices.Equal(row.Cells, header): // files that were joined repeat it
			t.Rows = append(t.Rows, row)
		}
	}
}

func isFilled(cell string) bool { return strings.TrimSpace(cell) != "" }
