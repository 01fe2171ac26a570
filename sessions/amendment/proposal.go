// Package amendment works out the change of a run's problem: the entry for its journal, and what to tell the user
// first. The record carries the entry out.
package amendment

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/evaluators"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/journal"
)

// Request names the new problem: a File with Options, or else the old problem with Edits.
type Request struct {
	File    string
	Options problemfile.Options
	Edits   []problemfile.Edit
	// Track, unless nil, overrules the problem.
	Track *bool
	// Admit, unless nil, may refuse the problem before any program is run or any channel read for it.
	Admit func(*objectives.Definition) error
}

// Proposal is a new problem whose ranges are resolved.
type Proposal struct {
	Definition *objectives.Definition
	Starts     problemfile.Starts
	// Found is where the knobs of a machine were read to stand, or nil.
	Found engine.Point
}

// ErrBuiltin refuses to amend a simulation, whose truth is known only for its own problem.
var ErrBuiltin = errors.New("a built-in problem cannot be amended: start a new run, or narrow its ranges and move its limits on the screen")

// Read returns the problem that is to replace an old one. It reads a machine's channels, and sets none. Present
// names the settings of the knobs, on which the relative ranges of any other problem are centred.
func (r Request) Read(ctx context.Context, old *objectives.Definition, present map[string]any) (*Proposal, error) {
	def, starts, err := r.load(old)
	if err == nil && r.Admit != nil {
		err = r.Admit(def)
	}
	if err != nil {
		return nil, err
	}
	p := &Proposal{Definition: def, Starts: starts}
	switch was, now := old.Evaluator.Abilities(), def.Evaluator.Abilities(); {
	case was != now:
		return nil, errors.New("a run cannot change between channels, a program and readings by hand: keep its evaluator, or start a new run with --data")
	case now.ReadsSettings:
		err = p.survey(ctx)
	case !def.Evaluator.Missing() && !sameEvaluator(old, def):
		err = errors.Join(p.centre(present), tryEvaluator(def))
	default:
		err = p.centre(present)
	}
	return p, err
}

// load keeps the run's name, and its way to measure unless the file has one.
func (r Request) load(old *objectives.Definition) (def *objectives.Definition, starts problemfile.Starts, err error) {
	switch {
	case r.File == "":
		if def, starts, err = problemfile.Edited(old, r.Edits); err == nil {
			err = keepDomains(old, def)
		}
	case journal.Is(r.File):
		err = fmt.Errorf("%s is the journal of a run, not a problem file", r.File)
	default:
		def, starts, err = problemfile.LoadAmended(r.File, r.Options)
	}
	if err != nil {
		return nil, nil, err
	}
	if now, was := &def.Evaluator, &old.Evaluator; now.Missing() {
		now.Command, now.Stream, now.Time, now.Prepare, now.Warmup = was.Command, was.Stream, was.Time, was.Prepare, was.Warmup
		now.Manual, now.Plate, now.Channels, now.Env, now.Slurm = was.Manual, was.Plate, was.Channels, was.Env, was.Slurm
	}
	if sameEvaluator(old, def) {
		def.Dir = old.Dir
	}
	def.Problem.Name, def.Problem.Track = old.Problem.Name, *cmp.Or(r.Track, &def.Problem.Track)
	return def, starts, nil
}

// keepDomains holds an edited range to the hard limits that its file gave.
func keepDomains(old, def *objectives.Definition) error {
	for _, v := range def.Problem.Space {
		domain, has := old.Domains[v.Name]
		if !has {
			continue
		}
		if v.Low < domain[0] || v.High > domain[1] {
			return fmt.Errorf("the range of %s must lie within its domain, %s to %s", v.Name, v.Text(domain[0]), v.Text(domain[1]))
		}
		if def.Domains == nil {
			def.Domains = map[string][2]float64{}
		}
		def.Domains[v.Name] = domain
	}
	return nil
}

func (p *Proposal) survey(ctx context.Context) error {
	unstarted := *p.Definition
	unstarted.Problem.Start, unstarted.Domains = nil, nil // a range that was asked for is not to be stretched
	surveyed, err := evaluators.Survey(ctx, &unstarted)
	if err != nil {
		return err
	}
	if surveyed.Domains == nil {
		surveyed.Domains = p.Definition.Domains
	}
	p.Definition, p.Found, p.Starts = surveyed, surveyed.Problem.Start, surveyed.Problem.Space.Values(surveyed.Problem.Start)
	return nil
}

// centre resolves the relative ranges that no --start has.
func (p *Proposal) centre(present map[string]any) error {
	def, at := p.Definition, maps.Clone(p.Starts)
	maps.Copy(at, present)
	for i, v := range slices.Clone(def.Problem.Space) {
		if def.Knobs[v.Name].Relative == nil {
			continue
		}
		x, err := v.Parse(at[v.Name])
		if err != nil {
			return fmt.Errorf("the relative range of %s needs its present value: give it a `start`", v.Name)
		}
		def.Centre(i, v.Round(x))
	}
	return nil
}

// tryEvaluator finds a program that is missing, and starts none.
func tryEvaluator(def *objectives.Definition) error {
	if def.Evaluator.Manual || def.Evaluator.CallsPython() {
		return nil
	}
	evaluator, err := evaluators.New(def, nil)
	if err != nil {
		return err
	}
	return evaluator.Close()
}
