package catalog

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/vernier/vernier/sessions/journal"
)

// A row is kept in a file of its own, since reading a journal takes far longer. Any of them may be deleted,
// and one that cannot be written or read is worked out again.
const cacheFolder = ".rows"

type cached struct {
	// Stamp changes whenever the journal does. The row holds for any Program, but its JSON for that one alone.
	Stamp, Program string
	Run            Run
}

func cachePath(journal string) string {
	return filepath.Join(filepath.Dir(journal), cacheFolder, filepath.Base(journal)+".json")
}

func stampOf(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	return fmt.Sprintln(info.Size(), info.ModTime().UnixNano())
}

func recall(path, stamp string) (Run, bool) {
	var c cached
	text, err := os.ReadFile(cachePath(path))
	ok := err == nil && json.Unmarshal(text, &c) == nil && c.Stamp == stamp && c.Run.Journal == path
	if c.Program != journal.Program {
		c.Run.JSON = nil
	}
	return c.Run, ok
}

func keep(run Run, stamp string) {
	path := cachePath(run.Journal)
	if text, err := json.Marshal(cached{stamp, journal.Program, run}); err == nil && os.MkdirAll(filepath.Dir(path), 0o700) == nil {
		_ = os.WriteFile(path, text, 0o600)
	}
}
