package utility

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/sobol"
)

// FormulaSchedule fits less often and keeps fewer results than usual, since there is a fit for every part.
var FormulaSchedule = model.Schedule{Window: 160, Growth: 1.0 / 6, LeastGap: 1, RestartGrowth: 1.0 / 2, Backlog: 16}

// drawCount gives a mean to about a hundredth of its deviation, as the draws are evenly spread.
const drawCount = 128

// Formula is the Utility of an objective that is calculated from other readings, its parts. It models each
// part and puts the formula on top (Astudillo and Frazier, 2019): a smooth error that passes through zero is
// far easier to learn than the crease that abs makes of it. The limits go through their formulas too.
type Formula struct {
	ranking
	// Draws are the standard normal vectors, one number a part, by which a belief is passed through a formula.
	Draws [][]float64
	// centres holds, for each model, the best point at the time of each of its results.
	centres [][][]float64
	// usable holds the results that may be recommended.
	usable []*engine.Observation
	best   *engine.Estimate
}

// NewFormula passes the settings to the models.
func NewFormula(task *engine.Task, s engine.Settings) *Formula {
	parts, scaling := task.Parts, scaling(task)
	// A bend suits a search for the lowest reading, which a part need not have.
	scaling.Schedule, scaling.Bend = FormulaSchedule, false
	f := &Formula{ranking: ranking{task: task}, Draws: Normals(engine.Stream(task.Seed, -2), drawCount, len(parts)), centres: make([][][]float64, len(parts))}
	for k, part := range parts {
		alone := *task
		alone.Objective, alone.Noise, alone.Limits = engine.Objective{Name: part.Name}, part.Noise, nil
		m := model.New(alone, s, scaling)
		m.Focus(func(count int) []float64 { return f.centres[k][count-1] })
		f.models = append(f.models, m)
	}
	return f
}

func (f *Formula) String() string {
	return f.task.Objective.Name + ", calculated from a model of each reading behind it"
}

// Normals returns quasi-random standard normal vectors, in pairs of opposites.
func Normals(random *rand.Rand, count, size int) (draws [][]float64) {
	const edge = 1e-9 // keeps a quantile finite
	sequence := sobol.New(size, random)
	for i := range count / 2 {
		z, opposite := sequence.At(i), make([]float64, size)
		for k, u := range z {
			z[k] = distuv.UnitNormal.Quantile(min(max(u, edge), 1-edge))
			opposite[k] = -z[k]
		}
		draws = append(draws, z, opposite)
	}
	return draws
}

// Tell gives each model its part of a result. A failed measurement's readings are not to be trusted, and only
// the first model hears of it.
func (f *Formula) Tell(o engine.Observation) {
	if f.record(&o) {
		f.usable = append(f.usable, &o)
	}
	lost := o.Failed() || !o.Imported && slices.ContainsFunc(o.G, math.IsNaN)
	for k, reading := range o.Parts {
		switch {
		case lost && k == 0:
			reading = math.NaN()
		case o.Failed() || math.IsNaN(reading):
			continue
		}
		f.models[k].Tell(model.Alone(o, reading))
		f.centres[k] = append(f.centres[k], cmp.Or(f.lowest, &o).X)
	}
}

// Sync implements Utility.
func (f *Formula) Sync(ctx context.Context) error { return f.sync(ctx, f.rank) }

// rank finds the best reading or, with noise, the measured point where the formula's expected value is lowest
// and the limits are expected to hold.
func (f *Formula) rank() {
	f.best = nil
	if f.models.Ready() && f.models.Noisy() {
		points := f.contenders()
		for j, p := range f.Predict(points, 0) {
			if p.Safe && engine.Finite(p.Objective.Mean) && (f.best == nil || p.Objective.Mean < f.best.Mean) {
				p.Objective.SD *= f.models[0].SelectionFactor()
				f.best = &engine.Estimate{X: points[j], Belief: p.Objective}
			}
		}
	}
	f.best = cmp.Or(f.best, f.Lowest())
}

// contenders lists the points that may be the best under noise: the newest, and the best readings.
func (f *Formula) contenders() (points [][]float64) {
	const newest, lowest = 48, 16
	split := max(len(f.usable)-newest, 0)
	older := slices.SortedStableFunc(slices.Values(f.usable[:split]), byValue)
	for _, o := range slices.Concat(older[:min(lowest, split)], f.usable[split:]) {
		points = append(points, o.X)
	}
	return points
}

func byValue(a, b *engine.Observation) int { return cmp.Compare(a.Y, b.Y) }

// Best implements Utility.
func (f *Formula) Best() *engine.Estimate { return f.best }

// Anchors implements Utility.
func (f *Formula) Anchors() [][]float64 {
	if f.best == nil {
		return nil
	}
	return [][]float64{f.best.X}
}

// Predict passes the beliefs about the parts at some points through the formulas.
func (f *Formula) Predict(points [][]float64, beta float64) (predictions []engine.Prediction) {
	outputs := NewOutputs(f.task)
	for j, parts := range f.models.At(points) {
		predictions = append(predictions, prediction(outputs.beliefs(points[j], parts, f.Draws), beta))
	}
	return predictions
}

// Survey gives each knob the shortest lengthscale that any part has, and the objective the deviation that the
// parts' noise gives it at the best point.
func (f *Formula) Survey(points [][]float64, beta float64) *engine.Survey {
	s := &engine.Survey{Predictions: f.Predict(points, beta), Beta: beta, Lengthscales: slices.Repeat([]float64{math.Inf(1)}, f.task.Dim())}
	for _, p := range f.models.Processes() {
		for i, shortest := range s.Lengthscales {
			s.Lengthscales[i] = min(shortest, p.Lengthscales[i])
		}
	}
	if f.best != nil && f.models.Noisy() {
		parts := f.models.At(f.Anchors())[0]
		for k, p := range f.models.Processes() {
			parts[k].SD = model.Unit(p.Warps[0]) * p.Noise(0)
		}
		s.Noise = NewOutputs(f.task).beliefs(f.best.X, parts, f.Draws)[0].SD
	}
	return s
}
