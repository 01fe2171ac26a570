package record

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// Load reads a journal, even one that a run holds. It changes nothing and needs no evaluator. The record of a
// long run has Gaps; a Review has every measurement.
func Load(path string) (*Record, error) { return (&Loader{Path: path}).Load() }

// Load reads the journal at Path.
func (l *Loader) Load() (*Record, error) {
	notice, err := journal.Read(l.Path, l)
	if err != nil {
		return nil, err
	}
	return l.Finish(notice), nil
}

// Loader is a journal.Checkpointer that builds a record.
type Loader struct {
	Path   string
	Record *Record
	// EveryEntry passes over any checkpoint. Whole does too, and has the record hold every measurement.
	EveryEntry, Whole bool
	// Wanted is the Index of a measurement that the record must hold, or 0.
	Wanted int
	// wholeUntil is the move before which an entry was found to need what had been dropped, or 0.
	wholeUntil int
}

// Header starts the record.
func (l *Loader) Header(header journal.Header) error {
	if header.Budget < 1 || header.Problem == nil {
		return errors.New("the line is damaged: it needs a problem and a budget")
	}
	def, err := parseProblem(header)
	if err != nil {
		return err
	}
	def.Truth = rebuildTruth(header, def)
	l.Record = New(l.Path, header, def)
	l.Record.loading, l.Record.thinning = true, thinning{fromMove: l.wholeUntil, wanted: l.Wanted}
	if l.Whole {
		l.Record.thinning.fromMove = math.MaxInt
	}
	return nil
}

// parseProblem reads the problem of a header.
func parseProblem(header journal.Header) (*objectives.Definition, error) {
	def, err := problemfile.Parse("problem", header.Problem, header.Dir)
	if err == nil && header.VariableOrder != nil && !slices.Equal(def.Problem.Space.Names(), header.VariableOrder) {
		def, err = parseInOrder(header, def.Problem.Space.Names())
	}
	if err == nil {
		err = reorderObjectives(&def.Problem, header.ObjectiveOrder)
	}
	if err != nil {
		return nil, fmt.Errorf("the stored problem is damaged: %w", err)
	}
	def.Domains = header.Domains
	return def, nil
}

// ParseAmendment reads the problem that an amendment puts in force.
func ParseAmendment(a *journal.Amendment) (*objectives.Definition, error) {
	return parseProblem(journal.Header{Problem: a.Problem, Dir: a.Dir, VariableOrder: a.VariableOrder, ObjectiveOrder: a.ObjectiveOrder, Domains: a.Domains})
}

// Entry adds to the record. One that changes a dropped measurement, as `tell` and earlier releases may have
// written, has the journal read again with nothing dropped until then.
func (l *Loader) Entry(entry journal.Entry) error {
	err := l.Record.Apply(entry)
	if errors.Is(err, ErrDropped) {
		l.wholeUntil = (l.Record.NextID()/held.newest + 1) * held.newest // rounded up, since more may follow
		return journal.ErrReadAgain
	}
	return err
}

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

// parseInOrder reads a problem whose keys some tool has sorted. It is read anew with the variables in their
// own order, since rules, conditions and formulas know each by its place.
func parseInOrder(header journal.Header, stored []string) (*objectives.Definition, error) {
	if !slices.Equal(slices.Sorted(slices.Values(header.VariableOrder)), slices.Sorted(slices.Values(stored))) {
		return nil, errors.New("variable_order must name each variable once")
	}
	var problem, variables map[string]json.RawMessage
	if err := cmp.Or(json.Unmarshal(header.Problem, &problem), json.Unmarshal(problem["variables"], &variables)); err != nil {
		return nil, err
	}
	var members [][]byte
	for _, name := range header.VariableOrder {
		key, _ := json.Marshal(name)
		members = append(members, fmt.Appendf(nil, "%s:%s", key, variables[name]))
	}
	problem["variables"] = fmt.Appendf(nil, "{%s}", bytes.Join(members, []byte(",")))
	text, err := json.Marshal(problem)
	if err != nil {
		return nil, err
	}
	return problemfile.Parse("problem", text, header.Dir)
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
