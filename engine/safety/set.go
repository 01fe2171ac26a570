package safety

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// Set is the points that a model.Local and a policy predict to keep the limits. If the task lets limits
// be crossed, the model's beliefs are taken as they are.
type Set struct {
	task   engine.Task
	policy Policy
	model  *model.Model

	calibration *calibration
	fences      fencing
	watched     []*Forecast
}

// New returns the set of a new model. It reads model.Settings and Beta.
func New(task engine.Task, settings engine.Settings, policy Policy) *Set {
	policy.Band.Beta = settings.Number(Beta.Key, policy.Band.Beta)
	s := &Set{task: task, policy: policy, fences: fencing{Fences: policy.Fences}}
	s.calibration = &calibration{band: policy.Band, safe: task.Safe, drift: make([]float64, len(task.Limits))}
	baseline := func() *model.Baseline { return s.model.Baseline() }
	s.model = model.New(task, settings, model.Local{Limits: limitPrior{policy.Prior, policy.Band, &s.task, baseline}})
	s.model.Watch(s.calibration)
	return s
}

// Model is to be told the results, and brought up to date through the set's Sync.
func (s *Set) Model() *model.Model { return s.model }

// Sync brings the model and the fences up to date. After a cancelled call it can be called again.
func (s *Set) Sync(ctx context.Context) error {
	if err := s.model.Sync(ctx); err != nil {
		return err
	}
	if s.task.Safe && s.model.Ready() {
		s.fences.update(s.model)
	}
	return nil
}

// Beta is the width of the safety band now. It widens while readings surprise towards a limit.
func (s *Set) Beta() float64 { return s.calibration.beta() }

// Warnings says if readings keep falling outside the band, or keep missing.
func (s *Set) Warnings() []string {
	return append(s.calibration.warnings(), s.fences.unread.warnings(s.task.Limits)...)
}

// Survey returns the model at the points, with a band of beta deviations; nil before it is Ready.
func (s *Set) Survey(ctx context.Context, points [][]float64, beta float64) (*engine.Survey, error) {
	if err := s.Sync(ctx); err != nil || !s.model.Ready() {
		return nil, err
	}
	objective := s.model.Objective()
	survey := &engine.Survey{Lengthscales: objective.Lengthscales, Noise: s.model.Noise() * model.Unit(objective.Warps[0]), Beta: beta}
	survey.Coupling = s.model.FoundCoupling()
	f := s.Forecast(points...)
	for j := range points {
		survey.Predictions = append(survey.Predictions, f.Describe(j))
	}
	return survey, nil
}

// Predict is the guard's view of x, taken from the given forecasts if they hold it. The incumbent
// counts as safe while it is believed feasible.
func (s *Set) Predict(x []float64, best Incumbent, known ...*Forecast) *engine.Prediction {
	i := slices.IndexFunc(known, func(f *Forecast) bool { return f.Find(x) >= 0 })
	if i < 0 {
		known, i = []*Forecast{s.Forecast(x)}, 0
	}
	p := known[i].Describe(known[i].Find(x))
	p.Safe = p.Safe || best.Feasible && engine.SamePoint(x, best.X)
	return &p
}

// Hold is the answer of a safe run that has no new safe point: to stay at the best one, or to end.
func (s *Set) Hold(best Incumbent, rejections bool) (engine.Proposal, error) {
	switch {
	case !best.Feasible:
		return engine.Proposal{}, s.refusal(best.X)
	case s.model.Exact() && !rejections:
		return engine.Proposal{}, engine.ErrExhausted
	}
	return engine.Proposal{X: best.X, Why: "no other point is predicted safe"}, nil
}

// refusal explains why a safe run cannot go on from x: the limit that is most surely crossed there.
func (s *Set) refusal(x []float64) error {
	limits, worst := s.Forecast(x).Describe(0).Limits, 0
	for k, b := range limits {
		if b.Mean/b.SD > limits[worst].Mean/limits[worst].SD {
			worst = k
		}
	}
	return &engine.UnsafeStartError{Limit: worst, Excess: limits[worst].Mean}
}
