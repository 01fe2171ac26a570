package tree

import (
	"context"
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/internal/sequence"
	"github.com/vernier/vernier/engine/model"
)

// predictor is BaMSOO's view of the model, in the coordinates of the run's cube. It holds usable values
// only.
type predictor struct {
	run   *sequence.Run
	model *model.Model
}

// Each fit goes on from the last: with exact readings and few knobs it seldom goes astray.
var bamsooSchedule = model.Schedule{Window: 300, Growth: 1.0 / 8, LeastGap: 2}

func newPredictor(run *sequence.Run, task engine.Task, s engine.Settings) predictor {
	const mostFirst, evaluations = 30, 25
	scaling := model.Global{
		Schedule: bamsooSchedule, Evaluations: evaluations, RestartEvaluations: evaluations,
		// A node that is skipped is skipped for good, so the model waits for two points an axis and a few more.
		First: min(2*run.Dim+4, mostFirst),
		// A fifth of the cube's diagonal.
		Lengthscale: gp.LogNormal{Median: 0.2 * math.Sqrt(float64(run.Dim)), Width: 1, Min: 0.005, Max: 50},
		// The RBF kernel follows a polynomial only with a very large scale.
		Scale: gp.LogNormal{Median: 2, Width: 1.5, Min: 0.01, Max: 5e3},
		// The band must be narrow enough to tell the cells around an optimum apart.
		Nugget: gp.LogNormal{Median: 1e-12, Width: 5, Min: 1e-13, Max: 1},
	}
	task.Limits, task.Noise = nil, math.NaN()
	return predictor{run, model.New(model.InCoordinates(task, run.Dim), s, scaling)}
}

// rounded is the point that measuring at u would reach.
func (p predictor) rounded(u []float64) []float64 { return p.run.Locate(p.run.Point(u)) }

func (p predictor) add(u []float64, y float64) {
	if !sequence.Usable(y) {
		return
	}
	p.model.Tell(engine.Observation{X: p.rounded(u), Y: y})
	// Equal values give no units.
	if low, high := p.run.Span(); high > low {
		// The only error is the context's, after which Compute calls again.
		p.run.Compute(func(ctx context.Context) { _ = p.model.Sync(ctx) })
	}
}

// predict returns NaNs while there is no model, which rule nothing out.
func (p predictor) predict(u []float64) engine.Belief {
	if !p.model.Ready() {
		return engine.Belief{Mean: math.NaN(), SD: math.NaN()}
	}
	return p.model.InUnits(p.model.Objective().Predict(p.rounded(u))[0])
}
