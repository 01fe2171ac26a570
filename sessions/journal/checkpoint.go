package journal

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
)

// A checkpoint is a reader's state after some lines of a journal, which it then need not read again. The file
// holds a mark, the state, and the checksum of both. It is never needed: one that does not fit is passed over.

// CheckpointLines is how many lines may follow a checkpoint before the next is due.
const CheckpointLines = 8000

// Checkpointer is a Reader whose state can be kept. It is given the Header first in any case.
type Checkpointer interface {
	Reader
	// Restore takes what Save wrote. After an error the reader is as it was.
	Restore(io.Reader) error
	// Save is nil if there is nothing worth keeping.
	Save() func(io.Writer) error
}

// CheckpointPath names a journal's checkpoint.
func CheckpointPath(journal string) string { return journal + ".checkpoint" }

// mark identifies the first lines of a journal.
type mark struct {
	Size, Lines int64
	Sum         uint32
}

func (m *mark) add(line []byte) {
	*m = mark{m.Size + int64(len(line)), m.Lines + 1, crc32.Update(m.Sum, castagnoli, line)}
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Program tells builds apart, which may make different things of a journal. It is worked out at once, since
// an upgrade may replace the file while a run goes on.
var Program = func() string {
	path, _ := os.Executable()
	info, err := os.Stat(path)
	if err != nil {
		return fmt.Sprintln("process", os.Getpid())
	}
	return fmt.Sprintln(info.Size(), info.ModTime().UnixNano())
}()

// Checkpoint reads a journal and renews its checkpoint. It is for the holder of the Writer, who may go on appending.
func Checkpoint(path string, into Checkpointer) error {
	file, err := os.Open(path)
	if err != nil {
		return fileError("read", path, err)
	}
	defer file.Close()
	end, err := scan(path, file, into)
	if err != nil {
		return err
	}
	return saveCheckpoint(path, file, end, into)
}

func saveCheckpoint(path string, journal *os.File, end ending, from Checkpointer) error {
	save := from.Save()
	if save == nil || end.open {
		return nil
	}
	info, err := journal.Stat()
	if err == nil {
		err = replaceFile(CheckpointPath(path), info.Mode().Perm(), func(file io.Writer) error {
			sum := crc32.New(castagnoli)
			w := bufio.NewWriter(io.MultiWriter(file, sum))
			w.WriteString(Program)
			binary.Write(w, binary.BigEndian, end.mark)
			return cmp.Or(save(w), w.Flush(), binary.Write(file, binary.BigEndian, sum.Sum32()))
		})
	}
	if err != nil {
		return fmt.Errorf("cannot write %s, so resuming will take longer: %w", CheckpointPath(path), cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}

// replaceFile leaves the old file in place until the new one is whole.
func replaceFile(path string, mode fs.FileMode, write func(io.Writer) error) error {
	draft := path + ".new"
	os.Remove(draft) // a kill may have left one
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	defer os.Remove(draft)
	if err := cmp.Or(write(file), file.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path)
}

// restoreCheckpoint gives a reader the state of a checkpoint that is whole, and that this program made of the
// very bytes with which the journal begins.
func restoreCheckpoint(path string, journal *os.File, into Checkpointer) (m mark, ok bool) {
	info, err := os.Stat(CheckpointPath(path))
	if err != nil || !info.Mode().IsRegular() {
		return m, false
	}
	file, err := os.Open(CheckpointPath(path))
	if err != nil {
		return m, false
	}
	defer file.Close()
	size := info.Size() - crc32.Size
	state, program := bufio.NewReader(io.NewSectionReader(file, 0, size)), make([]byte, len(Program))
	var sum uint32
	_, err = io.ReadFull(state, program)
	err = cmp.Or(err, binary.Read(state, binary.BigEndian, &m), binary.Read(io.NewSectionReader(file, size, crc32.Size), binary.BigEndian, &sum))
	fits := err == nil && bytes.Equal(program, []byte(Program)) && beginsWith(file, size, sum) && beginsWith(journal, m.Size, m.Sum)
	return m, fits && into.Restore(state) == nil
}

// beginsWith reports whether a file's first so many bytes have a checksum.
func beginsWith(file *os.File, size int64, want uint32) bool {
	sum := crc32.New(castagnoli)
	n, err := io.CopyBuffer(sum, io.NewSectionReader(file, 0, size), make([]byte, 256<<10))
	return err == nil && n == size && sum.Sum32() == want
}
