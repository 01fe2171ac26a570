package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestTheTutorialsFilesRun takes the files from the page itself, so that it cannot go stale.
func TestTheTutorialsFilesRun(t *testing.T) {
	page, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	block := func(language string) string {
		return string(regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindSubmatch(page)[1])
	}
	program := strings.Replace(block("python"), "time.sleep(0.2)", "random.seed(heater + fan)", 1)
	script := `[!exec:python3] skip 'the tutorial needs Python'
exec vernier run oven.yaml --journal oven.jsonl --seed 1 --budget 30
stdout '0 read past a limit'
stdout 'Best quality: [78]\d\.'
exec vernier report oven.jsonl -o oven.html
-- oven.py --
` + program + "-- oven.yaml --\n" + block("yaml")
	path := filepath.Join(t.TempDir(), "tutorial.txtar")
	if err := os.WriteFile(path, []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Files: []string{path}})
}
