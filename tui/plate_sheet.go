package tui

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/asktell"
	"github.com/vernier/vernier/tui/internal/format"
)

// plateSheet is a plate's cells, with what has been typed over them and is not yet recorded. It has the
// columns of the sheet that `vernier ask` writes.
type plateSheet struct {
	*sessions.Plate
	columns []string
	// The columns are the ID, any that are only shown, the knobs, the readings, and last the status.
	firstKnob, firstReading int
	// typed holds text by the row's ID and then by column.
	typed map[int]map[int]string
}

// follow takes the newest plate, and drops what was typed for rows that have gone.
func (s *plateSheet) follow(plate *sessions.Plate) {
	if s.Plate = plate; plate == nil {
		s.typed = nil
		return
	}
	def, before := plate.Definition, s.columns
	if s.columns = asktell.Sheet(def, nil).Columns; !slices.Equal(before, s.columns) {
		s.moveTyped(before)
	}
	s.firstReading = s.status() - len(def.MeasuredNames())
	s.firstKnob = s.firstReading - len(def.Problem.Space)
	maps.DeleteFunc(s.typed, func(id int, _ map[int]string) bool { return s.rowOf(id) < 0 })
}

// moveTyped keeps what was typed under its heading, when an amendment has changed the columns.
func (s *plateSheet) moveTyped(before []string) {
	for id, cells := range s.typed {
		s.typed[id] = map[int]string{}
		for column, text := range cells {
			if moved := slices.Index(s.columns, before[column]); moved >= 0 {
				s.typed[id][moved] = text
			}
		}
	}
}

func (s *plateSheet) status() int { return len(s.columns) - 1 }

func (s *plateSheet) rowOf(id int) int {
	return slices.IndexFunc(s.Rows, func(row sessions.PlateRow) bool { return row.ID == id })
}

// knob is nil unless the column is a knob's.
func (s *plateSheet) knob(column int) *engine.Variable {
	if column < s.firstKnob || column >= s.firstReading {
		return nil
	}
	return &s.Definition.Problem.Space[column-s.firstKnob]
}

func (s *plateSheet) unit(column int) string {
	if v := s.knob(column); v != nil {
		return v.Unit
	}
	return s.Definition.Problem.Units[s.columns[column]]
}

// settings are those that a row's answer gave, or else those asked.
func (s *plateSheet) settings(row int) engine.Point {
	if answer := s.Rows[row].Answer; answer != nil {
		return answer.Reported
	}
	return s.Rows[row].X
}

// recorded is a cell as the run has it.
func (s *plateSheet) recorded(row, column int) string {
	r := &s.Rows[row]
	switch i := column - s.firstKnob; {
	case column == 0:
		return strconv.Itoa(r.ID)
	case column < s.firstKnob:
		if cells := s.Definition.Problem.Rules.Candidates().Cells(r.X); cells != nil {
			return cells[column-1]
		}
	case s.knob(column) != nil && s.Definition.Problem.Space.Active(i, s.settings(row)):
		return s.knob(column).Text(s.settings(row)[i])
	case column < s.firstReading || r.Answer == nil:
	case column == s.status() && r.Answer.Failure != "":
		return "failed"
	case column != s.status():
		if y, read := r.Answer.Readings[s.columns[column]]; read {
			return engine.Text(y)
		}
	}
	return ""
}

func (s *plateSheet) cell(row, column int) (text string, typed bool) {
	if text, typed = s.typed[s.Rows[row].ID][column]; typed {
		return text, true
	}
	return s.recorded(row, column), false
}

// set types over a cell. Text that only repeats the record is dropped.
func (s *plateSheet) set(row, column int, text string) {
	id := s.Rows[row].ID
	if s.typed == nil {
		s.typed = map[int]map[int]string{}
	}
	if s.typed[id] == nil {
		s.typed[id] = map[int]string{}
	}
	if s.typed[id][column] = text; text == s.recorded(row, column) {
		delete(s.typed[id], column)
	}
	if len(s.typed[id]) == 0 {
		delete(s.typed, id)
	}
}

// number reads a cell, which may repeat its column's unit. As in a table, 41% is 41.
func (s *plateSheet) number(text string, column int) (float64, error) {
	x, err := textfile.ParseNumber(strings.TrimSpace(strings.TrimSuffix(text, cmp.Or(s.unit(column), "%"))))
	if errors.Is(err, textfile.ErrNotNumber) {
		err = fmt.Errorf("%s needs a number such as 12.5, not %.30q", s.columns[column], text)
	}
	return x, err
}

// read returns a row as it now stands or, with an error, the column at fault.
func (s *plateSheet) read(row int) (out objectives.Row, column int, err error) {
	out = objectives.Row{X: slices.Clone(s.settings(row)), Readings: map[string]float64{}}
	for column = s.firstKnob; column < s.status() && err == nil; column++ {
		text, typed := s.cell(row, column)
		switch text, v := textfile.Trim(text), s.knob(column); {
		case v == nil && text != "":
			out.Readings[s.columns[column]], err = s.number(text, column)
		case v == nil || !typed:
		case v.Labels != nil:
			out.X[column-s.firstKnob], err = v.Parse(text)
		default:
			out.X[column-s.firstKnob], err = s.number(text, column)
		}
	}
	if status, typed := s.cell(row, s.status()); typed {
		out.Failure = status
	} else if answer := s.Rows[row].Answer; answer != nil && s.Definition.Lacking(out.Readings, nil) != "" {
		out.Failure = answer.Failure // until it is given the readings that it lacked
	}
	return out, column - 1, err
}

// lacks names a reading that the run needs of a row, and that is not there.
func (s *plateSheet) lacks(row objectives.Row) string {
	for _, name := range s.Definition.Required() {
		if _, read := row.Readings[name]; !read && row.Failure == "" {
			return name
		}
	}
	return ""
}

// lacksAt is lacks for a row as it now stands.
func (s *plateSheet) lacksAt(row int) string {
	now, _, _ := s.read(row)
	return s.lacks(now)
}

// cellError is a fault in one cell.
type cellError struct {
	error
	row, column int
}

// results returns the rows that have been typed in, by ID. Those that lack a reading count only with gaps allowed.
func (s *plateSheet) results(allowGaps bool) (map[int]objectives.Result, *cellError) {
	results := map[int]objectives.Result{}
	for i, r := range s.Rows {
		if s.typed[r.ID] == nil {
			continue
		}
		row, column, err := s.read(i)
		if err == nil && s.lacks(row) != "" && (!allowGaps || len(row.Readings) == 0) {
			continue
		}
		if err == nil {
			results[r.ID], err = asktell.ResultOf(s.Definition, r.Move, row)
		}
		if err != nil {
			return nil, &cellError{fmt.Errorf("row %d: %w", r.ID, err), i, column}
		}
	}
	return results, nil
}

// paste types in cells that were copied from a spreadsheet: all of them, or none. A first line of names says which
// column is which, and a column of IDs which row. Without those, they go in from the given cell on.
func (s *plateSheet) paste(text string, atRow, atColumn int) (rows int, err error) {
	block := splitCells(text)
	if block == nil {
		return 0, errors.New("there was nothing to paste")
	}
	columns, named := s.pastedColumns(block, atColumn)
	if named {
		block = block[1:]
	}
	pasted := *s
	pasted.typed = map[int]map[int]string{}
	for id, cells := range s.typed {
		pasted.typed[id] = maps.Clone(cells)
	}
	for k, cells := range block {
		row := atRow + k
		if at := slices.Index(columns, 0); at >= 0 && at < len(cells) {
			id, _ := strconv.Atoi(cells[at])
			if row = s.rowOf(id); row < 0 {
				return 0, fmt.Errorf("the plate has no row with the id %.20q", cells[at])
			}
		} else if row >= len(s.Rows) {
			return 0, fmt.Errorf("that is %s, and the plate has %d from the cursor down", format.Count(len(block), "row"), len(s.Rows)-atRow)
		}
		if len(cells) > len(columns) {
			return 0, fmt.Errorf("that is %s, and the plate has %d from the cursor on: copy their names too", format.Count(len(cells), "column"), len(columns))
		}
		for i, cell := range cells {
			if err := pasted.pasteCell(row, columns[i], cell); err != nil {
				return 0, fmt.Errorf("row %d: %w", s.Rows[row].ID, err)
			}
		}
	}
	s.typed = pasted.typed
	return len(block), nil
}

// pasteCell passes over an empty cell, which a sheet that is partly filled in has for every reading still to come.
func (s *plateSheet) pasteCell(row, column int, text string) error {
	switch {
	case text == "" || column < s.firstKnob:
	case column >= s.firstReading && table.SaysFailed(text):
		s.set(row, s.status(), "failed")
	case column != s.status():
		s.set(row, column, text)
	case !table.SaysComplete(text):
		return fmt.Errorf("the status is %.30q: leave it empty, or write failed", text)
	}
	return nil
}

// pastedColumns says which column each cell of a pasted row is for, or -1. Named is true if the first row holds names.
func (s *plateSheet) pastedColumns(block [][]string, atColumn int) (columns []int, named bool) {
	for _, name := range block[0] {
		column := slices.Index(s.columns, name)
		if column < 0 {
			column = slices.IndexFunc(s.columns, func(own string) bool { return strings.EqualFold(own, name) })
		}
		columns, named = append(columns, column), named || column >= s.firstReading
	}
	if named {
		return columns, true
	}
	if id, _ := strconv.Atoi(block[0][0]); s.rowOf(id) >= 0 && len(block[0]) > max(s.firstReading, len(s.columns)-atColumn) {
		atColumn = 0 // whole rows of the sheet
	}
	for columns = nil; atColumn < len(s.columns); atColumn++ {
		columns = append(columns, atColumn)
	}
	return columns, false
}

// splitCells takes tabs between cells, as a spreadsheet copies them, or CSV with its header. An empty line is a row.
func splitCells(text string) (block [][]string) {
	text = strings.TrimRight(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
	if strings.TrimSpace(text) == "" {
		return nil
	}
	separator := '\t'
	if start := textfile.Trim(text); strings.HasPrefix(start, "id,") || strings.HasPrefix(start, "id;") {
		separator = rune(start[2])
	}
	for line := range strings.SplitSeq(text, "\n") {
		reader := csv.NewReader(strings.NewReader(line))
		reader.Comma, reader.LazyQuotes = separator, true
		cells, _ := reader.Read()
		for i := range cells {
			cells[i] = table.Unguard(textfile.Trim(cells[i]))
		}
		if cells == nil {
			cells = []string{""}
		}
		block = append(block, cells)
	}
	return block
}
