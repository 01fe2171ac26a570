package sessions

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// DeskConfig describes a run to start or to go on with. Zero values keep what the journal says, so
// the same configuration may be given again and again.
type DeskConfig struct {
	// Journal is created if it is missing. If it is empty, the run is kept in memory only.
	Journal string
	// Definition is needed to start a run. Later it must be nil or the same problem.
	Definition *objectives.Definition
	Method     string
	Settings   engine.Settings
	Budget     int
	// Seed starts a run. If it is ExplicitSeed, a journal with another one is refused.
	Seed         uint64
	ExplicitSeed bool
	// Wait bounds the wait for the journal's lock.
	Wait time.Duration
}

// OpenDesk starts a run or goes on with one, and holds its journal until Close.
func OpenDesk(ctx context.Context, config DeskConfig) (*Desk, error) {
	if config.Definition != nil {
		config.Definition = WarmStart(config.Definition)
	}
	header, err := config.header()
	if err != nil {
		return nil, err
	}
	l := &loader{path: config.Journal}
	var writer *journal.Writer
	var notice string
	if config.Journal == "" {
		err = l.Header(*header)
	} else {
		writer, notice, err = journal.Join(ctx, config.Journal, config.Wait, header, l)
	}
	if err != nil {
		return nil, err
	}
	r := newRun(l.finish(notice), nil, false, 0)
	r.journal, r.atDesk = writer, true
	d := &Desk{run: r, failures: l.thread.failures}
	if err := d.prepare(config, l.thread); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// header is the first line of the run to start, or nil if there is a journal to go on with.
func (c DeskConfig) header() (*journal.Header, error) {
	if info, err := os.Stat(c.Journal); err == nil && info.Size() > 0 || c.Definition == nil && c.Journal != "" {
		return nil, nil
	}
	if c.Definition == nil {
		return nil, errors.New("a run needs a problem, or a journal to go on with")
	}
	unread := *c.Definition
	unread.Evaluator.Channels = nil // no machine is read, so the file itself must give ranges and start
	if err := errors.Join(obstacles(&unread, true)...); err != nil {
		return nil, err
	}
	header, _, err := Config{Definition: c.Definition, Method: c.Method, Settings: c.Settings, Budget: c.Budget, Seed: c.Seed}.header()
	if err == nil {
		header.Problem, err = problemfile.Marshal(c.Definition)
	}
	return &header, err
}

// prepare checks the request against the record, carries it out and puts the loop where it stood.
func (d *Desk) prepare(c DeskConfig, t thread) error {
	r := d.run
	if err := c.matches(r.record); err != nil {
		return err
	}
	rows, err := r.unimported(c.Definition)
	if err != nil {
		return err
	}
	entries, plan, err := c.difference(r.record).changes(r.record)
	if err == nil {
		err = r.equip(plan, caller{})
	}
	if err == nil && len(rows) > 0 {
		r.notices, err = nil, r.importRows(rows) // the notices told of the rows that were lacking
	}
	if err != nil {
		return err
	}
	for _, entry := range entries {
		if entry.Kind != journal.Action { // opening the journal is not news
			entry.Who = operator
			t.follow(entry)
			r.write(entry)
		}
	}
	r.pickUp()
	r.takeUp(t)
	d.heard, d.notices = r.serial, r.notices
	if r.last == nil && c.Definition != nil {
		d.notices = append(append(d.notices, c.Definition.Notices...), MethodNotices(r.def, plan)...)
	}
	return r.fault
}

func (c DeskConfig) matches(recorded *record) error {
	switch {
	case c.Definition != nil && !sameProblem(c.Definition, recorded):
		return fmt.Errorf("the journal %s holds a different problem: leave the problem out to go on with the recorded one, or name a new journal", c.Journal)
	case c.ExplicitSeed && c.Seed != recorded.header.Seed:
		return fmt.Errorf("the journal %s has seed %d, not %d: leave the seed out, or name a new journal", c.Journal, recorded.header.Seed, c.Seed)
	case recorded.approval:
		return fmt.Errorf("each step of the run in %s needs approval: resume it in a terminal, and turn approval off first", c.Journal)
	case c.Budget != 0 && recorded.unanswered():
		return checkBudget(c.Budget, recorded.evaluations+1)
	}
	return nil
}

// sameProblem leaves aside the name, which may only be that of a file. A built-in problem goes by
// its own name, since the rest may depend on the seed.
func sameProblem(def *objectives.Definition, recorded *record) bool {
	if def.Truth != nil {
		return def.Truth.Name == recorded.header.Builtin
	}
	renamed := *def
	renamed.Problem.Name = recorded.def.Problem.Name
	if def.Problem.Start == nil && recorded.imported > 0 && len(def.Problem.Space) == recorded.task.Dim() {
		renamed.Problem.Start = recorded.def.Problem.Start // a row may have given it
	}
	given, err := problemfile.Marshal(&renamed)
	stored, storedErr := problemfile.Marshal(recorded.def)
	return cmp.Or(err, storedErr) == nil && bytes.Equal(given, stored)
}

// difference is the part of the request that is not in force already.
func (c DeskConfig) difference(recorded *record) ResumeConfig {
	change := ResumeConfig{Budget: c.Budget, Parallel: 1, Settings: maps.Clone(c.Settings), Evaluator: caller{}}
	if c.Method != recorded.method && c.Method != recorded.chosen {
		change.Method = c.Method
	}
	if change.Method == "" {
		maps.DeleteFunc(change.Settings, func(key, value string) bool {
			old, ok := recorded.settings[key]
			return ok && old == value
		})
	}
	return change
}
