package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/vernier/vernier/engine/health"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
)

// Progress can be read while a plan runs.
type Progress struct{ finished, thousandths atomic.Int64 }

// Finished counts the runs that have ended.
func (p *Progress) Finished() int { return int(p.finished.Load()) }

// Done is Finished plus the share that is done of each run under way.
func (p *Progress) Done() float64 { return float64(p.thousandths.Load()) / 1000 }

// attempt is a run, or the reason why there was none. A run that was cut short leaves neither.
type attempt struct {
	run     *Run
	budget  int
	refusal error
}

// Execute carries out a checked plan, seed by seed. If ctx ends, the report holds the finished runs.
func (p *Plan) Execute(ctx context.Context, progress *Progress) *Report {
	var (
		next     atomic.Int64
		workers  sync.WaitGroup
		attempts = make([]attempt, p.Runs())
		pairs    = len(p.Problems) * len(p.Methods)
	)
	for range min(max(p.Jobs, 1), len(attempts)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(attempts) && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
				reported := 0
				advance := func(thousandths int) {
					progress.thousandths.Add(int64(thousandths - reported))
					reported = thousandths
				}
				problem, method := p.Problems[i%pairs/len(p.Methods)], p.Methods[i%len(p.Methods)]
				attempts[i] = p.attempt(ctx, problem, method, p.FirstSeed+uint64(i/pairs), advance)
				advance(1000)
				progress.finished.Add(1)
			}
		})
	}
	workers.Wait()
	return p.report(attempts)
}

func (p *Plan) budget(def *objectives.Definition) int {
	return cmp.Or(p.Budget, def.Budget, sessions.DefaultBudget(&def.Problem))
}

func (p *Plan) attempt(ctx context.Context, problem string, c Contender, seed uint64, advance func(thousandths int)) (a attempt) {
	defer func() {
		if cause := recover(); cause != nil {
			a.refusal = fmt.Errorf("a fault in Vernier: %v", cause)
		}
	}()
	def, err := p.define(problem, seed)
	if err != nil {
		return attempt{refusal: err}
	}
	a.budget = p.budget(def)
	spec, err := methods.Resolve(c.Name, def.Problem.Task(a.budget, seed))
	if a.refusal = err; err != nil {
		return a
	}
	began := time.Now()
	run, err := sessions.Start(sessions.Config{Definition: def, Method: c.Name, Settings: p.settings(c, spec), Budget: a.budget, Seed: seed, Parallel: def.Truth.Parallel})
	if a.refusal = err; err != nil {
		return a
	}
	client := run.Follow()
	defer context.AfterFunc(ctx, func() { client.Send(sessions.Stop{Interrupt: true}) })()
	var last *sessions.Snapshot
	for last = range client.Snapshots() {
		advance(int(1000 * float64(last.Evaluations) / float64(a.budget)))
	}
	summary, err := run.Wait()
	if seconds := time.Since(began).Seconds(); !summary.Interrupted {
		a.run = score(def, summary, last.Measurements)
		a.run.Alarmed = slices.ContainsFunc(summary.Warnings, health.IsAlarm)
		if a.run.Seconds = seconds; err != nil {
			a.run.Error = err.Error()
		}
	}
	return a
}
