package composite

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/sobol"
)

// schedule fits less often and keeps fewer results than bo's, since there is a fit for every part.
var schedule = model.Schedule{Window: 160, Growth: 1.0 / 6, LeastGap: 1, RestartGrowth: 1.0 / 2, Backlog: 16}

// posterior is a model of each part, with the formulas on top. The parts are taken as independent.
type posterior struct {
	*formulas
	models []*model.Model
	// centres holds, for each model, the best point at the time of each of its results.
	centres [][][]float64
	// draws are the standard normal vectors, one number a part, by which a belief is passed through a formula.
	draws [][]float64
}

// drawCount gives a mean to about a hundredth of its deviation, as the draws are evenly spread.
const drawCount = 128

func newPosterior(task *engine.Task, settings engine.Settings) *posterior {
	p := &posterior{formulas: newFormulas(task)}
	p.centres, p.draws = make([][][]float64, len(p.parts)), normals(task.Seed, -2, drawCount, len(p.parts))
	scaling := model.NewGlobal(len(task.Box.Free()))
	// A bend suits a search for the lowest reading, which a part need not have.
	scaling.Schedule, scaling.Bend = schedule, false
	scaling.Adapts = task.Context != nil
	for k, part := range p.parts {
		alone := engine.Task{Space: task.Space, Box: task.Box, Objective: engine.Objective{Name: part.Name}, Noise: part.Noise, Budget: task.Budget, Seed: task.Seed}
		alone.Context, alone.NextContext = task.Context, task.NextContext
		m := model.New(alone, settings, scaling)
		m.Focus(func(count int) []float64 { return p.centres[k][count-1] })
		p.models = append(p.models, m)
	}
	return p
}

// normals returns quasi-random standard normal vectors, in pairs of opposites.
func normals(seed uint64, key, count, size int) (draws [][]float64) {
	const edge = 1e-9 // keeps a quantile finite
	sequence := sobol.New(size, engine.Stream(seed, key))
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

// tell gives each model its part of a result. A failed measurement's readings are not to be trusted,
// and only the first model hears of it, and so learns where measurements are lost.
func (p *posterior) tell(o engine.Observation, centre []float64) {
	parts := p.read(&o)
	lost := o.Failed() || !o.Imported && slices.ContainsFunc(o.G, math.IsNaN)
	for k, m := range p.models {
		own := o
		own.Y, own.G, own.Parts, own.Deviations = parts[k], nil, nil, nil
		if o.Failed() || lost && k == 0 {
			own.Y = math.NaN()
		}
		if !own.Failed() || lost && k == 0 {
			m.Tell(own)
			p.centres[k] = append(p.centres[k], centre)
		}
	}
}

func (p *posterior) sync(ctx context.Context) error {
	errs := make([]error, len(p.models))
	engine.Each(len(p.models), func(k int) { errs[k] = p.models[k].Sync(ctx) })
	return cmp.Or(errs...)
}

func (p *posterior) ready() bool {
	return !slices.ContainsFunc(p.models, func(m *model.Model) bool { return !m.Ready() })
}

func (p *posterior) noisy() bool {
	return slices.ContainsFunc(p.models, func(m *model.Model) bool { return m.Repeats().Noisy() })
}

// settled reports whether it is known of every part if it is noisy.
func (p *posterior) settled() bool {
	return !slices.ContainsFunc(p.models, func(m *model.Model) bool { return !m.Repeats().Settled() })
}

// partsAt returns the belief about each part, in its own units, at each point.
func (p *posterior) partsAt(points [][]float64) [][]engine.Belief {
	beliefs := make([][]engine.Belief, len(points))
	for _, m := range p.models {
		process := m.Objective()
		batch := process.At(points)
		for j := range points {
			beliefs[j] = append(beliefs[j], process.InUnits(0, batch.Belief(0, j)))
		}
	}
	return beliefs
}

// failsAt tells for each point whether a measurement there is more likely to be lost than not.
func (p *posterior) failsAt(points [][]float64) func(j int) bool {
	if len(p.models[0].Constraints()) == 0 {
		return func(int) bool { return false }
	}
	return p.models[0].Forecast(nil, points).Fails
}

// sample writes the parts that one draw stands for.
func sample(parts []float64, beliefs []engine.Belief, draw []float64) []float64 {
	for k, b := range beliefs {
		parts[k] = b.Mean + b.SD*draw[k]
	}
	return parts
}

// outputsAt returns the mean and deviation of the objective and of each limit's excess, over the draws
// for which the formula has a value. Without any such draw they are NaN.
func (p *posterior) outputsAt(u []float64, beliefs []engine.Belief) []engine.Belief {
	x, parts := p.settings(u), make([]float64, len(beliefs))
	outputs, values := make([]engine.Belief, len(p.outputs)), make([]float64, 0, len(p.draws))
	for i, output := range p.outputs {
		values = values[:0]
		for _, draw := range p.draws {
			if y := output(x, sample(parts, beliefs, draw)); engine.Finite(y) {
				values = append(values, y)
			}
		}
		outputs[i].Mean, outputs[i].SD = stat.PopMeanStdDev(values, nil)
	}
	return outputs
}

// assume conditions the models on their own expectation at points that await their results, until
// the function that it returns is called.
func (p *posterior) assume(pending [][]float64) (undo func()) {
	sizes := make([]int, len(p.models))
	for k, m := range p.models {
		process := m.Objective()
		sizes[k] = process.Len()
		for _, x := range pending {
			probe := process.Probe(x)
			process.AddProbed(probe, probe.Beliefs[0].Mean)
		}
	}
	return func() {
		for k, m := range p.models {
			m.Objective().Truncate(sizes[k])
		}
	}
}
