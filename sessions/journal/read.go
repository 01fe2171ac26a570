package journal

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"time"
	"unicode/utf8"
)

// maxLine bounds the memory that a file which is no journal can take.
const maxLine = 64 << 20

// Reader takes a journal's lines in order. Its errors are reported with the line's number.
type Reader interface {
	Header(Header) error
	Entry(Entry) error
}

// ErrReadAgain is how a Reader asks to be given the journal once more, from its Header.
var ErrReadAgain = errors.New("the journal must be read twice, so it cannot be a pipe")

// Read hands a journal to a reader. It takes no lock, so it works while a run holds the file.
// The notice tells of a torn last line, which is left out.
func Read(path string, into Reader) (notice string, err error) {
	file, err := os.Open(path)
	if err != nil {
		return "", fileError("read", path, err)
	}
	defer file.Close()
	end, err := scan(path, file, into)
	return end.notice, err
}

// Is reports whether a file begins as a journal does, of any format.
func Is(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	line, _ := bufio.NewReader(io.LimitReader(file, maxLine)).ReadBytes('\n')
	return formatOf(bytes.TrimPrefix(line, byteOrderMark)) > 0
}

var byteOrderMark = []byte("\ufeff")

// formatOf is 0 unless the line is a header.
func formatOf(line []byte) int {
	var version struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(line, &version) != nil {
		return 0
	}
	return version.Format
}

// ending describes where a journal's sound part stops.
type ending struct {
	mark
	// skipped counts the lines that a checkpoint stood in for.
	skipped int64
	// open is true if the last sound line lacks its newline.
	open   bool
	notice string
}

func scan(path string, file *os.File, into Reader) (ending, error) {
	for {
		end, err := scanOnce(path, file, into)
		if !errors.Is(err, ErrReadAgain) {
			return end, err
		}
		if _, cannot := file.Seek(0, io.SeekStart); cannot != nil {
			return end, err
		}
	}
}

func newScanner(file io.Reader) *bufio.Scanner {
	lines := bufio.NewScanner(file)
	lines.Buffer(make([]byte, 64<<10), maxLine)
	lines.Split(splitAfterNewline)
	return lines
}

func scanOnce(path string, file *os.File, into Reader) (ending, error) {
	lines := newScanner(file)
	checkpointer, mayRestore := into.(Checkpointer)
	var end ending
	var read mark
	var torn int64
	for lines.Scan() {
		raw := lines.Bytes()
		read.add(raw)
		line := bytes.TrimSpace(bytes.TrimPrefix(raw, byteOrderMark))
		var err error
		switch {
		case len(line) == 0:
			continue
		case end.Size == 0:
			err = readHeader(line, into)
		case torn > 0:
			return end, fmt.Errorf("%s:%d: %w", path, torn, errNotJSON)
		default:
			err = readEntry(line, into)
		}
		if errors.Is(err, errNotJSON) && isTorn(raw) {
			torn = read.Lines
			continue
		}
		if err != nil {
			return end, fmt.Errorf("%s:%d: %w", path, read.Lines, err)
		}
		end.mark, end.open = read, raw[len(raw)-1] != '\n'
		if mayRestore {
			mayRestore = false
			if m, ok := restoreCheckpoint(path, file, checkpointer); ok {
				read, end, lines = m, ending{mark: m, skipped: m.Lines}, newScanner(io.NewSectionReader(file, m.Size, math.MaxInt64-m.Size))
			}
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return end, fmt.Errorf("%s:%d: the line is longer than %d MB: is this a journal?", path, read.Lines+1, maxLine>>20)
	case err != nil:
		return end, fileError("read", path, err)
	case end.Size == 0:
		return end, fmt.Errorf("%s is empty: it holds no run", path)
	case torn > 0:
		end.notice = fmt.Sprintf("%s:%d: dropped the last line, which was only partly written", path, torn)
	}
	return end, nil
}

// isTorn reports whether a write that was cut short could have left this line: it is sound as far
// as it goes, and does not end as a whole one does. A power cut can leave zeros in place of the rest,
// and an editor can add a newline.
func isTorn(raw []byte) bool {
	written, _, zeros := bytes.Cut(bytes.TrimSpace(raw), []byte{0})
	err := json.NewDecoder(bytes.NewReader(written)).Decode(new(json.RawMessage))
	cutShort := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	whole := bytes.HasSuffix(raw, []byte("\n")) && bytes.HasSuffix(bytes.TrimSpace(raw), []byte("}"))
	return !whole && (cutShort || err == nil && zeros)
}

// splitAfterNewline yields lines with their newline, so that the lengths add up to an offset.
func splitAfterNewline(data []byte, atEOF bool) (int, []byte, error) {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return i + 1, data[:i+1], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

var (
	errNotJSON = errors.New("the line is damaged: repair it, or restore the journal from a copy")
	errNotUTF8 = errors.New("the line is not UTF-8: if an editor saved the journal in a code page, save it as UTF-8")
)

func readHeader(line []byte, into Reader) error {
	switch format := formatOf(line); {
	case bytes.IndexByte(line[:min(len(line), 4)], 0) >= 0 && bytes.IndexByte(line[:min(len(line), 8)], '{') >= 0:
		return errors.New("the journal was saved as UTF-16 or UTF-32: save it as UTF-8, or use the file that Vernier wrote")
	case format < 1 && bytes.Contains(line, []byte("}\r{")):
		return errors.New("the journal's lines end in CR alone: save it with LF or CRLF line ends")
	case format < 1 && string(line) == "{":
		return errors.New("this is not a journal, which has one whole JSON object on each line: give the file that `vernier run` wrote, not an export or a reformatted copy")
	case !utf8.Valid(line) && line[0] == '{':
		return errNotUTF8
	case format < 1 && bytes.HasPrefix(line, []byte(`{"format"`)):
		return errors.New("the journal's first line is damaged: it must be JSON, with a whole number as its format")
	case format < 1:
		return errors.New("this is not the first line of a Vernier journal: give the file that `vernier run` wrote")
	case format > Format:
		return fmt.Errorf("the journal has format %d and this release reads up to format %d: use a newer Vernier", format, Format)
	}
	var header Header
	if err := json.Unmarshal(line, &header); err != nil {
		return damaged(err)
	}
	return into.Header(header)
}

func readEntry(line []byte, into Reader) error {
	var entry Entry
	err := json.Unmarshal(line, &entry)
	if _, ok := errors.AsType[*json.SyntaxError](err); ok {
		return errNotJSON
	}
	if err != nil {
		return damaged(err)
	}
	if !utf8.Valid(line) {
		return errNotUTF8
	}
	return into.Entry(entry)
}

func damaged(err error) error {
	if wrong, ok := errors.AsType[*time.ParseError](err); ok {
		return fmt.Errorf("the line is damaged: the time %q must be written as 2026-01-05T09:00:00Z", wrong.Value)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return fmt.Errorf("the line is damaged: %q cannot be this %s", wrong.Field, wrong.Value)
	}
	return errNotJSON
}

// fileError names the file once.
func fileError(verb, path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot %s the journal %s: %w", verb, path, err)
}
