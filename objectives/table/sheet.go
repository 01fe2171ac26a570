package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// sheet is one of a workbook's, as text.
type sheet struct {
	storedSheet
	// places gives the columns their places in the table, which has width of them.
	places map[int]int
	width  int
}

// readSheet reads a sheet as if it had been saved as text, but with every digit of its numbers.
func (w *workbook) readSheet(name string, def *objectives.Definition) (*Table, error) {
	t := &Table{Path: w.path + "#" + name, Sheet: name}
	stored, err := w.readStored(name)
	if err != nil {
		return nil, t.errorf(0, "%w", damaged(err))
	}
	s := &sheet{storedSheet: stored}
	if err := s.placeColumns(); err != nil {
		return nil, t.errorf(0, "%w", err)
	}
	if err := w.readShown(name, s.rows); err != nil {
		return nil, t.errorf(0, "%w", err)
	}
	s.settleMarks()
	if err := t.fill(s.text(), "\t", def); err != nil {
		return nil, err
	}
	properties, _ := w.GetCalcProps()
	s.tellOddRows(t, properties.FullCalcOnLoad != nil && *properties.FullCalcOnLoad)
	s.fillMerged(t)
	return t, nil
}

// nearColumns keep their places, so that a message counts them as the sheet does.
const nearColumns = 100

// placeColumns leaves out the far columns that are empty, so that a stray cell does not widen every row.
func (s *sheet) placeColumns() error {
	s.places = map[int]int{}
	spanned := 0
	for _, row := range s.rows {
		last := 0
		for _, cell := range row.cells {
			s.places[cell.column], last = 0, max(last, cell.column)
		}
		spanned += last + 1
	}
	for _, column := range slices.Sorted(maps.Keys(s.places)) {
		s.places[column] = max(s.width, min(column, nearColumns))
		s.width = s.places[column] + 1
	}
	switch {
	case s.width == 0:
		return errors.New("the sheet is empty")
	case max(spanned, len(s.rows)*s.width) > maxCells:
		return fmt.Errorf("the sheet is past the limit of %d cells: keep the rows and columns that matter", maxCells)
	}
	return nil
}

// readShown gives the cells their text, from how the library shows them.
func (w *workbook) readShown(name string, rows []storedRow) error {
	shown, err := w.Rows(name)
	if err != nil {
		return damaged(err)
	}
	defer shown.Close()
	size := 0
	for line := 1; len(rows) > 0 && shown.Next(); line++ {
		looks, err := shown.Columns()
		if err != nil {
			return damaged(err)
		}
		if line < rows[0].line {
			continue
		}
		for i := range rows[0].cells {
			cell, look := &rows[0].cells[i], ""
			if cell.column < len(looks) {
				look = looks[cell.column]
			}
			if cell.kind == "n" {
				look = numberOf(cell.text, textfile.Trim(look), w.isPercentage(cell.style))
			}
			cell.text, size = look, size+len(look)
		}
		if rows = rows[1:]; size > MaxMegabytes<<20 {
			return fmt.Errorf("the sheet's text is past the limit of %d MB: keep the rows and columns that matter", MaxMegabytes)
		}
	}
	if len(rows) > 0 {
		return damaged(cmp.Or(shown.Error(), errors.New("some of its rows cannot be read")))
	}
	return nil
}

// formatText matches the parts of a number format that are shown as they are, or not at all.
var formatText = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)

// isPercentage reports whether a style shows a hundred times the number. A "%" in quotes does not.
func (w *workbook) isPercentage(style int) bool {
	const wholePercent, decimalPercent = 9, 10 // the built-in formats
	is, known := w.percentages[style]
	if known {
		return is
	}
	switch found, err := w.GetStyle(style); {
	case err != nil:
	case found.CustomNumFmt != nil:
		is = strings.Contains(formatText.ReplaceAllString(*found.CustomNumFmt, ""), "%")
	default:
		is = found.NumFmt == wholePercent || found.NumFmt == decimalPercent
	}
	w.percentages[style] = is
	return is
}

// numberOf takes a number as it is stored, since its format may round it, with any unit that is shown. A
// percentage is stored as a fraction, and a date as a count of days.
func numberOf(stored, shown string, percentage bool) string {
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil || stored == shown {
		return stored
	}
	q, isNumber := scanQuantity(strings.Trim(shown, "()"))
	switch {
	case percentage:
		return strconv.FormatFloat(100*x, 'g', 15, 64) + "%"
	case isTime(shown):
		return shown
	case isNumber && isUnit(q.unit) && (math.Abs(math.Abs(q.Value)-math.Abs(x)) <= 0.5 || q.Grouped == math.Round(x)):
		return stored + " " + q.unit
	}
	return stored
}

// settleMarks writes a true number such as 1.234 with one more digit, where text with decimal commas
// would make it read as over a thousand.
func (s *sheet) settleMarks() {
	hasComma := func(cell storedCell) bool {
		if !strings.Contains(cell.text, ",") {
			return false
		}
		q, ok := scanQuantity(textfile.Trim(cell.text))
		return ok && q.Mark == ','
	}
	if !slices.ContainsFunc(s.rows, func(row storedRow) bool { return slices.ContainsFunc(row.cells, hasComma) }) {
		return
	}
	for _, row := range s.rows {
		for i, cell := range row.cells {
			if q, ok := scanQuantity(cell.text); ok && q.Grouped != 0 && q.Mark == '.' && cell.kind == "n" {
				row.cells[i].text = strconv.FormatFloat(q.Value, 'f', 4, 64) + " " + q.unit
			}
		}
	}
}

var quoted = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\n", " ", "\r", " ")

// text has a line for each row, with tabs between its cells.
func (s *sheet) text() string {
	var out strings.Builder
	cells, written := make([]string, s.width), 0
	for _, row := range s.rows {
		clear(cells)
		for _, cell := range row.cells {
			cells[s.places[cell.column]] = `"` + quoted.Replace(cell.text) + `"`
		}
		out.WriteString(strings.Repeat("\n", row.line-written-1) + strings.Join(cells, "\t") + "\n")
		written = row.line
	}
	return out.String()
}

// rowAt finds the row that starts in a line.
func (t *Table) rowAt(line int) (int, bool) {
	return slices.BinarySearchFunc(t.Rows, line, func(row Row, line int) int { return row.Line - line })
}

// fillMerged gives each row the value of a cell that is merged down over it.
func (s *sheet) fillMerged(t *Table) {
	room := maxCells // Ranges that overlap, as in no sound file, could take for ever.
	for _, area := range s.merged {
		from, to, _ := strings.Cut(area, ":")
		column, top, _ := excelize.CellNameToCoordinates(from)
		_, bottom, _ := excelize.CellNameToCoordinates(to)
		first, found := t.rowAt(top)
		place, filled := s.places[column-1]
		for i := first + 1; found && filled && i < len(t.Rows) && t.Rows[i].Line <= bottom && room > 0; i++ {
			t.Rows[i].Cells[place] = t.Rows[first].Cells[place]
			room--
		}
	}
}

// tellOddRows tells of hidden rows, and of formulas without a result. A program that writes a workbook
// leaves those empty or 0, and marks it stale: to be calculated on opening. They must not pass for readings.
func (s *sheet) tellOddRows(t *Table, stale bool) {
	var odd account
	for _, row := range s.rows {
		at, found := t.rowAt(row.line)
		if !found {
			continue
		}
		if row.hidden {
			odd.add("hidden, and read like any other", row.line)
		}
		uncalculated := false
		for _, cell := range row.cells {
			if cell.formula && (cell.text == "" && (stale || cell.kind != "str") || stale && isZero(cell.text)) {
				t.Rows[at].Cells[s.places[cell.column]], uncalculated = uncalculatedCell, true
			}
		}
		if uncalculated {
			odd.add("a formula has no stored result: open the workbook in a spreadsheet, and save it", row.line)
		}
	}
	t.Notices = append(t.Notices, odd.tell(t, "to check")...)
}

// uncalculatedCell stands for a formula without a result.
const uncalculatedCell = "=?"

func isZero(cell string) bool {
	q, ok := scanQuantity(cell)
	return ok && q.Value == 0
}
