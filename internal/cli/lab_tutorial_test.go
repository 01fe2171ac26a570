package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestTheLaboratoryTutorialRuns takes the answers and the commands from the page itself.
func TestTheLaboratoryTutorialRuns(t *testing.T) {
	page, err := os.ReadFile("../../docs/lab-tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	var questions []string
	var answers, commands strings.Builder
	for _, row := range regexp.MustCompile("(?m)^\\| (.*\\?) \\| `(.*)` \\|$").FindAllStringSubmatch(string(page), -1) {
		questions = append(questions, regexp.QuoteMeta(row[1]))
		answers.WriteString(row[2] + "\n")
	}
	for _, block := range regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		commands.WriteString(block[1])
	}
	script := `[!exec:sh] skip 'the tutorial needs a shell'
stdin answers
exec sh -e tutorial.sh
stderr '(?s)` + strings.Join(questions, ".*") + `'
stderr -count=1 'far from the other readings'
stderr 'questions withdrawn: 8'
stdout '24 of 24 measurements, 0 failed'
stdout 'Best yield: (7[5-9]|8[0-3])\b'
stdout 'beat the start: yield is higher by (4[4-9]|5[0-5])\b'
-- answers --
` + answers.String() + "-- tutorial.sh --\n" + commands.String()
	path := filepath.Join(t.TempDir(), "tutorial.txtar")
	if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Files: []string{path}})
}
