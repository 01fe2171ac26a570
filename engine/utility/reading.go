package utility

import (
	"context"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// Reading is the Utility of one objective that is modelled as it is read.
type Reading struct {
	ranking
	// incumbent is the best of the model's results, or nil. Value is its value, in the model's units.
	incumbent *engine.Observation
	value     float64
	smoothed  bool
}

// NewReading passes the settings to the model.
func NewReading(task *engine.Task, s engine.Settings) *Reading {
	return &Reading{ranking: ranking{task: task, models: model.Set{model.New(*task, s, scaling(task))}}}
}

// NewReadingOf is for a method that has its own model, and measures no point twice. Its readings count as noisy
// unless they are declared exact.
func NewReadingOf(task *engine.Task, m *model.Model) *Reading {
	return &Reading{ranking: ranking{task: task, models: model.Set{m}}, smoothed: task.Noise != 0}
}

func (r *Reading) noisy() bool { return r.smoothed || r.models.Noisy() }

func (r *Reading) String() string { return r.task.Objective.Name + ", modelled as one reading" }

// Tell implements Utility.
func (r *Reading) Tell(o engine.Observation) {
	r.record(&o)
	r.models[0].Tell(o)
}

// Sync implements Utility.
func (r *Reading) Sync(ctx context.Context) error { return r.sync(ctx, r.rank) }

func (r *Reading) rank() {
	r.incumbent = nil
	if !r.models.Ready() {
		return
	}
	objective := r.models[0].Objective()
	for i, value := range objective.Values(r.noisy()) {
		if o := objective.Results[i]; (r.incumbent == nil || value < r.value) && o.Feasible() && r.task.Open(o) && r.expectedWithin(o.X) {
			r.incumbent, r.value = o, value
		}
	}
}

// Incumbent is the value to beat, in the model's units. There is none while no point is feasible.
func (r *Reading) Incumbent() (value float64, found bool) { return r.value, r.incumbent != nil }

// Best implements Utility.
func (r *Reading) Best() *engine.Estimate {
	if r.incumbent == nil || !r.noisy() {
		return r.Lowest()
	}
	return &engine.Estimate{X: r.incumbent.X, Belief: r.models.At(r.Anchors())[0][0]}
}

// Anchors implements Utility.
func (r *Reading) Anchors() [][]float64 {
	if r.incumbent == nil {
		return nil
	}
	return [][]float64{r.incumbent.X}
}

// Survey implements Utility.
func (r *Reading) Survey(points [][]float64, beta float64) *engine.Survey {
	return r.survey(points, beta, r.value)
}
