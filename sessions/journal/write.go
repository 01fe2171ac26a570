package journal

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"
)

// Writer appends to a journal, and holds its lock until Close. After one failure every call fails,
// so that no line follows a partial one.
type Writer struct {
	path string
	file *os.File
	lock *flock.Flock
	// repair is what must be cut or closed before the first new line.
	repair *ending
	err    error
}

// briefly is how long a run waits for the lock: the system may still be releasing a killed run's.
const briefly = 500 * time.Millisecond

// Create starts a journal, durably. It never touches an existing file.
func Create(path string, header Header) (*Writer, error) {
	exists := fmt.Errorf("the journal %s already exists: go on with `vernier resume`, or name another file", path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL|os.O_APPEND, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil, exists
	}
	if err != nil {
		return nil, fileError("create", path, err)
	}
	w := &Writer{path: path, file: file}
	if w.err = w.acquire(context.Background(), briefly); errors.Is(w.err, ErrInUse) || !w.empty() {
		w.Close()
		return nil, exists // a Join got there first
	}
	if err := w.begin(header); err != nil {
		w.Close()
		os.Remove(path)
		return nil, err
	}
	return w, nil
}

// begin writes the first line, durably.
func (w *Writer) begin(header Header) error {
	header.Format = Format
	w.write(header)
	// The file's name must outlive a power cut too. Not every system can sync a folder.
	if dir, err := os.Open(filepath.Dir(w.path)); err == nil {
		dir.Sync()
		dir.Close()
	}
	return w.Sync()
}

// Open locks a journal and hands it to a reader. The file is unchanged until the first Append,
// which cuts off the torn last line that the notice tells of.
func Open(path string, into Reader) (w *Writer, notice string, err error) {
	return Join(context.Background(), path, briefly, func() {}, nil, into)
}

func (w *Writer) acquire(caller context.Context, wait time.Duration) error {
	name := w.path
	if runtime.GOOS == "windows" {
		name += ".lock" // a lock on the journal itself would shut out readers there
	}
	w.lock = flock.New(name, flock.SetFlag(os.O_CREATE|os.O_RDWR))
	ctx, cancel := context.WithTimeout(caller, max(wait, briefly))
	defer cancel()
	locked, err := w.lock.TryLockContext(ctx, 20*time.Millisecond)
	switch {
	case locked:
		return nil
	case caller.Err() != nil:
		return caller.Err()
	case ctx.Err() != nil:
		return fmt.Errorf("the journal %s is %w: stop that run first, or look with `vernier show`", w.path, ErrInUse)
	}
	return fileError("lock", w.path, err)
}

// Append writes one line. It then outlives the process; after Sync, a power cut too.
func (w *Writer) Append(entry Entry) error {
	if end := w.repair; end != nil && w.err == nil {
		w.repair = nil
		w.fail(os.Truncate(w.path, end.Size))
		if end.open && w.err == nil {
			_, err := w.file.WriteString("\n")
			w.fail(err)
		}
	}
	w.write(entry)
	return w.err
}

func (w *Writer) write(value any) {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	if w.fail(encoder.Encode(value)); line.Len() >= maxLine {
		w.fail(fmt.Errorf("a line would be longer than %d MB, and could not be read back", maxLine>>20))
	}
	if w.err == nil {
		_, err := w.file.Write(line.Bytes())
		w.fail(err)
	}
}

// Sync makes all lines durable. It fails if the file has been deleted, since they are then lost.
func (w *Writer) Sync() error {
	if w.err == nil {
		w.fail(w.file.Sync())
	}
	if w.err == nil && deleted(w.file) {
		w.fail(errors.New("the file has been deleted"))
	}
	return w.err
}

// Close syncs the journal and releases it. It returns the first failure, if there was one.
func (w *Writer) Close() error {
	w.Sync()
	w.fail(w.file.Close())
	w.lock.Unlock()
	return w.err
}

func (w *Writer) fail(err error) {
	if err != nil && w.err == nil {
		w.err = fileError("write", w.path, err)
	}
}
