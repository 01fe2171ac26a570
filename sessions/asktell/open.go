package asktell

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Config describes a run to start or to go on with. Zero values keep what the journal says, so the
// same configuration may be given again and again.
type Config struct {
	// Journal is created if it is missing. If it is empty, the run is kept in memory only.
	Journal string
	// Definition is needed to start a run. Later it must be nil or the same problem.
	Definition *objectives.Definition
	Method     string
	Settings   engine.Settings
	Budget     int
	// Count is how many questions may be open at once. 0 keeps what the journal says, unless WholePlate
	// asks for the problem's plate, or for one question if it has none.
	Count      int
	WholePlate bool
	// Seed starts a run. If it is ExplicitSeed, a journal with another one is refused.
	Seed         uint64
	ExplicitSeed bool
	// Wait bounds the wait for the journal's lock. Remind, unless nil, is called if that takes long.
	Wait   time.Duration
	Remind func()
	// Whole has a long run hold all its measurements, so that any answer can be corrected.
	Whole bool
}

// Open starts a run or goes on with one, and holds its journal until Close.
func Open(ctx context.Context, config Config) (*Run, error) {
	if config.Definition != nil {
		config.Definition = sessions.WarmStart(config.Definition)
	}
	header, err := config.header()
	if err != nil {
		return nil, err
	}
	loader := &record.Loader{Path: config.Journal, Whole: config.Whole}
	var writer *journal.Writer
	var notice string
	if config.Journal == "" {
		err = loader.Header(*header)
	} else {
		stop := config.remindLater()
		defer stop()
		writer, notice, err = journal.Join(ctx, config.Journal, config.Wait, stop, header, loader)
	}
	if err != nil {
		return nil, err
	}
	run, err := config.open(loader.Finish(notice), writer)
	if err != nil && writer != nil {
		writer.Close()
	}
	return run, err
}

func (c Config) remindLater() (stop func()) {
	const long = 2 * time.Second
	if c.Remind == nil {
		return func() {}
	}
	timer := time.AfterFunc(long, c.Remind)
	return func() { timer.Stop() }
}

// header is the first line of the run to start, or nil if there is a journal to go on with.
func (c Config) header() (*journal.Header, error) {
	if info, err := os.Stat(c.Journal); err == nil && info.Size() > 0 || c.Definition == nil && c.Journal != "" {
		return nil, nil
	}
	if c.Definition == nil {
		return nil, errors.New("a run needs a problem, or a journal to go on with")
	}
	if err := errors.Join(sessions.Obstacles(c.Definition, true)...); err != nil {
		return nil, err
	}
	c.settleCount(c.Definition)
	if err := sessions.CheckParallel(c.Definition, c.Count, true); err != nil {
		return nil, err
	}
	header, _, err := sessions.Config{Definition: c.Definition, Method: c.Method, Settings: c.Settings, Budget: c.Budget, Seed: c.Seed, Parallel: c.batch()}.Header()
	if err == nil {
		header.Problem, err = problemfile.Marshal(c.Definition)
	}
	return &header, err
}

func (c *Config) settleCount(def *objectives.Definition) {
	if c.WholePlate {
		c.Count = max(def.Evaluator.Plate, 1)
	}
}

// batch is the Count as a journal's header holds it.
func (c Config) batch() int {
	if c.Count > 1 {
		return c.Count
	}
	return 0
}

// open checks the request against the record, and carries it out.
func (c Config) open(r *record.Record, writer *journal.Writer) (*Run, error) {
	c.settleCount(r.Definition)
	if err := c.matches(r); err != nil {
		return nil, err
	}
	rows, err := c.missingRows(r)
	if err != nil {
		return nil, err
	}
	caller, err := sessions.OpenForCaller(r, writer, c.amendments(r), rows)
	if err != nil {
		return nil, err
	}
	run := &Run{run: caller, record: r, Count: c.Count}
	if len(rows) == 0 { // else the notices told of the rows that were lacking
		run.notices = r.Notices
	}
	if r.Last == nil && c.Definition != nil {
		run.notices = slices.Concat(run.notices, c.Definition.Notices, c.Definition.Remarks, caller.Notices())
	}
	return run, nil
}

func (c Config) matches(r *record.Record) error {
	switch {
	case c.Definition != nil && !sameProblem(c.Definition, r):
		return fmt.Errorf("the journal %s holds a different problem: leave the problem out to go on with the recorded one, change that with `vernier amend`, or name a new journal", c.Journal)
	case c.ExplicitSeed && c.Seed != r.Header.Seed:
		return fmt.Errorf("the journal %s has seed %d, not %d: leave the seed out, or name a new journal", c.Journal, r.Header.Seed, c.Seed)
	case r.Approval:
		return fmt.Errorf("each step of the run in %s needs approval: resume it in a terminal, and turn approval off first", c.Journal)
	case c.Budget != 0:
		return sessions.CheckBudget(c.Budget, r.Evaluations+len(r.Open()))
	}
	return nil
}

// sameProblem leaves aside the name, which may only be that of a file. A built-in problem goes by
// its own name, since the rest may depend on the seed.
func sameProblem(def *objectives.Definition, r *record.Record) bool {
	if def.Truth != nil {
		return def.Truth.Name == r.Header.Builtin
	}
	renamed := *def
	renamed.Problem.Name = r.Definition.Problem.Name
	if (def.Problem.Start == nil && r.Imported > 0 || r.Amendment != nil) && len(def.Problem.Space) == r.Task.Dim() {
		renamed.Problem.Start = r.Definition.Problem.Start // a row may have given it, and an amendment keeps the run's
	}
	given, err := problemfile.Marshal(&renamed)
	stored, storedErr := problemfile.Marshal(r.Definition)
	return cmp.Or(err, storedErr) == nil && bytes.Equal(given, stored)
}

// missingRows returns those of the definition's rows that the record still lacks. It fails unless they
// are the rows that the run began with.
func (c Config) missingRows(r *record.Record) ([]objectives.Row, error) {
	if c.Definition == nil || len(c.Definition.Imported) == 0 {
		return nil, nil
	}
	rows := c.Definition.Imported
	same := func(m record.Measurement, row objectives.Row) bool {
		return slices.Equal(m.X, row.X) && (m.Original != nil || maps.Equal(m.Readings, row.Readings))
	}
	held := min(r.Imported, len(rows))
	if r.Amendment != nil {
		return nil, nil // the rows have been restated since
	}
	if len(rows) != r.Header.Imported || !slices.EqualFunc(r.Measurements[:held], rows[:held], same) {
		return nil, fmt.Errorf("the run in %s began with other data: leave the data out to go on, and bring more with `vernier add`", r.Path)
	}
	if len(r.Feedback) > r.Imported || r.Last != nil {
		return nil, nil
	}
	return rows[held:], nil
}

// amendments is the part of the request that is not in force already.
func (c Config) amendments(r *record.Record) sessions.Amendments {
	change := sessions.Amendments{Budget: c.Budget, Settings: maps.Clone(c.Settings)}
	if len(r.Open()) < c.Count {
		change.Parallel = c.Count
	}
	if c.Method != "" && c.Method != r.Method && c.Method != r.Chosen {
		change.Method = c.Method
		return change
	}
	maps.DeleteFunc(change.Settings, func(key, value string) bool {
		old, ok := r.Settings[key]
		return ok && old == value
	})
	return change
}

// appendTo holds a journal, and writes as the operator's the entries that decide returns for its record.
func appendTo(ctx context.Context, loader *record.Loader, wait time.Duration, decide func(*record.Record) ([]journal.Entry, error)) (err error) {
	writer, notice, err := journal.Join(ctx, loader.Path, wait, func() {}, nil, loader)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, writer.Close()) }()
	entries, err := decide(loader.Finish(notice))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		entry.Who, entry.Time = journal.Operator, time.Now()
		if err := writer.Append(entry); err != nil {
			return err
		}
	}
	return nil
}
