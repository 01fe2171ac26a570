// Package safety decides, from a model's beliefs, which points keep the limits and which of them is best. All that
// it adds to the model is in policy.go. Safety rests on the model being right: nothing here is a guarantee.
package safety

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/utility"
)

// Beta is the key of --set that safe methods add.
var Beta = engine.Setting{Key: "safety_beta", Default: "3", Min: 0.1, Max: 20, Help: "width of the safety band, in deviations"}

// Set is the points that a model.Local and the policy predict to keep the limits. If the task lets limits be
// crossed, the model's beliefs are taken as they are. It is all of an engine.Method but Ask, with the views
// that do not depend on how points are chosen.
type Set struct {
	// Line, unless nil, returns the forecast of the line being searched, or nil. Its points may be recommended.
	Line func() *Forecast
	// These hold until the next result: the best point and the barrier's weight in the objective's model
	// units, as of the last Sync of a Ready model, and the points turned down.
	Incumbent *Incumbent
	Barrier   float64
	Rejected  [][]float64

	task  engine.Task
	model *model.Model
	// parts is nil unless some reading is a formula that is better judged by its parts.
	parts *utility.Parts
	// objectiveBeta is the width of the band that views draw, in deviations.
	objectiveBeta float64

	// moves holds the leastMoves of the knobs.
	moves   [][]float64
	band    band
	fences  fencing
	watched []*Forecast
}

// New returns the set of a new model. It reads model.Settings, Beta and beta.
func New(task engine.Task, settings engine.Settings) *Set {
	s := &Set{task: task, moves: leastMoves(&task), objectiveBeta: settings.Number("beta", 2)}
	s.band = band{width: settings.Number(Beta.Key, 3), safe: task.Safe, corrected: task.Safe && !settings.AsPublished(), drift: make([]float64, len(task.Limits))}
	s.model = model.New(task, settings, model.Local{Limits: limitPrior{s}})
	s.model.Watch(&s.band)
	if !settings.AsPublished() {
		s.parts = utility.NewParts(task, settings)
	}
	return s
}

// Model is that of the objective and the limits as they are read.
func (s *Set) Model() *model.Model { return s.model }

// Tell implements engine.Method.
func (s *Set) Tell(o engine.Observation) {
	s.model.Tell(o)
	if s.parts != nil {
		s.parts.Tell(o)
	}
	s.Incumbent, s.Rejected = nil, nil
}

// Reject implements engine.Method.
func (s *Set) Reject(x []float64) { s.Rejected = append(s.Rejected, x) }

// WasRejected reports whether x has been turned down since the last result.
func (s *Set) WasRejected(x []float64) bool { return engine.IndexOfPoint(s.Rejected, x) >= 0 }

// Sync brings the models, the fences and the incumbent up to date. After a cancelled call it can be called again.
func (s *Set) Sync(ctx context.Context) error {
	if err := s.model.Sync(ctx); err != nil || !s.model.Ready() || s.Incumbent != nil {
		return err
	}
	if s.parts != nil {
		if err := s.parts.Sync(ctx); err != nil {
			return err
		}
	}
	if s.band.corrected {
		s.fences.update(s.model)
	}
	s.Incumbent, s.Barrier = s.findIncumbent(), 0
	if share := s.BarrierShare(); share > 0 {
		s.Barrier = share * max(s.model.FromUnits(s.model.Baseline().Objective.Mean)-s.Incumbent.Belief.Mean, s.model.Noise())
	}
	return nil
}

// Warnings says if readings keep falling outside the band, or keep missing.
func (s *Set) Warnings() []string {
	return append(s.band.warnings(), s.fences.unread.warnings(s.task.Limits)...)
}

// Drifting implements engine.Drifter.
func (s *Set) Drifting() bool { return s.model.Drifting() || s.parts != nil && s.parts.Drifting() }

// ValidSince implements engine.Ageing, as of the last Sync.
func (s *Set) ValidSince() int {
	m, memory := s.model, math.Inf(1)
	if !m.Ready() || !m.Drifting() {
		return 0
	}
	for _, p := range m.Constraints() {
		for k := range p.Readings {
			memory = min(memory, m.Memory(p, k, staleShare))
		}
	}
	return int(max(float64(m.Now())-max(memory, leastValid), 0))
}

// Survey implements engine.Surveyor.
func (s *Set) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if err := s.Sync(ctx); err != nil || !s.model.Ready() {
		return nil, err
	}
	objective, f := s.model.Objective(), s.Forecast(points...)
	survey := &engine.Survey{
		Lengthscales: objective.Lengthscales, Noise: s.model.Noise() * model.Unit(objective.Warps[0]), Beta: s.objectiveBeta, Coupling: s.model.FoundCoupling(),
	}
	for j := range points {
		survey.Predictions = append(survey.Predictions, f.Describe(j))
	}
	return survey, nil
}

// Predict is the guard's view of x. The incumbent counts as safe while it is believed feasible.
func (s *Set) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	if err := s.Sync(ctx); err != nil || !s.model.Ready() {
		return nil, err
	}
	f := s.line()
	if f.Find(x) < 0 {
		f = s.Forecast(x)
	}
	p := f.Describe(f.Find(x))
	if s.ByParts() { // the next reading is judged by this, and noise in the parts biases a formula's reading
		read := s.model.InUnits(f.Forecast.Objective(f.Find(x)))
		p.Objective.SD = math.Hypot(read.SD, read.Mean-p.Objective.Mean)
	}
	p.Safe = p.Safe || s.Incumbent.Feasible && engine.SamePoint(x, s.Incumbent.X)
	return &p, nil
}

// line is the forecast of the line being searched. It has no points if there is none.
func (s *Set) line() *Forecast {
	if s.Line != nil {
		if f := s.Line(); f != nil {
			return f
		}
	}
	return &Forecast{Forecast: &model.Forecast{}}
}

// Hold is the answer of a search that has no new point. A safe run stays at the best one, or ends.
func (s *Set) Hold() (engine.Proposal, error) {
	switch {
	case !s.task.Safe:
		return s.model.Anywhere("no new point is on offer, so try elsewhere", s.WasRejected)
	case !s.Incumbent.Feasible:
		// The refusal names the limit that is most surely crossed.
		limits := s.Forecast(s.Incumbent.X).Describe(0).Limits
		worst := slices.MaxFunc(limits, func(a, b engine.Belief) int { return cmp.Compare(a.Mean/a.SD, b.Mean/b.SD) })
		return engine.Proposal{}, &engine.UnsafeStartError{Limit: max(slices.Index(limits, worst), 0), Excess: worst.Mean}
	case s.model.Exact() && s.Rejected == nil:
		return engine.Proposal{}, engine.ErrExhausted
	}
	return engine.Proposal{X: s.Incumbent.X, Why: "no other point is predicted safe"}, nil
}
