package race

import (
	"context"
	"math"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/sessions"
)

// lane is one method's run, which is held at each measurement until its turn.
type lane struct {
	Standing
	ctx    context.Context
	config sessions.Config
	task   engine.Task
	turn   chan struct{}

	run    *sessions.Run
	client sessions.Client
	done   bool
}

func newLane(ctx context.Context, def objectives.Definition, task engine.Task, entrant Entrant, allowUnsafe bool) (*lane, error) {
	spec, err := methods.Resolve(entrant.Method, task)
	if err != nil {
		return nil, err
	}
	l := &lane{Standing: Standing{Label: entrant.Label}, ctx: ctx, task: task, turn: make(chan struct{}, 1)}
	if l.Unsafe = task.Safe && !spec.Abilities.Safe; l.Unsafe {
		if !allowUnsafe {
			return nil, ErrUnsafe
		}
		def.Problem.Safe = false
	}
	l.config = sessions.Config{
		Definition: &def, Method: entrant.Method, Settings: entrant.Settings, Budget: task.Budget, Seed: task.Seed,
		Evaluator: gate{builtin.Evaluator(&def, task.Seed), l.turn},
	}
	_, _, err = l.config.Header()
	return l, err
}

// gate lets one measurement through for each turn.
type gate struct {
	objectives.Evaluator
	turn <-chan struct{}
}

func (g gate) Measure(ctx context.Context, step int, x engine.Point) objectives.Result {
	select {
	case <-g.turn:
		return g.Evaluator.Measure(ctx, step, x)
	case <-ctx.Done():
		return objectives.Result{Failure: "the race was ended"}
	}
}

// step takes one measurement, and returns when the method has chosen the next.
func (l *lane) step() {
	if l.done {
		return
	}
	defer func(began time.Time) { l.Seconds += time.Since(began).Seconds() }(time.Now())
	if l.run == nil {
		if err := l.start(); err != nil {
			l.done, l.Ended, l.Failed = true, err.Error(), true
			return
		}
	}
	l.turn <- struct{}{}
	for s := range l.client.Snapshots() {
		measured := s.Evaluations > len(l.Regrets)
		if measured && (s.State == sessions.Measuring || s.State == sessions.Stopped) {
			l.judge(s)
			if s.State == sessions.Measuring {
				return
			}
		}
	}
	summary, err := l.run.Wait()
	l.done, l.Failed = true, err != nil
	if err != nil {
		l.Ended = err.Error()
	} else if summary.Exhausted {
		l.Ended = engine.ErrExhausted.Error()
	}
}

func (l *lane) start() (err error) {
	if l.run, err = sessions.Start(l.config); err != nil {
		return err
	}
	l.client = l.run.Follow()
	context.AfterFunc(l.ctx, func() { l.client.Send(sessions.Stop{Interrupt: true}) })
	return nil
}

// judge scores the newest measurement and the recommendation by the problem's truth.
func (l *lane) judge(s *sessions.Snapshot) {
	truth := func(x engine.Point) engine.Observation {
		return l.config.Definition.Truth.At(s.Taken()).Observe(&l.task, x)
	}
	if o := truth(s.Measurements[len(s.Measurements)-1].X); !o.Failed() && !o.Feasible() {
		l.Crossings++
	}
	regret := math.NaN()
	if s.Best != nil {
		if o := truth(s.Best.X); o.Feasible() {
			regret = max(s.Best.Regret, 0)
		}
	}
	l.Regrets = append(l.Regrets, regret)
}
