package journal

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"time"
)

// Join is Open for callers who take turns: it waits for the lock until the wait is over or ctx
// ends, and then calls waited. Given a header, it first starts the journal if the file is missing or empty. That is
// decided under the lock, so of several callers who start it at once, exactly one does.
func Join(ctx context.Context, path string, wait time.Duration, waited func(), header *Header, into Reader) (w *Writer, notice string, err error) {
	flags := os.O_RDWR | os.O_APPEND
	if header != nil {
		flags |= os.O_CREATE
	}
	file, err := os.OpenFile(path, flags, 0o666)
	if err != nil {
		return nil, "", fileError("open", path, err)
	}
	w = &Writer{path: path, file: file, repair: &ending{}}
	w.err = w.acquire(ctx, wait)
	if waited(); w.err == nil && header != nil && w.empty() {
		if w.begin(*header) != nil {
			os.Truncate(path, 0) // half a header would shut out the next caller
		}
		_, err = file.Seek(0, io.SeekStart)
		w.fail(err)
	}
	if w.err == nil {
		*w.repair, w.err = scan(path, file, into)
	}
	if w.err != nil {
		return nil, "", w.Close()
	}
	notice = w.repair.notice
	if from, ok := into.(Checkpointer); ok && w.repair.Lines-w.repair.skipped >= CheckpointLines {
		if err := saveCheckpoint(path, file, *w.repair, from); err != nil {
			notice = strings.TrimPrefix(notice+"; "+err.Error(), "; ")
		}
	}
	return w, notice, nil
}

// ErrInUse says that another process kept the journal's lock for the whole wait.
var ErrInUse = errors.New("in use by another run")

func (w *Writer) empty() bool {
	info, err := w.file.Stat()
	return err == nil && info.Size() == 0
}
