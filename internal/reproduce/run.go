package reproduce

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/vernier/vernier/internal/bench"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

// Experiment is a figure at a size. It can be run once.
type Experiment struct {
	figure *Figure
	size   Size
	// samples goes by panel and series.
	samples [][]*sample
	trials  []trial
}

// sample holds one series of one panel.
type sample struct {
	panel  *Panel
	series *Series
	xs     []float64
	// values holds the value at each x, by seed; nil for a run that has not finished.
	values [][]float64
}

// trial is one run, and the samples that take their values from it.
type trial struct {
	samples      []*sample
	seed, budget int
	timed        bool
	// problem builds the seed's problem once for all of its runs, as finding a sample's optimum is slow.
	problem func() (*objectives.Definition, error)
	// failure says why the run ended early, if it did.
	failure string
}

// New lays out the runs seed by seed, so that an interruption leaves a whole figure with fewer seeds.
func New(f *Figure, size Size) *Experiment {
	type key struct {
		problem, label string
		Size
	}
	e, shared := &Experiment{figure: f, size: size}, map[key]*trial{}
	var kinds []*trial
	for i := range f.Panels {
		panel := &f.Panels[i]
		own := panel.at(size)
		e.samples = append(e.samples, nil)
		for k := range panel.Series {
			s := &sample{panel, &panel.Series[k], panel.Measure.xs(own.Budget), make([][]float64, own.Seeds)}
			e.samples[i] = append(e.samples[i], s)
			name := key{panel.Problem, s.series.Label, own}
			t := shared[name]
			if t == nil || s.series.Compute != nil {
				t = &trial{budget: own.Budget}
				kinds = append(kinds, t)
			}
			if s.series.Compute == nil {
				shared[name] = t
			}
			t.samples, t.timed = append(t.samples, s), t.timed || panel.Measure.Timed
		}
	}
	for seed := range size.Seeds {
		problems := map[string]func() (*objectives.Definition, error){}
		for _, t := range kinds {
			name := t.samples[0].panel.Problem
			if problems[name] == nil {
				problems[name] = sync.OnceValues(func() (*objectives.Definition, error) { return builtin.New(name, uint64(seed+1)) })
			}
			if t.seed, t.problem = seed, problems[name]; seed < len(t.samples[0].values) {
				e.trials = append(e.trials, *t)
			}
		}
	}
	return e
}

// Runs counts the runs to be made.
func (e *Experiment) Runs() int { return len(e.trials) }

// ErrNoSeed says that an experiment was interrupted before it had anything to show.
var ErrNoSeed = errors.New("stopped before the first seed was finished, so there is nothing to draw")

// Run makes the runs, so many jobs at a time. If ctx ends, the result holds the seeds that were finished.
func (e *Experiment) Run(ctx context.Context, jobs int, progress *bench.Progress) (*Result, error) {
	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	var processor sync.RWMutex
	progress.Each(ctx, len(e.trials), jobs, func(i int, advance func(float64)) {
		t := &e.trials[i]
		if t.timed {
			processor.Lock()
			defer processor.Unlock()
			runtime.GC() // the garbage of earlier runs is not this one's cost
		} else {
			processor.RLock()
			defer processor.RUnlock()
		}
		if err := t.run(ctx, advance); err != nil && ctx.Err() == nil {
			fail(fmt.Errorf("%s, %s, seed %d: %w", t.samples[0].panel.Title, t.samples[0].series.Label, t.seed+1, err))
		}
	})
	if cause := context.Cause(ctx); cause != ctx.Err() {
		return nil, cause
	}
	return e.result(context.WithoutCancel(ctx))
}

func (t *trial) run(ctx context.Context, advance func(share float64)) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("a fault in Vernier: %v", cause)
		}
	}()
	first, seed := t.samples[0], uint64(t.seed+1)
	if first.series.Compute != nil {
		values, err := first.series.Compute(ctx, seed, first.xs)
		if err == nil {
			first.values[t.seed] = values
		}
		return err
	}
	def, err := t.problem()
	if err != nil {
		return err
	}
	config, err := first.series.config(*def, t.budget, seed)
	if err != nil {
		return err
	}
	trace, err := bench.Follow(ctx, config, advance)
	if err != nil {
		return err
	}
	t.failure, t.problem = trace.Error, nil
	for _, s := range t.samples {
		for _, x := range s.xs {
			s.values[t.seed] = append(s.values[t.seed], s.panel.Measure.Of(trace, x))
		}
	}
	return nil
}

// config is the series' run on one seed of a problem.
func (s *Series) config(def objectives.Definition, budget int, seed uint64) (sessions.Config, error) {
	method, err := bench.ParseMethods([]string{s.Method})
	if err != nil {
		return sessions.Config{}, err
	}
	if s.Prepare != nil {
		s.Prepare(&def, method[0].Settings, seed)
	}
	return sessions.Config{Definition: &def, Method: method[0].Name, Settings: method[0].Settings, Budget: budget, Seed: seed}, nil
}
