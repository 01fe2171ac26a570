package embed

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/utility"
)

// subspace is one embedding, with the results that lie on it and a model of them in its coordinates.
type subspace struct {
	axes        linalg.Matrix
	region      polytope
	clips       bool
	points      []point
	utility     *utility.Reading
	acquisition *acquire.Reading
}

type point struct {
	*engine.Observation
	y []float64
}

// A metric has many entries and many local optima, so it is fitted often, and often from scratch.
var schedule = model.Schedule{Window: 400, Growth: 0.04, LeastGap: 1, RestartGrowth: 0.15, Backlog: 16}

// Evaluations of the likelihood in one climb.
const lengthscaleEvaluations, metricEvaluations = 40, 100

func (m *method) newSubspace(axes linalg.Matrix) *subspace {
	s, size := &subspace{axes: axes, region: polytope{axes}, clips: m.clips}, axes.Rows
	if m.boxed {
		s.region = polytope{linalg.Identity(size)}
	}
	scaling := model.NewGlobal(size)
	scaling.Schedule, scaling.First = schedule, m.initial
	scaling.Evaluations, scaling.RestartEvaluations = lengthscaleEvaluations, lengthscaleEvaluations
	// A fifth of the region's diagonal.
	scaling.Lengthscale = gp.LogNormal{Median: 0.4 * math.Sqrt(float64(size)), Width: 1, Min: 0.01, Max: 200}
	// No point is measured twice, so the fit alone must find any noise.
	scaling.Noise = gp.LogNormal{Median: 0.2, Width: 1}
	if m.fullMetric {
		scaling.FullMetric, scaling.Draws = true, m.samples-1
		scaling.Evaluations, scaling.RestartEvaluations = metricEvaluations, metricEvaluations
	}
	task := model.InCoordinates(m.task, size)
	if m.rounds && size < axes.Cols {
		task = inexact(task) // seen from the embedding, rounding is noise
	}
	s.utility = utility.NewReadingOf(&task, model.New(task, m.settings, scaling))
	s.acquisition = acquire.NewReading(&task, s.utility, nil)
	return s
}

// inexact withdraws a task's declarations that readings are exact.
func inexact(task engine.Task) engine.Task {
	withdraw := func(noise *float64) {
		if *noise == 0 {
			*noise = math.NaN()
		}
	}
	withdraw(&task.Noise)
	task.Limits = slices.Clone(task.Limits)
	for k := range task.Limits {
		withdraw(&task.Limits[k].Noise)
	}
	return task
}

// add records a result that lies at y.
func (s *subspace) add(o *engine.Observation, y []float64) {
	s.points = append(s.points, point{o, y})
	inner := *o
	inner.X, inner.Asked = y, nil
	s.utility.Tell(inner)
}
