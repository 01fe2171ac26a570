package table

import (
	"cmp"
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/engine"
)

// Form is a table for someone to fill in.
type Form struct {
	Columns []string
	// Rows hold the cells that are given: numbers, text, booleans, or nil. The columns after those are to be filled in.
	Rows [][]any
}

// WriteCSV guards the text that a spreadsheet would run.
func (f Form) WriteCSV(w io.Writer) error {
	rows := [][]string{nil}
	for _, name := range f.Columns {
		rows[0] = append(rows[0], Guard(name))
	}
	for _, given := range f.Rows {
		row := make([]string, len(f.Columns))
		for i, cell := range given {
			if cell != nil {
				row[i] = Guard(engine.Text(cell))
			}
		}
		rows = append(rows, row)
	}
	var text strings.Builder
	csv.NewWriter(&text).WriteAll(rows)
	mark := ""
	if strings.ContainsFunc(text.String(), func(r rune) bool { return r > unicode.MaxASCII }) {
		mark = "\ufeff" // without it, Excel takes UTF-8 for a code page
	}
	_, err := io.WriteString(w, mark+text.String())
	return err
}

// WriteWorkbook writes an .xlsx file of one sheet, with the cells to fill in shaded. Text is stored and
// formatted as text, so it is never run as a formula or turned into a date, even if it is edited.
func (f Form) WriteWorkbook(w io.Writer, sheet string) error {
	const (
		textFormat         = 49 // "@"
		narrowest, widest  = 10, 40
		paleYellow, silver = "FFF9DB", "BFBFBF"
	)
	book := excelize.NewFile()
	defer book.Close()
	heading, errHeading := book.NewStyle(&excelize.Style{NumFmt: textFormat, Font: &excelize.Font{Bold: true}})
	text, errText := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	blank, errBlank := book.NewStyle(&excelize.Style{
		Fill:   excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{paleYellow}},
		Border: []excelize.Border{{Type: "bottom", Color: silver, Style: 1}, {Type: "right", Color: silver, Style: 1}},
	})
	errs := []error{errHeading, errText, errBlank, book.SetSheetName(book.GetSheetName(0), sheet)}
	widths := make([]int, len(f.Columns))
	put := func(column, row int, value any, style int) {
		at, err := excelize.CoordinatesToCellName(column+1, row+1)
		if words, ok := value.(string); ok {
			if Unguard(words) != words {
				value = Guard(words) // reading would take the apostrophe for a guard
			}
			style = cmp.Or(style, text)
		}
		if value != nil {
			widths[column] = max(widths[column], utf8.RuneCountInString(engine.Text(value)))
		}
		errs = append(errs, err, book.SetCellValue(sheet, at, value), book.SetCellStyle(sheet, at, at, style))
	}
	for column, name := range f.Columns {
		put(column, 0, name, heading)
		for row, given := range f.Rows {
			if column < len(given) {
				put(column, row+1, given[column], 0)
			} else {
				put(column, row+1, nil, blank)
			}
		}
		letters, _ := excelize.ColumnNumberToName(column + 1)
		errs = append(errs, book.SetColWidth(sheet, letters, letters, float64(min(max(widths[column]+2, narrowest), widest))))
	}
	errs = append(errs, book.SetPanes(sheet, &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return book.Write(w)
}
