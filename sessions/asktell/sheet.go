package asktell

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
)

// A sheet is a batch of questions as a table, to be filled in and handed back.

// idColumn is the name of a sheet's first column, which no name of the problem's may take.
func idColumn(def *objectives.Definition) string {
	name, taken := "id", slices.Concat(def.Problem.Space.Names(), def.ReadingNames(), shownColumns(def))
	for slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
		name = "question_" + name
	}
	return name
}

// shownColumns names what the candidates' table says beside the knobs.
func shownColumns(def *objectives.Definition) []string {
	if c := def.Problem.Rules.Candidates(); c != nil {
		return c.Columns
	}
	return nil
}

// Sheet lays out questions, with a column to fill in for each reading and for a status.
func Sheet(def *objectives.Definition, questions []Question) table.Form {
	space := def.Problem.Space
	form := table.Form{Columns: slices.Concat([]string{idColumn(def)}, shownColumns(def), space.Names(), def.MeasuredNames())}
	status := "status"
	for slices.ContainsFunc(form.Columns, func(other string) bool { return strings.EqualFold(other, status) }) {
		status += "_"
	}
	form.Columns = append(form.Columns, status)
	for _, q := range questions {
		row, settings := []any{int64(q.ID)}, space.Values(q.X)
		cells := def.Problem.Rules.Candidates().Cells(q.X)
		for k := range shownColumns(def) {
			if row = append(row, nil); cells != nil {
				row[1+k] = cells[k]
			}
		}
		for _, name := range space.Names() {
			row = append(row, settings[name])
		}
		form.Rows = append(form.Rows, row)
	}
	return form
}

// Answer is what a sheet says of one question.
type Answer struct {
	ID int
	Reply
}

// readRows returns a sheet's rows, and the index of its column of IDs. A row that cannot be used is an
// error, since its author can put it right.
func readRows(t *table.Table, def *objectives.Definition) (rows []objectives.Row, ids int, err error) {
	t.Drop(shownColumns(def)) // or one might be taken for a status
	ids = slices.IndexFunc(t.Columns, func(name string) bool { return strings.EqualFold(name, idColumn(def)) })
	if ids < 0 {
		return nil, 0, fmt.Errorf("%s has no column %s: hand back the table that `vernier ask` wrote, or bring other results with `vernier add`", t.Path, idColumn(def))
	}
	t.OwnStatus = true
	read := *def
	read.Imported, read.Notices = nil, nil
	read.Ready = nil // a row that is not ready is an answer too, and the run judges it
	if err := t.AddTo(&read); err != nil {
		return nil, 0, err
	}
	if len(read.Imported) != len(t.Rows) {
		return nil, 0, fmt.Errorf("not every row can be used, so nothing was recorded:\n%s", strings.Join(read.Notices, "\n"))
	}
	return read.Imported, ids, nil
}

func readID(cells []string, column int, source string) (int, error) {
	cell := ""
	if column < len(cells) {
		cell = strings.TrimSpace(cells[column])
	}
	id, err := textfile.ParseNumber(cell)
	if err != nil || id != math.Trunc(id) || id < 1 || id > math.MaxInt32 {
		return 0, fmt.Errorf("%s: the id is %.30q: give the number of the question, or bring other results with `vernier add`", source, cell)
	}
	return int(id), nil
}

// ReadQuestions returns the questions in a sheet, answered or not.
func ReadQuestions(t *table.Table, def *objectives.Definition) (questions []Question, err error) {
	rows, ids, err := readRows(t, def)
	for i, row := range rows {
		id, err := readID(t.Rows[i].Cells, ids, row.Source)
		if err != nil {
			return nil, err
		}
		questions = append(questions, Question{id, row.X})
	}
	return questions, err
}

// ReadSheet returns the answers in a sheet. A row with neither a reading nor a status is passed over.
func ReadSheet(t *table.Table, def *objectives.Definition) (answers []Answer, err error) {
	rows, ids, err := readRows(t, def)
	for i, row := range rows {
		maps.DeleteFunc(row.Readings, func(name string, _ float64) bool { return def.Problem.Derived.Find(name) != nil })
		unread := "no reading of " + def.Lacking(row.Readings, nil)
		if len(row.Readings) == 0 && row.Failure == unread {
			continue
		}
		id, err := readID(t.Rows[i].Cells, ids, row.Source)
		if err != nil {
			return nil, err
		}
		if row.Failure == unread {
			row.Failure = "" // it is for the author to say that it failed
		}
		answers = append(answers, Answer{id, Reply{Failure: row.Failure, row: &row}})
	}
	return answers, err
}

// sheetDigits is the relative error of a setting that a spreadsheet has saved as it showed it.
const sheetDigits = 1e-6

// text writes a sheet's row as an evaluator's reply. It names a setting only if that was changed.
func (a Reply) text(def *objectives.Definition, sent engine.Point) string {
	if a.row == nil {
		return a.Text
	}
	fields := map[string]any{}
	for name, y := range a.row.Readings {
		fields[name] = y
	}
	for i, x := range a.row.X {
		v := &def.Problem.Space[i]
		if def.Problem.Space.Active(i, a.row.X) && math.Abs(x-sent[i]) > sheetDigits*max(math.Abs(sent[i]), math.SmallestNonzeroFloat64) {
			fields[v.Name] = v.Value(x)
		}
	}
	text, _ := json.Marshal(fields)
	return string(text)
}
