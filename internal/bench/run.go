package bench

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/vernier/vernier/engine/health"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// attempt is a run, or the reason why there was none. A run that was cut short leaves neither.
type attempt struct {
	run     *Run
	budget  int
	refusal error
}

// Execute carries out a checked plan, seed by seed. If ctx ends, the report holds the finished runs.
func (p *Plan) Execute(ctx context.Context, progress *Progress) *Report {
	attempts, pairs := make([]attempt, p.Runs()), len(p.Problems)*len(p.Methods)
	progress.Each(ctx, len(attempts), p.Jobs, func(i int, advance func(float64)) {
		problem, method := p.Problems[i%pairs/len(p.Methods)], p.Methods[i%len(p.Methods)]
		attempts[i] = p.attempt(ctx, problem, method, p.FirstSeed+uint64(i/pairs), advance)
	})
	return p.report(attempts)
}

func (p *Plan) budget(def *objectives.Definition) int {
	return cmp.Or(p.Budget, def.Budget, sessions.DefaultBudget(&def.Problem))
}

func (p *Plan) attempt(ctx context.Context, problem string, c Contender, seed uint64, advance func(share float64)) (a attempt) {
	defer func() {
		if cause := recover(); cause != nil {
			a.refusal = fmt.Errorf("a fault in Vernier: %v", cause)
		}
	}()
	def, err := p.define(problem, seed)
	if err != nil {
		return attempt{refusal: err}
	}
	if def.Truth.Earlier != "" {
		if err := startFromEarlier(ctx, def, seed); err != nil {
			return attempt{refusal: err}
		}
	}
	a.budget = p.budget(def)
	spec, err := methods.Resolve(c.Name, def.Problem.Task(a.budget, seed))
	if a.refusal = err; err != nil {
		return a
	}
	config := sessions.Config{Definition: def, Method: c.Name, Settings: p.settings(c, spec), Budget: a.budget, Seed: seed, Parallel: def.Truth.Parallel}
	a.run, _, a.refusal = carryOut(ctx, config, CurveSteps(a.budget), advance)
	return a
}

// carryOut scores a run, with its regret after each of some steps. The score is nil if ctx ends first.
func carryOut(ctx context.Context, config sessions.Config, steps []int, advance func(share float64)) (*Run, []record.Measurement, error) {
	began := time.Now()
	run, err := sessions.Start(config)
	if err != nil {
		return nil, nil, err
	}
	client := run.Follow()
	defer context.AfterFunc(ctx, func() { client.Send(sessions.Stop{Interrupt: true}) })()
	var last *sessions.Snapshot
	for last = range client.Snapshots() {
		advance(float64(last.Evaluations) / float64(config.Budget))
	}
	summary, err := run.Wait()
	seconds := time.Since(began).Seconds()
	if summary.Interrupted {
		return nil, nil, nil
	}
	scored := score(config.Definition, summary, last.Measurements, steps)
	scored.Alarmed, scored.Seconds = slices.ContainsFunc(summary.Warnings, health.IsAlarm), seconds
	if err != nil {
		scored.Error = err.Error()
	}
	return scored, last.Measurements, nil
}
