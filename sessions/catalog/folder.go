// Package catalog keeps the runs of the user's state folder in order: it names new journals, lists them and
// finds the last. It never changes one.
package catalog

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"time"
)

const extension = ".jsonl"

// Folder is Vernier's in the user's state folder. It may not exist yet.
func Folder() (string, error) {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "vernier"), nil
	}
	if dir := os.Getenv("LocalAppData"); runtime.GOOS == "windows" && dir != "" {
		return filepath.Join(dir, "vernier"), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state", "vernier"), err
}

var unfitForFileName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// NewJournal names a new file in the Folder. The random part keeps apart runs that start in the same second.
func NewJournal(problem string) (string, error) {
	dir, err := Folder()
	if err != nil {
		return "", err
	}
	name := fmt.Sprintf("%s-%s-%06x%s", stem(problem), time.Now().Format("20060102-150405"), rand.N(1<<24), extension)
	return filepath.Join(dir, name), os.MkdirAll(dir, 0o700)
}

func stem(problem string) string {
	return fmt.Sprintf("%.40s", cmp.Or(strings.Trim(unfitForFileName.ReplaceAllString(problem, "-"), "-"), "run"))
}

var newJournalName = regexp.MustCompile(`^(.*)-\d{8}-\d{6}-[0-9a-f]{6}\.jsonl$`)

// namedForAnother reports whether NewJournal made a path for another problem.
func namedForAnother(path, problem string) bool {
	parts := newJournalName.FindStringSubmatch(filepath.Base(path))
	return parts != nil && parts[1] != stem(problem)
}

// journals lists the paths in the Folder that may be journals.
func journals() (paths []string, err error) {
	dir, err := Folder()
	if err != nil {
		return nil, fmt.Errorf("there is no state folder: %w", err)
	}
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("cannot list the runs: %w", err)
	}
	for _, entry := range entries {
		// To open a pipe would wait for ever.
		path := filepath.Join(dir, entry.Name())
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && filepath.Ext(path) == extension {
			paths = append(paths, path)
		}
	}
	return paths, nil
}
