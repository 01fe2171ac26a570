package record

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/vernier/vernier/engine"
)

const (
	// residentValues is how many settings and readings a review holds before it archives any. Each takes
	// some 80 bytes in a record.
	residentValues = 1_000_000
	// modelValues bounds the matrices of a review's models, one for each reading, once it archives.
	modelValues = 8_000_000
	// openingTrials are never archived: a method begins by repeating the start, and has no model without that.
	openingTrials = 10
)

// archive keeps a review of a very long run small. The readings of older measurements go to a temporary
// file, but for the objectives', and the method is not told of them. A nil archive holds nothing.
type archive struct {
	file *os.File
	size int64
	// names are the file's columns. A row has those that were known when it was written; NaN is no reading.
	names   []string
	columns map[string]int
	// rows has a place for each measurement that has been considered, by its Index less one.
	rows []archivedRow
	// feedback and trial are the places in those lists that come next.
	feedback, trial int
	// err is the first failure to read the file back.
	err error
}

type archivedRow struct {
	offset int64
	width  int
	// untold is true if the method is not to be told of it, and inFile while its readings are in the file.
	untold, inFile bool
}

// newArchive returns nil if there is no temporary file to be had, and the review then takes what memory it needs.
func newArchive() *archive {
	file, err := temporaryFile()
	if err != nil {
		return nil
	}
	return &archive{file: file, columns: map[string]int{}}
}

func (a *archive) close() error {
	if a == nil {
		return nil
	}
	a.file.Close()
	os.Remove(a.file.Name())
	return a.err
}

func (a *archive) row(m *Measurement) archivedRow {
	if a == nil || m.Index > len(a.rows) {
		return archivedRow{}
	}
	return a.rows[m.Index-1]
}

// takeAllBut archives the measurements before the newest so many. It leaves the first few, and the best reading so far.
func (a *archive) takeAllBut(newest int, r *Record) {
	for len(a.rows) < len(r.Measurements)-newest {
		f := &r.Feedback[a.feedback]
		a.feedback++
		if f.Rejected != nil {
			continue
		}
		if f.Void {
			a.trial++
			continue
		}
		m, t := &r.Measurements[len(a.rows)], &Trial{Move: &Move{}}
		isStart := !m.Imported && a.trial < openingTrials
		if !m.Imported {
			t = &r.Trials[a.trial]
			a.trial++
		}
		isBest := m.Objective == r.Measurements[len(r.Measurements)-1].BestReading && (m.Index == 1 || m.BestReading != r.Measurements[m.Index-2].BestReading)
		row := archivedRow{}
		if !isStart && !isBest {
			row = a.write(m.Readings)
		}
		a.rows = append(a.rows, row)
		if row.inFile {
			m.Readings = objectivesIn(&r.Task, m.Readings)
			t.Readings, t.U, t.Asked = m.Readings, nil, nil
			withhold(f)
		}
	}
}

func objectivesIn(task *engine.Task, readings map[string]float64) map[string]float64 {
	kept := map[string]float64{}
	for _, o := range task.Objectives() {
		if y, read := readings[o.Name]; read {
			kept[o.Name] = y
		}
	}
	return kept
}

// withhold excludes an observation from the model. It keeps only what a trial is judged by: the value and the
// worst excess.
func withhold(f *Feedback) {
	worst := 0.0
	if Crossed(f.Observation.G) {
		worst = 1
	} else if !within(f.Observation.G) {
		worst = math.NaN()
	}
	*f = Feedback{Observation: engine.Observation{Y: f.Observation.Y, G: []float64{worst}}, Excluded: true}
}

// write returns an empty row if the disk is full, so that the readings stay where they are.
func (a *archive) write(readings map[string]float64) archivedRow {
	values := slices.Repeat([]float64{math.NaN()}, len(a.names))
	for name, y := range readings {
		column, known := a.columns[name]
		if !known {
			column = len(a.names)
			a.columns[name], a.names, values = column, append(a.names, name), append(values, 0)
		}
		values[column] = y
	}
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	if _, err := a.file.WriteAt(data, a.size); err != nil {
		return archivedRow{}
	}
	row := archivedRow{offset: a.size, width: len(values), untold: true, inFile: true}
	a.size += int64(len(data))
	return row
}

// read returns so many of a row's values, from a column on.
func (a *archive) read(row archivedRow, column, count int) []float64 {
	data, values := make([]byte, 8*count), make([]float64, count)
	if _, err := a.file.ReadAt(data, row.offset+8*int64(column)); err != nil {
		a.err = cmp.Or(a.err, fmt.Errorf("cannot read back a temporary file: %w", errors.Unwrap(err)))
	}
	binary.Decode(data, binary.LittleEndian, values)
	return values
}

// readings returns all of a measurement's, wherever they are.
func (a *archive) readings(m *Measurement) map[string]float64 {
	row := a.row(m)
	if !row.inFile {
		return m.Readings
	}
	readings := make(map[string]float64, row.width)
	for column, y := range a.read(row, 0, row.width) {
		if !math.IsNaN(y) {
			readings[a.names[column]] = y
		}
	}
	return readings
}

func (a *archive) reading(m *Measurement, name string) (y float64, read bool) {
	y, read = m.Readings[name]
	row := a.row(m)
	if read || !row.inFile {
		return y, read
	}
	column, known := a.columns[name]
	if !known || column >= row.width {
		return 0, false
	}
	y = a.read(row, column, 1)[0]
	if math.IsNaN(y) {
		return 0, false
	}
	return y, true
}

// restore brings a measurement's readings back for good, so that they can be corrected.
func (a *archive) restore(m *Measurement) {
	if a.row(m).inFile {
		m.Readings = a.readings(m)
		a.rows[m.Index-1].inFile = false
	}
}

// rejudge calls the function rejudge with the measurement's readings, which it fetches from the file if need be.
func (a *archive) rejudge(task *engine.Task, m *Measurement, f *Feedback, best float64) float64 {
	resident := m.Readings
	m.Readings = a.readings(m)
	best = rejudge(task, m, f, best)
	m.Readings = resident
	if a.row(m).untold {
		withhold(f)
	}
	return best
}

// finish drops the trials and imported rows that have lost their points, and returns how many measurements
// are untold. The record takes no entry afterwards.
func (a *archive) finish(r *Results) (untold int) {
	if a == nil {
		return 0
	}
	r.Trials = slices.DeleteFunc(r.Trials, func(t Trial) bool { return !t.Void() && a.row(&r.Measurements[t.Index-1]).untold })
	r.imports = slices.DeleteFunc(r.imports, func(at place) bool { return a.row(&r.Measurements[at.measurement]).untold })
	for _, row := range a.rows {
		if row.untold {
			untold++
		}
	}
	return untold
}
