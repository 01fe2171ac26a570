package cli

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/objectives/problemfile"
)

func TestEachSheetOfAWorkbookCountsOnce(t *testing.T) {
	book := excelize.NewFile()
	for x, sheet := range []string{"Sheet1", "Day #2"} {
		book.NewSheet(sheet)
		book.SetSheetRow(sheet, "A1", &[]any{"x", "y"})
		book.SetSheetRow(sheet, "A2", &[]any{x, 5})
	}
	data, _ := book.WriteToBuffer()
	path := filepath.Join(t.TempDir(), "batch #7.xlsx")
	if err := os.WriteFile(path, data.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	def, _ := problemfile.Parse("p", []byte("{variables: {x: [0, 1]}, objectives: {y: min}}"), "")
	err := dataFiles{path + "#Day #2", path + "#Sheet1", path + "#sheet1"}.addTo(def, "")
	if err != nil || len(def.Imported) != 2 || def.Imported[0].X[0] != 1 || def.Imported[1].Source != "batch #7.xlsx#Sheet1:2" {
		t.Errorf("got %+v, %v", def.Imported, err)
	}
}
