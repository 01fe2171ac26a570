package table_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/objectives/table"
)

type book struct{ *excelize.File }

func (b book) rows(sheet string, top int, rows ...[]any) {
	b.NewSheet(sheet)
	for i, row := range rows {
		b.SetSheetRow(sheet, fmt.Sprint("B", top+i), &row)
	}
}

func (b book) format(from, to, code string) {
	style, _ := b.NewStyle(&excelize.Style{CustomNumFmt: &code})
	b.SetCellStyle("Sheet1", from, to, style)
}

// readBook changes a workbook of the reaction's rows in B3:D6, and returns its rows and notices, or the error.
func readBook(t *testing.T, sheet string, change func(book)) string {
	b := book{excelize.NewFile()}
	b.rows("Sheet1", 1, []any{"Coupling,\nday 2"}, nil, []any{"temp", "time", "yield"}, []any{40, 50, 41}, []any{60, 20, 72}, []any{80, 10, 55})
	change(b)
	data, err := b.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	def, _ := problemfile.Parse("p", []byte(reaction), "")
	raw, err := table.ParseSheet("b.xlsx", sheet, data.Bytes(), def)
	if err == nil {
		err = raw.AddTo(def)
	}
	if err != nil {
		return err.Error()
	}
	return rowsOf(def) + "\n" + strings.Join(def.Notices, "\n")
}

func TestWorkbooks(t *testing.T) {
	other := func(b book) { b.rows("Old runs", 1, []any{"temp", "time", "yield"}, []any{30, 5, 1}) }
	yields := func(b book, cells ...any) { b.SetSheetCol("Sheet1", "D4", &cells) }
	for _, c := range []struct {
		name, sheet, want string
		change            func(book)
	}{
		{"plain", "", reactionRows + "\nb.xlsx#Sheet1: used 3 of 3", func(book) {}},
		{"text", "", reactionRows, func(b book) { yields(b, "41", " 72,0", "55%") }},
		{"percentages", "", reactionRows, func(b book) { yields(b, 0.41, 0.72, 0.55); b.format("D4", "D6", "0%") }},
		{"a percent sign as text", "", reactionRows, func(b book) { b.format("D4", "D6", `0"%"`) }},
		{"small numbers before a quoted sign", "", "[yield:0.004]; [60 20] [yield:0.0001]", func(b book) { yields(b, 0.004, 0.0001); b.format("D4", "D6", `0.000"%"`) }},
		{"small numbers before an escaped sign", "", "[yield:0.004]", func(b book) { yields(b, 0.004); b.format("D4", "D6", `0\%`) }},
		{"small percentages", "", "[yield:0.4]", func(b book) { yields(b, 0.004); b.format("D4", "D6", "0%") }},
		{"built-in percentages", "", reactionRows, func(b book) {
			yields(b, 0.41, 0.72, 0.55)
			style, _ := b.NewStyle(&excelize.Style{NumFmt: 10})
			b.SetCellStyle("Sheet1", "D4", "D6", style)
		}},
		{"percentages with a remark", "", reactionRows, func(b book) { yields(b, 0.41, 0.72, 0.55); b.format("D4", "D6", `0.0% "w/w"`) }},
		{"rounded", "", "[yield:41.26]", func(b book) { yields(b, 41.26); b.format("D4", "D6", "0") }},
		{"a unit in the format", "", "time is in h, not min", func(b book) { b.format("C4", "C6", `0.0 "h"`) }},
		{"a date for a number", "", "(line 4): yield is not a number", func(b book) { yields(b, time.Date(2024, 1, 5, 0, 0, 0, 0, time.UTC)) }},
		{"a true number beside commas", "", "[yield:1.234]", func(b book) { yields(b, 1.234, "0,5", "7,5") }},
		{"a comma beside true numbers", "", "could be 1.234 or 1234", func(b book) { yields(b, "1,234", 0.5) }},
		{"merged", "", "[40 20] [yield:72]", func(b book) { b.MergeCell("Sheet1", "B4", "B5") }},
		{"hidden row", "", "(line 5): hidden", func(b book) { b.SetRowVisible("Sheet1", 5, false) }},
		{"uncalculated", "", "(line 7): a formula has no stored result", func(b book) {
			b.rows("Sheet1", 7, []any{50, 5})
			b.SetCellFormula("Sheet1", "D7", "D6+1")
			stale := true
			b.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &stale})
		}},
		{"notes", "", reactionRows + "\nb.xlsx: sheets not used: Notes", func(b book) { b.rows("Notes", 1, []any{"by", "hand"}) }},
		{"two tables", "", `2 sheets (Sheet1, Old runs): name one, as in "b.xlsx#Sheet1"`, other},
		{"one hidden", "", reactionRows, func(b book) { other(b); b.SetSheetVisible("Old runs", false) }},
		{"named", "old runs", "[30 5] [yield:1]\n", other},
		{"misnamed", "Runs", "use one of Sheet1, Old runs", other},
	} {
		if got := readBook(t, c.sheet, c.change); !strings.Contains(got, c.want) {
			t.Errorf("%s: no %q in\n%s", c.name, c.want, got)
		}
	}
}

// withSheet returns a workbook whose sheet has these rows, in XML.
func withSheet(t *testing.T, rows string) string {
	f := excelize.NewFile()
	f.SetCellStr("Sheet1", "A1", strings.Repeat("x", 32_000))
	data, _ := f.WriteToBuffer()
	from, err := zip.NewReader(bytes.NewReader(data.Bytes()), int64(data.Len()))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	to := zip.NewWriter(&out)
	for _, part := range from.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			to.Copy(part)
			continue
		}
		w, _ := to.Create(part.Name)
		fmt.Fprint(w, "<worksheet><sheetData><row>")
		for _, name := range []string{"temp", "time", "yield"} {
			fmt.Fprintf(w, `<c t="inlineStr"><is><t>%s</t></is></c>`, name)
		}
		fmt.Fprintf(w, "</row>%s</sheetData></worksheet>", rows)
	}
	to.Close()
	return out.String()
}

func TestASmallWorkbookTakesLittleMemory(t *testing.T) {
	const settings = "<c><v>40</v></c><c><v>50</v></c>"
	var farStyles string
	for line := 2; line <= 1001; line++ {
		farStyles += fmt.Sprintf(`<row>%s<c r="XFD%d" s="0"/></row>`, settings, line)
	}
	for rows, want := range map[string]string{
		farStyles: "used 1000 of 1000",
		strings.Repeat("<row>"+settings+"</row>", 999) + `<row>` + settings + `<c r="XFD1001"><v>1</v></c></row>`: "used 1000 of 1000",
		strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 10_000):                                                "",
		strings.Repeat(`<row><c r="XFD2"><v>1</v></c></row>`, 2000):                                               "limit of 30000000 cells",
	} {
		data := withSheet(t, rows)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		def, err := load(t, reaction, data)
		runtime.ReadMemStats(&after)
		got := fmt.Sprint(err)
		if err == nil {
			got = strings.Join(def.Notices, "\n")
		}
		// Text that is repeated has a limit of its own, which it takes that much to find.
		most := uint64(50 << 20)
		if want == "" {
			want, most = "limit of 256 MB", 600<<20
		}
		if used := after.TotalAlloc - before.TotalAlloc; !strings.Contains(got, want) || used > most {
			t.Errorf("%.60s: %d MB, and no %q in %.300s", rows, used>>20, want, got)
		}
	}
}

func TestWorkbooksThatAreRefused(t *testing.T) {
	archive := func(name string, size uint64) string {
		var out bytes.Buffer
		w := zip.NewWriter(&out)
		w.CreateRaw(&zip.FileHeader{Name: name, UncompressedSize64: size})
		w.Close()
		return out.String()
	}
	for data, want := range map[string]string{
		archive("xl/workbook.xml", 129<<20): "limit of 128 MB",
		archive("content.xml", 0):           "another kind than .xlsx",
		"\xd0\xcf\x11\xe0":                  "old .xls workbook",
	} {
		if _, err := load(t, reaction, data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}
