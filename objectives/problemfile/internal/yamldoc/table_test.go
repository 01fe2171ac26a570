package yamldoc

import (
	"fmt"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives/table"
)

func parseData(data []byte) (*table.Table, error) {
	doc, root, err := Parse("p", data)
	if err != nil {
		return nil, err
	}
	rows := doc.Table(Peek(root, "data"))
	return rows, doc.Err()
}

func TestDataMeansTheSameWhenReadByColumns(t *testing.T) {
	const dump = `# a dump
data:
  x:
    '1': 0.5
    '0': 0.25

  # between columns
  y: {'0': 1,
    '1': .nan}
  list:
  - [1, 2]
  - 7
  xopt_error_str:
    '1': "Traceback:\n\
      \  x: 3"
strict: true
`
	const want = `[{5 ["0.25" "1" "" ""]} {4 ["0.5" "nan" "7" "Traceback:\n  x: 3"]}]`
	for text, byColumns := range map[string]bool{
		dump: true,
		strings.TrimSuffix(dump, "strict: true\n"):                                              true,
		strings.Replace(dump, "data:", `"data":`, 1):                                            false,
		strings.NewReplacer("'0': 1,", "'0': &one 1,", "strict: true", "n: *one").Replace(dump): false,
	} {
		room := maxAliased
		if got := new(Doc).treeByColumns(text, &room) != nil; got != byColumns {
			t.Errorf("read by columns: %v\n%s", got, text)
		}
		rows, err := parseData([]byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("[{%d %q} {%d %q}]", rows.Rows[0].Line, rows.Rows[0].Cells, rows.Rows[1].Line, rows.Rows[1].Cells); got != want {
			t.Errorf("got %s from\n%s", got, text)
		}
	}
	if _, err := parseData([]byte(strings.Replace(dump, "- 7", "- [7", 1))); err == nil || !strings.Contains(err.Error(), "line 12") {
		t.Errorf("a fault within a column: %v", err)
	}
	rows, err := parseData([]byte(`{"data": {"x": {"1": 2, "0": 3}, "y": [4, null]}}`))
	if err != nil || fmt.Sprint(rows.Rows[0].Cells, rows.Rows[1].Cells) != "[3 4] [2 ]" {
		t.Errorf("JSON: %v, %v", rows, err)
	}
}
