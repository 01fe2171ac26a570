package record

import (
	"cmp"
	"encoding/gob"
	"errors"
	"io"
	"reflect"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// A constant's value may be any JSON.
func init() {
	gob.Register(map[string]any{})
	gob.Register([]any{})
}

// state lists what a checkpoint holds beside the rows, the Amendment and the Constraints: all that does not follow from the
// problem alone. A test fails if a field of Record is left out.
func (r *Record) state() []any {
	task, pairs, progress := &r.Task, &r.Pairs, &r.Progress
	return []any{
		&r.Header.Confirm, &r.Logbook, &r.Best, &r.BestCurrent, &r.Warnings, &r.Misreport, &r.misreported, &r.Lengths, &r.Stray,
		&task.Box, &task.Limits, &task.Start, &task.Budget, &task.Parallel, &task.NextContext, &task.Coupling, &task.Past,
		&r.Amendments, &r.From, &r.Aim, &r.Pick, &r.Method, &r.Chosen, &r.Settings, &r.Approval, &r.Announced, &r.Procedures, &r.Revision, &r.Ranges,
		&r.Last, &r.Pending, &r.questions, &r.batch, &r.Plate, &r.Standing, &r.Position, &r.Displaced, &r.Unread,
		&r.Repeats, &r.Onward, &r.Lines, &r.lastButOne, &r.stood,
		&r.Counts, &r.Gaps, &r.ImportsAside, &r.Suspects, &r.Marks, &r.RestartedAt, &r.readbacks.offsets, &r.readbacks.reported,
		&r.crossings, &r.voidViolations, &r.stale,
		&pairs.Best, &pairs.Start, &pairs.Last, &pairs.Asked, &pairs.Refused, &pairs.order, &pairs.round, &pairs.atBest, &pairs.atStart, &pairs.over,
		&r.Failures, &r.Refusals, &r.Halt, &r.failed, &r.void, &r.Outage, &r.Interrupted, &r.voids, &r.Paused, &r.oneStep,
		&r.Stopping, &r.Lifted, &progress.gainedAt, &progress.first, &progress.best, &progress.started, &progress.restsOn,
		&progress.reached, &progress.elapsed, &progress.latest,
	}
}

// Save implements journal.Checkpointer. Only a thinned record is worth it.
func (l *Loader) Save() func(io.Writer) error {
	if l.Record.Dropped == 0 || l.Wanted != 0 {
		return nil
	}
	return l.Record.save
}

// Restore implements journal.Checkpointer.
func (l *Loader) Restore(from io.Reader) error {
	if l.EveryEntry || l.Whole || l.wholeUntil > 0 {
		return errNoCheckpoint
	}
	r := New(l.Path, l.Record.Header, l.Record.Definition)
	if err := r.restore(from); err != nil {
		return err
	}
	if l.Wanted != 0 && l.Wanted <= r.Count() && Find(r.Measurements, l.Wanted) == nil {
		return errNoCheckpoint
	}
	r.loading, r.thinning, l.Record = true, l.Record.thinning, r
	return nil
}

var errNoCheckpoint = errors.New("the reader needs more than a checkpoint holds")

func (r *Record) save(to io.Writer) (err error) {
	rows := rowWriter{encoder: gob.NewEncoder(to)}
	put := func(value any) { err = cmp.Or(err, rows.encoder.Encode(value)) }
	if put(r.Amendment != nil); r.Amendment != nil {
		put(r.Amendment)
	}
	put(r.Problem.Constraints)
	for _, field := range r.state() {
		isSet := !reflect.ValueOf(field).Elem().IsZero() // gob takes no nil
		if put(isSet); isSet {
			put(field)
		}
	}
	put(len(r.Feedback))
	for at := range r.rows {
		err = cmp.Or(err, rows.write(at))
	}
	return err
}

// restore turns a new record into the one that was saved.
func (r *Record) restore(from io.Reader) (err error) {
	rows := rowReader{decoder: gob.NewDecoder(from)}
	get := func(value any) { err = cmp.Or(err, rows.decoder.Decode(value)) }
	var amended bool
	if get(&amended); amended {
		var a journal.Amendment
		get(&a)
		def, wrong := ParseAmendment(&a)
		if err = cmp.Or(err, wrong); err != nil {
			return err
		}
		r.Setup, r.readbacks = newSetup(r.Header, def), newReadbacks(def)
		r.Amendment = &a
	}
	problem := *r.Problem
	r.Problem, problem.Constraints = &problem, nil
	get(&problem.Constraints)
	for _, field := range r.state() {
		var isSet bool
		reflect.ValueOf(field).Elem().SetZero()
		if get(&isSet); isSet {
			get(field)
		}
	}
	var count int
	for get(&count); count > 0 && err == nil; count-- {
		var at row
		if at, err = rows.read(); err == nil {
			r.appendRow(at)
		}
	}
	if r.Ranges != nil {
		r.Ranges = r.openRanges()
	}
	r.rejoin()
	return err
}

// rejoin makes one of the copies of each move and each line, since they are told apart by their pointers.
func (r *Record) rejoin() {
	moves, lines := map[int]*Move{}, map[int][]*engine.Line{}
	for number, line := range r.Lines {
		lines[number] = []*engine.Line{line}
	}
	joinLine := func(line *engine.Line) *engine.Line {
		for _, known := range lines[line.Number] { // a method that was built anew may use a number again
			if reflect.DeepEqual(known, line) {
				return known
			}
		}
		lines[line.Number] = append(lines[line.Number], line)
		return line
	}
	join := func(move *Move) *Move {
		if move == nil {
			return nil
		}
		if moves[move.ID] == nil && move.Line != nil {
			move.Line = joinLine(move.Line)
		}
		moves[move.ID] = cmp.Or(moves[move.ID], move)
		return moves[move.ID]
	}
	for at := range r.rows {
		if t := at.Trial; t != nil {
			t.Move = join(t.Move)
			at.Feedback.Observation.Line = t.Line
		}
	}
	for id, move := range r.Pending {
		r.Pending[id] = join(move)
	}
	for i, move := range r.Plate.Moves {
		r.Plate.Moves[i] = join(move)
	}
	r.Last, r.lastButOne, r.Interrupted, r.misreported = join(r.Last), join(r.lastButOne), join(r.Interrupted), join(r.misreported)
}

// storedRow is a row in a file, without what its parts share with each other and with the row before.
type storedRow struct {
	Row        row
	SameLimits bool
}

type rowWriter struct {
	encoder *gob.Encoder
	limits  []engine.Limit
}

func (w *rowWriter) write(at row) error {
	var stored storedRow
	if at.Feedback != nil {
		at.Feedback = new(*at.Feedback)
		at.Feedback.Observation.Line = nil
	}
	if at.Measurement != nil {
		m := *at.Measurement
		if stored.SameLimits = len(m.Limits) > 0 && len(w.limits) > 0 && &m.Limits[0] == &w.limits[0]; stored.SameLimits {
			m.Limits = nil
		} else {
			w.limits = m.Limits
		}
		if at.Measurement = &m; at.Trial != nil {
			at.Trial = new(*at.Trial)
			at.Trial.Readings, at.Feedback.Observation.Readings, at.Feedback.Observation.ExpectedLimits = nil, nil, nil
		}
	}
	stored.Row = at
	return w.encoder.Encode(&stored)
}

type rowReader struct {
	decoder *gob.Decoder
	limits  []engine.Limit
}

func (r *rowReader) read() (row, error) {
	var stored storedRow
	err := r.decoder.Decode(&stored)
	at := stored.Row
	if m := at.Measurement; m != nil {
		if stored.SameLimits {
			m.Limits = r.limits
		}
		if r.limits = m.Limits; at.Trial != nil {
			o := &at.Feedback.Observation
			at.Trial.Readings, o.Readings, o.ExpectedLimits = m.Readings, m.Readings, at.Trial.ExpectedLimits
		}
	}
	return at, err
}
