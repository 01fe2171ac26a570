// Package screen stands between a run and a method with a model. It holds back a result that the
// earlier ones cannot explain, and finds out by repeats whether the setting, a glitch or the machine
// is behind it. docs/methods/faults.md has the rules.
//
// Its verdicts follow from the results alone, each with the belief that went before it. So they cost no
// fit, and a resumed run reaches the same ones.
package screen

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

type result = engine.Observation

// Screen is a method that tells another only what it has reason to believe.
type Screen struct {
	task     engine.Task
	believed *believed
	// doubt is nil while no result is held back.
	doubt    *doubt
	verdicts verdicts
	// penalties holds the codes that a repeat has confirmed.
	penalties []float64
	// count is the number of this run's own results, and line the newest line among them.
	count int
	line  *engine.Line
	// signalRejected is true once a repeat after a dark start has been turned down.
	signalRejected bool
}

// New screens the method that build returns. Build is called again when the method must unlearn something.
func New(task engine.Task, settings engine.Settings, build func(engine.Task) (engine.Method, error)) (*Screen, error) {
	b, err := newBelieved(task, settings.Number("noise", task.Noise), build)
	return &Screen{task: task, believed: b}, err
}

// Unwrap returns the method, which Tell may replace.
func (s *Screen) Unwrap() engine.Method { return s.believed.method }

// Tell implements engine.Method.
func (s *Screen) Tell(o result) {
	if !o.Imported {
		s.count++
	}
	if o.Line != nil {
		s.line = o.Line
	}
	s.route(&o)
	s.audit()
}

func (s *Screen) route(o *result) {
	code := s.believed.isCode(o.Y)
	switch {
	case o.Trusted && s.Holding():
		s.doubt.held = append(s.doubt.held, o)
		s.restart([]*result{o})
	case o.Trusted || o.Failed():
		s.believed.add(o)
	case code && (!s.canRepeat(o) || slices.Contains(s.penalties, o.Y)):
		s.tellAsFailed(o, outlier)
	case s.task.Safe && crossed(o):
		s.tellCrossing(o)
	case !s.canRepeat(o):
		s.believed.add(o)
	case s.believed.newContext(o) && !code && !s.Holding() && !s.believed.isDead(o):
		s.giveUp()
		s.believed.add(o)
	case s.doubt != nil:
		s.follow(o)
	default:
		s.examine(o)
	}
}

// canRepeat is false where a repeat cannot be the next measurement, or must not be.
func (s *Screen) canRepeat(o *result) bool {
	return !o.Imported && s.task.Parallel <= 1 && s.task.Open(o) && !(s.task.Safe && crossed(o))
}

// tellCrossing never holds back a reading past a limit. Only an objective too good to be true is dropped.
func (s *Screen) tellCrossing(o *result) {
	if why := s.believed.surprise(o); why != nil && why.onObjective() && o.Y < why.centre && !why.dead {
		s.tellAsFailed(o, outlier)
		return
	}
	s.believed.add(o)
}

// examine believes a result, or opens a doubt about it.
func (s *Screen) examine(o *result) {
	why := s.believed.surprise(o)
	// A last reading cannot be repeated, and without known noise it is most likely a discovery.
	if why == nil || s.count == s.task.Budget && !why.code && !why.dead && !s.believed.repeats.Noisy() {
		s.believed.add(o)
		return
	}
	s.open(o, why)
}

// tellAsFailed lets the method learn that a setting gives no usable objective.
func (s *Screen) tellAsFailed(o *result, why reason) {
	s.verdicts.add(o, why)
	s.believed.add(withoutObjective(&s.task, o))
}

// withoutObjective is a result as a failure. A reading past a limit stays.
func withoutObjective(task *engine.Task, o *result) *result {
	failed := *o
	failed.Y, failed.G = math.NaN(), slices.Clone(o.G)
	for k, limit := range task.Limits {
		if limit.OnObjective && o.G[k] <= 0 {
			failed.G[k] = math.NaN()
		}
	}
	return &failed
}

func crossed(o *result) bool { return slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 }) }

// Ask implements engine.Method.
func (s *Screen) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	if s.doubt != nil {
		return engine.Proposal{X: s.task.Snap(slices.Clone(s.doubt.target())), Why: stageWords[s.doubt.stage]}, nil
	}
	if x := s.firstSignal(); x != nil {
		return engine.Proposal{X: x, Why: "measure the first signal again, to see if readings repeat"}, nil
	}
	return s.believed.method.Ask(ctx)
}

// firstSignal is the point to repeat after a dark start, whose equal readings proved nothing; else nil.
func (s *Screen) firstSignal() []float64 {
	b := s.believed
	if !b.repeats.Dark() || s.signalRejected || len(b.results) == 0 {
		return nil
	}
	if last := b.results[len(b.results)-1]; last.Y != 0 && last.Feasible() && s.canRepeat(last) {
		return s.task.Snap(slices.Clone(last.Sent()))
	}
	return nil
}

// Reject implements engine.Method.
func (s *Screen) Reject(x []float64) {
	if s.doubt != nil {
		s.redirect(x)
		return
	}
	s.signalRejected = s.signalRejected || s.firstSignal() != nil
	s.believed.method.Reject(x)
}

// Best implements engine.Method.
func (s *Screen) Best(ctx context.Context) (*engine.Estimate, error) {
	return s.believed.method.Best(ctx)
}

// Holding implements engine.Screener.
func (s *Screen) Holding() bool { return s.doubt != nil && s.doubt.stage == holding }

// Doubting implements engine.Screener.
func (s *Screen) Doubting() bool { return s.doubt != nil }

// Suspects implements engine.Screener.
func (s *Screen) Suspects() map[int]string {
	suspects := s.verdicts.byIndex()
	if s.doubt == nil {
		return suspects
	}
	why := unconfirmed
	if s.Holding() {
		why = interrupted
	}
	for _, o := range s.doubt.held {
		suspects[o.Index] = string(why)
	}
	return suspects
}

// Warnings implements engine.Adviser.
func (s *Screen) Warnings() (warnings []string) {
	if s.Holding() {
		warnings = append(warnings, s.doubt.describeHold(&s.task))
	}
	warnings = append(warnings, s.verdicts.warnings(&s.task)...)
	if adviser, ok := engine.As[engine.Adviser](s.believed.method); ok {
		warnings = append(warnings, adviser.Warnings()...)
	}
	return warnings
}

// ValidSince implements engine.Ageing.
func (s *Screen) ValidSince() int {
	since := s.believed.since
	if ageing, ok := engine.As[engine.Ageing](s.believed.method); ok {
		since = max(since, ageing.ValidSince())
	}
	return since
}
