package record

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
)

// spool keeps the measurements that a record drops in a temporary file, for a reader who wants them all. A nil
// spool keeps none.
type spool struct {
	file   *os.File
	buffer *bufio.Writer
	rows   rowWriter
	// count is the number in the file, where they stand in order, and last the Index of the newest.
	count, last int
	// late holds the few that were dropped after later ones.
	late []Measurement
	// changes are still to be made to those in the file, each to the first so many.
	changes []spoolChange
	err     error
}

type spoolChange struct {
	count int
	make  func(*Measurement)
}

func (s *spool) add(dropped []Measurement) {
	if s == nil || s.err != nil {
		return
	}
	if s.file == nil {
		if s.file, s.err = temporaryFile(); s.err != nil {
			return
		}
		s.buffer = bufio.NewWriter(s.file)
		s.rows.encoder = gob.NewEncoder(s.buffer)
	}
	for _, m := range dropped {
		if m.Index < s.last {
			s.late = append(s.late, m)
			continue
		}
		s.count, s.last, s.err = s.count+1, m.Index, cmp.Or(s.err, s.rows.write(row{Measurement: &m}))
	}
	s.err = cmp.Or(s.err, s.buffer.Flush())
}

// change applies to every measurement dropped so far.
func (s *spool) change(make func(*Measurement)) {
	if s == nil {
		return
	}
	s.changes = append(s.changes, spoolChange{s.count, make})
	for i := range s.late {
		make(&s.late[i])
	}
}

// merge yields the spool's measurements and those that the record holds, in order. A change leaves the BestReading
// of the former out of date, so they then take that of the last one held.
func (s *spool) merge(held []Measurement, yield func(*Measurement) bool) {
	late, best := s.late, math.NaN()
	slices.SortFunc(late, func(a, b Measurement) int { return a.Index - b.Index })
	var rows rowReader
	if s.count > 0 {
		rows.decoder = gob.NewDecoder(bufio.NewReader(io.NewSectionReader(s.file, 0, math.MaxInt64)))
	}
	for index, read := 1, 0; len(held) > 0; index++ { // the newest is always held
		var m *Measurement
		switch {
		case held[0].Index == index:
			m, held, best = &held[0], held[1:], held[0].BestReading
		case len(late) > 0 && late[0].Index == index:
			m, late = &late[0], late[1:]
		default:
			if m, read = s.next(&rows, read), read+1; m == nil {
				return
			}
		}
		if s.changes != nil {
			m.BestReading = best
		}
		if !yield(m) {
			return
		}
	}
}

// next returns the measurement in the file after so many, or nil if it cannot be read.
func (s *spool) next(rows *rowReader, read int) *Measurement {
	at, err := rows.read()
	if s.err = cmp.Or(s.err, err); err != nil {
		return nil
	}
	for _, c := range s.changes {
		if read < c.count {
			c.make(at.Measurement)
		}
	}
	return at.Measurement
}

// close returns the first failure to read the file back.
func (s *spool) close() error {
	if s.file != nil {
		s.file.Close()
		os.Remove(s.file.Name())
	}
	if s.err != nil {
		return fmt.Errorf("cannot read back a temporary file: %w", cmp.Or(errors.Unwrap(s.err), s.err))
	}
	return nil
}

func temporaryFile() (*os.File, error) {
	file, err := os.CreateTemp("", "vernier-")
	if err == nil {
		os.Remove(file.Name()) // Where an open file can be removed, a crash then leaves none.
	}
	return file, err
}
