package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// sheet is one of a workbook's, as text. Its rows and columns count from 0.
type sheet struct {
	file  *excelize.File
	name  string
	cells [][]string
	width int
	// hidden holds the lines of the rows that a filter or a person has hidden.
	hidden map[int]bool
}

// readSheet reads a sheet as if it had been saved as text, but with every digit of its numbers.
func readSheet(file *excelize.File, path, name string, def *objectives.Definition) (*Table, error) {
	t := &Table{Path: path + "#" + name, Sheet: name}
	s := &sheet{file: file, name: name, hidden: map[int]bool{}}
	if err := s.readCells(); err != nil {
		return nil, t.errorf(0, "%w", err)
	}
	if s.width == 0 {
		return nil, t.errorf(0, "the sheet is empty")
	}
	s.settleMarks()
	if err := t.fill(s.text(), "\t", def); err != nil {
		return nil, err
	}
	if err := s.fillMerged(t); err != nil {
		return nil, t.errorf(0, "%w", damaged(err))
	}
	s.tellOddRows(t)
	return t, nil
}

func (s *sheet) readCells() error {
	stored, err := s.file.Rows(s.name)
	if err != nil {
		return damaged(err)
	}
	defer stored.Close()
	shown, err := s.file.Rows(s.name)
	if err != nil {
		return damaged(err)
	}
	defer shown.Close()
	filled := 0
	for stored.Next() && shown.Next() {
		if stored.GetRowOpts().Hidden {
			s.hidden[len(s.cells)+1] = true
		}
		cells, err := stored.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return damaged(err)
		}
		looks, err := shown.Columns()
		if err != nil {
			return damaged(err)
		}
		for k := range min(len(cells), len(looks)) {
			cells[k] = cellOf(cells[k], looks[k])
		}
		s.cells, s.width = append(s.cells, cells), max(s.width, len(cells))
		filled += min(len(cells), 1)
		if filled*s.width > maxCells {
			return fmt.Errorf("the sheet is past the limit of %d cells: keep the rows and columns that matter", maxCells)
		}
	}
	if err := stored.Error(); err != nil {
		return damaged(err)
	}
	return nil
}

// cellOf takes a number as it is stored, since its format may round it, and all else as it is shown. A
// percentage is stored as a fraction, and a date as a count of days.
func cellOf(stored, shown string) string {
	x, err := strconv.ParseFloat(stored, 64)
	shown = textfile.Trim(shown)
	if err != nil || stored == shown {
		return stored
	}
	q, isNumber := scanQuantity(strings.Trim(shown, "()"))
	switch {
	case shown == "TRUE", shown == "FALSE", isTime(shown):
		return shown
	case !isNumber || !isUnit(q.unit):
		return stored
	case q.unit == "%" && math.Abs(math.Abs(q.Value)-100*math.Abs(x)) <= 0.5+1e-9:
		return strconv.FormatFloat(100*x, 'g', 15, 64) + "%"
	case math.Abs(math.Abs(q.Value)-math.Abs(x)) <= 0.5 || q.Grouped == math.Round(x):
		return stored + " " + q.unit
	}
	return stored
}

func address(row, column int) string {
	name, _ := excelize.CoordinatesToCellName(column+1, row+1) // The cell is one of the sheet's.
	return name
}

// settleMarks writes a true number such as 1.234 with one more digit, where text with decimal commas
// would make it read as over a thousand.
func (s *sheet) settleMarks() {
	hasComma := func(cell string) bool {
		if !strings.Contains(cell, ",") {
			return false
		}
		q, ok := scanQuantity(textfile.Trim(cell))
		return ok && q.Mark == ','
	}
	if !slices.ContainsFunc(s.cells, func(row []string) bool { return slices.ContainsFunc(row, hasComma) }) {
		return
	}
	for r, row := range s.cells {
		for c, cell := range row {
			q, ok := scanQuantity(cell)
			if !ok || q.Grouped == 0 || q.Mark != '.' {
				continue
			}
			kind, _ := s.file.GetCellType(s.name, address(r, c))
			if kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber {
				row[c] = strconv.FormatFloat(q.Value, 'f', 4, 64) + " " + q.unit
			}
		}
	}
}

var quoted = strings.NewReplacer(`"`, `""`, "\r\n", " ", "\n", " ", "\r", " ")

// text has a line for each row, with tabs between its cells.
func (s *sheet) text() string {
	var out strings.Builder
	for _, row := range s.cells {
		for c, cell := range row {
			out.WriteString(`"` + quoted.Replace(cell) + `"`)
			if c < len(row)-1 {
				out.WriteByte('\t')
			}
		}
		if len(row) > 0 {
			out.WriteString(strings.Repeat("\t", s.width-len(row)))
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// fillMerged gives each row the value of a cell that is merged down over it.
func (s *sheet) fillMerged(t *Table) error {
	if !slices.ContainsFunc(t.Rows, func(row Row) bool { return slices.Contains(row.Cells, "") }) {
		return nil // which spares loading the whole sheet
	}
	merged, err := s.file.GetMergeCells(s.name, true)
	if err != nil {
		return err
	}
	for _, area := range merged {
		column, top, _ := excelize.CellNameToCoordinates(area.GetStartAxis())
		_, bottom, _ := excelize.CellNameToCoordinates(area.GetEndAxis())
		first, found := slices.BinarySearchFunc(t.Rows, top, func(row Row, line int) int { return row.Line - line })
		if !found || column < 1 || column > s.width {
			continue
		}
		for i := first + 1; i < len(t.Rows) && t.Rows[i].Line <= bottom; i++ {
			t.Rows[i].Cells[column-1] = t.Rows[first].Cells[column-1]
		}
	}
	return nil
}

// tellOddRows tells of hidden rows, and of formulas without a result. A program that writes a workbook
// leaves those empty or 0, and asks for a calculation on opening. They must not pass for readings.
func (s *sheet) tellOddRows(t *Table) {
	properties, _ := s.file.GetCalcProps()
	stale := properties.FullCalcOnLoad != nil && *properties.FullCalcOnLoad
	var odd account
	for _, row := range t.Rows {
		if s.hidden[row.Line] {
			odd.add("hidden, and read like any other", row.Line)
		}
		uncalculated := false
		for c, cell := range row.Cells {
			if cell != "" && !(stale && isZero(cell)) {
				continue
			}
			formula, _ := s.file.GetCellFormula(s.name, address(row.Line-1, c))
			if formula == "" {
				continue
			}
			if kind, _ := s.file.GetCellType(s.name, address(row.Line-1, c)); kind != excelize.CellTypeFormula || stale {
				row.Cells[c], uncalculated = uncalculatedCell, true
			}
		}
		if uncalculated {
			odd.add("a formula has no stored result: open the workbook in a spreadsheet, and save it", row.Line)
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
