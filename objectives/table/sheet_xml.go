package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// The library tells a cell's type, style or formula only after it has filled in every gap of the sheet, which
// one far cell in each row turns into gigabytes. So those are read here, as a stream.

// storedCell is a cell that holds a value or a formula. Its column counts from 0.
type storedCell struct {
	column, style int
	// kind is the file's word for its type, such as n for a number and str for a formula's text.
	kind    string
	text    string
	formula bool
}

// storedRow is a row with some such cell. Its line counts from 1.
type storedRow struct {
	line   int
	hidden bool
	cells  []storedCell
}

// storedSheet is what a sheet's file holds. The text of its cells is right only for numbers.
type storedSheet struct {
	rows []storedRow
	// merged holds ranges such as B4:B5.
	merged []string
}

func isWorkbookPart(part *zip.File) bool {
	return strings.HasSuffix(strings.ToLower(part.Name), "workbook.xml")
}

// decodePart passes a file of the archive to read. Its name may be in any case, and have either slash.
func (w *workbook) decodePart(name string, read func(*xml.Decoder) error) error {
	at := slices.IndexFunc(w.archive.File, func(part *zip.File) bool { return strings.EqualFold(slashed(part.Name), name) })
	if at < 0 {
		return fmt.Errorf("it lacks %s", name)
	}
	part, err := w.archive.File[at].Open()
	if err != nil {
		return err
	}
	defer part.Close()
	decoder := xml.NewDecoder(part)
	decoder.CharsetReader = w.CharsetReader
	return read(decoder)
}

func slashed(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// sheetPart finds the name of a sheet's file.
func (w *workbook) sheetPart(sheet string) (string, error) {
	folder, name := path.Split(slashed(w.archive.File[slices.IndexFunc(w.archive.File, isWorkbookPart)].Name))
	var links struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	if err := w.decodePart(folder+"_rels/"+name+".rels", func(d *xml.Decoder) error { return d.Decode(&links) }); err != nil {
		return "", err
	}
	for _, listed := range w.WorkBook.Sheets.Sheet {
		for _, link := range links.Relationship {
			if listed.Name != sheet || link.ID != listed.ID {
				continue
			}
			if absolute, ok := strings.CutPrefix(slashed(link.Target), "/"); ok {
				return absolute, nil
			}
			return path.Join(folder, slashed(link.Target)), nil
		}
	}
	return "", fmt.Errorf("it lacks the sheet %q", sheet)
}

func (w *workbook) readStored(sheet string) (s storedSheet, err error) {
	part, err := w.sheetPart(sheet)
	if err == nil {
		err = w.decodePart(part, s.decode)
	}
	return s, err
}

// decode reads a sheet's XML. A row or a cell without an address follows the one before.
func (s *storedSheet) decode(d *xml.Decoder) error {
	var row storedRow
	var cell storedCell
	var inValue, filled bool
	for {
		token, err := d.RawToken()
		if err == io.EOF {
			return nil
		}
		switch token := token.(type) {
		case xml.StartElement:
			switch token.Name.Local {
			case "row":
				line, _ := strconv.Atoi(attribute(token, "r"))
				if line != 0 && line <= row.line {
					return fmt.Errorf("row %d is out of order", line)
				}
				hidden, _ := strconv.ParseBool(attribute(token, "hidden"))
				row, cell = storedRow{line: max(line, row.line+1), hidden: hidden}, storedCell{column: -1}
			case "c":
				style, _ := strconv.Atoi(attribute(token, "s"))
				cell, filled = storedCell{column: cell.column + 1, style: style, kind: cmp.Or(attribute(token, "t"), "n")}, false
				if address := attribute(token, "r"); address != "" {
					cell.column, _, err = excelize.CellNameToCoordinates(address)
					cell.column--
				}
			case "v":
				inValue = true
			case "is":
				filled = true
			case "f":
				cell.formula, filled = true, true
			case "mergeCell":
				s.merged = append(s.merged, attribute(token, "ref"))
			}
		case xml.CharData:
			if inValue {
				cell.text, filled = cell.text+string(token), true
			}
		case xml.EndElement:
			inValue = false
			if token.Name.Local == "c" && filled {
				row.cells = append(row.cells, cell)
			} else if token.Name.Local == "row" && row.cells != nil {
				s.rows, row.cells = append(s.rows, row), nil
			}
		}
		if err != nil {
			return err
		}
		if row.line > excelize.TotalRows {
			return excelize.ErrMaxRows
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}
