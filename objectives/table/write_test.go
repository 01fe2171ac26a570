package table

import (
	"bytes"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/engine"
)

func TestAFormComesBackAsItWasWritten(t *testing.T) {
	texts := []string{"=1+1", "@SUM(A1)", "007", "1-2", "'=x", "'tis", "-a", "TRUE", "é"}
	form := Form{Columns: []string{"x", "=name", "y"}}
	for i, text := range texts {
		form.Rows = append(form.Rows, []any{float64(i) - 0.25, text})
	}
	var text, book bytes.Buffer
	if form.WriteCSV(&text) != nil || form.WriteWorkbook(&book, "Plate") != nil {
		t.Fatal("cannot write")
	}
	for _, data := range [][]byte{text.Bytes(), book.Bytes()} {
		read, err := Parse("plate", data, nil)
		if err != nil || len(read.Rows) != len(texts) {
			t.Fatal(read, err)
		}
		for i, row := range read.Rows {
			if got := []string{row.cell(0), read.plain(row.cell(1)), row.cell(2)}; !slices.Equal(got, []string{engine.Text(form.Rows[i][0]), texts[i], ""}) {
				t.Errorf("%q came back as %q", form.Rows[i], got)
			}
		}
	}
	file, _ := excelize.OpenReader(&book)
	for cell, want := range map[string]excelize.CellType{"B1": excelize.CellTypeSharedString, "B2": excelize.CellTypeSharedString, "B4": excelize.CellTypeSharedString, "A2": excelize.CellTypeUnset} {
		if got, _ := file.GetCellType("Plate", cell); got != want {
			t.Errorf("%s has the type %v", cell, got)
		}
	}
}
