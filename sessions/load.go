package sessions

import (
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// Record is a run as its journal tells it.
type Record struct{ *record }

// Definition is the problem as the journal holds it.
func (c *Record) Definition() *objectives.Definition { return c.def }

// Measurements lists the results in order.
func (c *Record) Measurements() []Measurement { return c.measurements }

// Notices tell of anything odd about the journal, such as a torn last line.
func (c *Record) Notices() []string { return c.notices }

// Load reads a journal, even one that a run holds. It changes nothing and needs no evaluator.
func Load(path string) (*Record, error) {
	loader := &loader{path: path}
	notice, err := journal.Read(path, loader)
	if err != nil {
		return nil, err
	}
	return &Record{loader.finish(notice)}, nil
}

// loader builds a record from a journal's lines.
type loader struct {
	path   string
	record *record
	thread thread
}

func (l *loader) Header(header journal.Header) error {
	if header.Budget < 1 || header.Problem == nil {
		return errors.New("the line is damaged: it needs a problem and a budget")
	}
	def, err := problemfile.Parse("problem", header.Problem, header.Dir)
	if err == nil {
		err = reorder(&def.Problem, header.VariableOrder)
	}
	if err != nil {
		return fmt.Errorf("the stored problem is damaged: %w", err)
	}
	def.Truth = rebuildTruth(header, def)
	l.record = newRecord(l.path, header, def)
	l.record.loading = true
	return nil
}

func (l *loader) Entry(entry journal.Entry) error {
	l.thread.follow(entry)
	return l.record.apply(entry)
}

func (l *loader) finish(notice string) *record {
	l.record.settle()
	l.record.loading = false
	if notice != "" {
		l.record.notices = append(l.record.notices, notice)
	}
	l.record.notices = append(l.record.notices, l.record.importNotices()...)
	return l.record
}

// rebuildTruth finds the simulation behind a journal, if this release has one with the same knobs.
func rebuildTruth(header journal.Header, stored *objectives.Definition) *objectives.Truth {
	if header.Builtin == "" {
		return nil
	}
	def, err := builtin.New(header.Builtin, header.Seed)
	sameKnob := func(a, b engine.Variable) bool { return a.Name == b.Name && a.Low == b.Low && a.High == b.High }
	if err != nil || !slices.EqualFunc(def.Problem.Space, stored.Problem.Space, sameKnob) {
		return nil
	}
	return def.Truth
}
