package utility

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/model"
)

// Parts is Formula for a search that works outwards from one point: one model of the readings behind the
// objective, if that is the only one and Creased, and behind the limits that are formulas.
type Parts struct {
	*model.Model
	outputs *Outputs
	// Served lists the readings that it answers for, in the order of the outputs.
	Served []model.Reading
	names  []string
	draws  [][]float64
}

// partDraws gives a deviation to about a quarter. Each costs the formulas' values at every point of a line.
const partDraws = 16

// NewParts returns nil if the task has no such formula.
func NewParts(task engine.Task, s engine.Settings) *Parts {
	p := &Parts{outputs: &Outputs{task: &task}}
	if task.Parts != nil && len(task.Others) == 0 && Creased(&task) {
		p.Served, p.names = append(p.Served, model.Objective), append(p.names, task.Objective.Name)
	}
	for k, limit := range task.Limits {
		if d := task.Derived.Find(limit.Name); d != nil && d.Parts != nil {
			p.Served, p.names = append(p.Served, model.Reading(k)), append(p.names, limit.Name)
		}
	}
	if p.names == nil {
		return nil
	}
	declared := task.Parts
	task.Parts = nil
	for _, name := range task.Derived.Parts(p.names...) {
		part := engine.Part{Name: name, Noise: math.NaN()}
		if k := slices.IndexFunc(declared, func(other engine.Part) bool { return other.Name == name }); k >= 0 {
			part = declared[k]
		}
		task.Parts = append(task.Parts, part)
	}
	for i, r := range p.Served {
		if r == model.Objective {
			p.outputs.add(p.names[i], task.Objective.Orient)
		} else {
			p.outputs.add(p.names[i], task.Limits[r].Excess)
		}
	}
	p.Model, p.draws = model.NewParts(task, task.Parts, s), Normals(engine.Stream(task.Seed, -2), partDraws, len(task.Parts))
	return p
}

func (p *Parts) String() string {
	const named = 3
	names := slices.Compact(slices.Clone(p.names))
	if len(names) > named {
		names = append(names[:named], fmt.Sprint(len(names)-named, " more"))
	}
	return fmt.Sprintf("models the readings behind %s: %d in all", strings.Join(names, ", "), len(p.outputs.task.Parts))
}

// Tell passes over a result that has failed, or lacks a part.
func (p *Parts) Tell(o engine.Observation) {
	var readings []float64
	for _, part := range p.outputs.task.Parts {
		readings = append(readings, o.Reading(part.Name))
	}
	if !o.Failed() && engine.Finite(floats.Sum(readings)) {
		o = model.Alone(o, readings[0])
		o.G = readings[1:]
		p.Model.Tell(o)
	}
}

// Beliefs passes a forecast of the parts at its point j through the formulas of the Served readings.
func (p *Parts) Beliefs(f *model.Forecast, j int) []engine.Belief {
	parts := make([]engine.Belief, len(p.outputs.task.Parts))
	parts[0] = f.Objective(j)
	f.EachLimit(j, func(process *model.Process, k int, b engine.Belief) { parts[1+process.Readings[k]] = b })
	return p.outputs.beliefs(f.Points[j], parts, p.draws)
}

// Linearised returns each Served reading as a function near x, with the parts taken as linear in the knobs: its
// minimum is the Gauss-Newton step. It is the mean over a draw of the slopes and that draw's mirror image, so
// a step is damped along the directions whose response is least known.
func (p *Parts) Linearised(x []float64) (functions []descend.Func) {
	// Slopes are taken over span, and the formulas are differentiated over nudge.
	const span, nudge = 0.01, 1e-7
	task, points := p.outputs.task, [][]float64{x}
	knobs := slices.DeleteFunc(task.Box.Free(), func(i int) bool { return task.Space[i].Labels != nil })
	for a, i := range knobs {
		points = append(points, slices.Clone(x))
		points[a+1][i] += span
	}
	// Each of the two holds the parts at the points, by point.
	var sides [2][][]float64
	for s := range sides {
		sides[s] = slices.Collect(slices.Chunk(make([]float64, len(points)*len(task.Parts)), len(task.Parts)))
	}
	random := engine.Stream(task.Seed, len(p.History()))
	for _, process := range append([]*model.Process{p.Objective()}, p.Constraints()...) {
		batch := process.At(points)
		draw := batch.Sampler()
		for k, r := range process.Readings {
			values, level := draw(k, random), batch.Belief(k, 0).Mean
			for j, value := range values {
				slope, drawn := (batch.Belief(k, j).Mean-level)/span, (value-values[0])/span
				sides[0][j][1+r], sides[1][j][1+r] = drawn, 2*slope-drawn
			}
			sides[0][0][1+r], sides[1][0][1+r] = level, level
		}
	}
	parts, nudged := make([]float64, len(task.Parts)), make([]float64, len(task.Parts))
	for _, formula := range p.outputs.Of {
		functions = append(functions, func(u, gradient []float64) (mean float64) {
			clear(gradient)
			for _, side := range sides {
				copy(parts, side[0])
				for a, i := range knobs {
					floats.AddScaled(parts, u[i]-x[i], side[a+1])
				}
				value, moved := formula(p.outputs.Settings(u), parts), slices.Clone(u)
				for a, i := range knobs {
					if task.Space[i].Count() == 0 {
						moved[i] += nudge
					}
					gradient[i] += (formula(p.outputs.Settings(moved), floats.AddScaledTo(nudged, parts, nudge, side[a+1])) - value) / nudge / 2
					moved[i] = u[i]
				}
				mean += value / 2
			}
			return mean
		})
	}
	return functions
}
