package journal

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
)

// A pipe takes writes and refuses fsync, so the refusal shows that the system was asked for one.
func TestTheSystemIsAskedToMakeLinesDurable(t *testing.T) {
	for name, call := range map[string]func(*Writer) error{
		"Sync":       (*Writer).Sync,
		"Close":      (*Writer).Close,
		"the header": func(w *Writer) error { return w.begin(Header{}) },
	} {
		out, in, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer out.Close()
		defer in.Close()
		path := filepath.Join(t.TempDir(), "run.jsonl")
		w := &Writer{path: path, file: in, lock: flock.New(path)}
		if err := w.Append(Entry{Kind: Move}); err != nil {
			t.Fatal(err)
		}
		if err := call(w); err == nil || !strings.Contains(err.Error(), syscall.EINVAL.Error()) {
			t.Errorf("%s did not fsync: %v", name, err)
		}
	}
}
