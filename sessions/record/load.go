package record

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// Load reads a journal, even one that a run holds. It changes nothing and needs no evaluator.
func Load(path string) (*Record, error) {
	loader := &Loader{Path: path}
	notice, err := journal.Read(path, loader)
	if err != nil {
		return nil, err
	}
	return loader.Finish(notice), nil
}

// Loader is a journal.Reader that builds a record.
type Loader struct {
	Path   string
	Record *Record
}

// Header starts the record.
func (l *Loader) Header(header journal.Header) error {
	if header.Budget < 1 || header.Problem == nil {
		return errors.New("the line is damaged: it needs a problem and a budget")
	}
	def, err := problemfile.Parse("problem", header.Problem, header.Dir)
	if err == nil {
		err = cmp.Or(reorder(&def.Problem, header.VariableOrder), reorderObjectives(&def.Problem, header.ObjectiveOrder))
	}
	if err != nil {
		return fmt.Errorf("the stored problem is damaged: %w", err)
	}
	def.Truth = rebuildTruth(header, def)
	l.Record = New(l.Path, header, def)
	l.Record.loading = true
	return nil
}

// Entry adds to the record.
func (l *Loader) Entry(entry journal.Entry) error { return l.Record.Apply(entry) }

// Finish returns the record, with the reader's notice if there is one.
func (l *Loader) Finish(notice string) *Record {
	r := l.Record
	r.Settle()
	r.loading = false
	if notice != "" {
		r.Notices = append(r.Notices, notice)
	}
	if r.Imported < r.Header.Imported {
		r.Notices = append(r.Notices, fmt.Sprintf("%s holds only %d of the %d rows that were being imported: start a new run to have them all", r.Path, r.Imported, r.Header.Imported))
	}
	return r
}

// reorder puts a problem's variables in the order of names, if there are any.
func reorder(p *engine.Problem, names []string) error {
	if names == nil {
		return nil
	}
	stored := p.Space.Names()
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(stored))) {
		return errors.New("variable_order must name each variable once")
	}
	space, start := slices.Clone(p.Space), slices.Clone(p.Start)
	for i, name := range names {
		k := slices.Index(stored, name)
		p.Space[i] = space[k]
		if start != nil {
			p.Start[i] = start[k]
		}
	}
	return nil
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
