package embed

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/linalg"
)

const (
	// A fit is renewed, or also tried from scratch, once the data has grown by these factors.
	refitGrowth, restartGrowth = 1.04, 1.15
	// window bounds the points in a model, and so the cost of a step.
	window = 400
)

// outcome is one modelled quantity, which has a process of its own (section S7).
type outcome struct {
	// read returns NaN where the quantity is missing.
	read  func(*engine.Observation) float64
	noise float64
}

// outcomes lists the objective, the limits and, as one more limit, failure.
func outcomes(task *engine.Task) []outcome {
	list := []outcome{{func(o *engine.Observation) float64 { return o.Y }, task.Noise}}
	for k, limit := range task.Limits {
		list = append(list, outcome{func(o *engine.Observation) float64 {
			if k < len(o.G) {
				return o.G[k]
			}
			return math.NaN()
		}, limit.Noise})
	}
	return append(list, outcome{func(o *engine.Observation) float64 {
		if o.Failed() {
			return 1
		}
		return -1
	}, math.NaN()})
}

// readings returns an outcome's data. Past the window it keeps the early points, which map the
// whole embedding, and the latest.
func (o outcome) readings(points []point) (ys [][]float64, values []float64, total int) {
	for _, p := range points {
		if value := o.read(p.Observation); engine.Finite(value) {
			ys, values = append(ys, p.y), append(values, value)
		}
	}
	if total = len(ys); total > window {
		ys, values = append(ys[:window/2], ys[total-window/2:]...), append(values[:window/2], values[total-window/2:]...)
	}
	return ys, values, total
}

// refit returns hyperparameters for outcome k: the subspace's own, unless the data has outgrown
// them by the given factor. It returns nil if there is nothing to model.
func (m *method) refit(ctx context.Context, s *subspace, k int, growth float64, samples int, random *rand.Rand) (*hypers, error) {
	o, old := m.outcomes[k], s.hypers[k]
	ys, values, total := o.readings(s.points)
	if total < 2 || k == len(m.outcomes)-1 && floats.Max(values) < 0 {
		return nil, nil
	}
	if old != nil && float64(total) < growth*float64(old.fitted) {
		return old, nil
	}
	scaling := newScaling(values)
	if o.noise == 0 && m.rounds && s.axes.Rows < s.axes.Cols {
		o.noise = math.NaN() // seen from the embedding, rounding is noise
	}
	job := fitJob{
		ys: ys, values: scaling.all(values), kernel: m.kernel, prior: priorFor(o.noise / scaling.size()), samples: samples,
		previous: old, restart: old == nil || float64(total) >= restartGrowth*float64(old.restarted), random: random,
	}
	h, err := m.fit(ctx, job)
	if err != nil {
		return nil, err
	}
	if h.scaling, h.fitted, h.restarted = scaling, total, total; !job.restart {
		h.restarted = old.restarted
	}
	return h, nil
}

// member is the posterior under one metric.
type member struct {
	metric  linalg.Matrix
	process *gp.GP
	surface *gp.Surface
}

// mixture is an outcome's posterior, in standardised units. The best fit comes first.
type mixture []member

// condition builds the posterior under the first count metrics.
func (h *hypers) condition(o outcome, points []point, count int) mixture {
	ys, readings, _ := o.readings(points)
	values := h.scaling.all(readings)
	var mix mixture
	for _, metric := range h.metrics[:min(count, len(h.metrics))] {
		process := gp.New(h.params, mapAll(metric, ys), values)
		mix = append(mix, member{metric, process, process.Surface(0)})
	}
	return mix
}

func mapAll(metric linalg.Matrix, ys [][]float64) [][]float64 {
	mapped := make([][]float64, len(ys))
	for i, y := range ys {
		mapped[i] = apply(metric, y)
	}
	return mapped
}

// beliefs returns the best fit's beliefs at many points.
func (mix mixture) beliefs(ys [][]float64) []engine.Belief {
	batch, beliefs := mix[0].process.At(mapAll(mix[0].metric, ys)), make([]engine.Belief, len(ys))
	for i := range beliefs {
		beliefs[i] = batch.Belief(0, i)
	}
	return beliefs
}

// belief matches the mixture's first two moments (section S2), with their gradients.
func (mix mixture) belief(y []float64) (b engine.Belief, meanGradient, sdGradient []float64) {
	size, share := len(y), 1/float64(len(mix))
	meanGradient, sdGradient = make([]float64, size), make([]float64, size)
	byMean, bySD := make([]float64, size), make([]float64, size)
	// Moments are taken about the first member's mean, which keeps a small variance accurate.
	var origin, first, second float64
	for k, m := range mix {
		own := m.surface.Belief(apply(m.metric, y), byMean, bySD)
		if k == 0 {
			origin = own.Mean
		}
		gap := own.Mean - origin
		first += share * gap
		second += share * (own.SD*own.SD + gap*gap)
		for j := range size {
			linalg.AddScaled(meanGradient, share*byMean[j], m.metric.Row(j))
			linalg.AddScaled(sdGradient, share*(own.SD*bySD[j]+gap*byMean[j]), m.metric.Row(j))
		}
	}
	b = engine.Belief{Mean: origin + first, SD: math.Sqrt(max(second-first*first, 1e-20))}
	linalg.AddScaled(sdGradient, -first, meanGradient)
	floats.Scale(1/b.SD, sdGradient)
	return b, meanGradient, sdGradient
}
