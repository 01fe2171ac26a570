package model

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine/gp"
)

// Of an earlier run, a limit that must not be crossed takes only how steep it was, and which way it rose.

// earlierLengthscales are those at which limits, under today's priors, are no less steep or bent than the last
// run found them. They are nil unless it read them all.
func (m *Model) earlierLengthscales(p *Process, priors []gp.OutputPrior) []float64 {
	lengthscales := slices.Repeat([]float64{math.Inf(1)}, m.task.Dim())
	for k, r := range p.Readings {
		was, j := m.earlier(r)
		if was == nil {
			return nil
		}
		ratio := priors[k].Scale.Median * Unit(p.Warps[k]) / (was.Outputs[j].Scale * Unit(was.Warps[j]))
		for i, l := range was.Lengthscales {
			lengthscales[i] = min(lengthscales[i], l*min(ratio, math.Sqrt(ratio)))
		}
	}
	return lengthscales
}

// Earlier is what the last run suggests of output k of a limit's process at point j: today's latest reading, plus the change
// that it found from there. It is NaN unless that run read the limit and still counts, and the limit must hold.
func (f *Forecast) Earlier(p *Process, k, j int) float64 {
	m := f.model
	was, output := m.earlier(p.Readings[k])
	if was == nil || p.runs > 0 || countEarlier(m.Objective().Results) == 0 {
		return math.NaN()
	}
	latest := m.history[m.absorbed-1]
	if f.before == nil {
		f.before = m.past.Forecast(nil, append(slices.Clip(f.Points), latest.X))
	}
	batch := f.before.batches[slices.Index(m.past.processes, was)]
	at := func(j int) float64 { return was.InUnits(output, batch.Belief(output, j)).Mean }
	return p.Warps[k].Apply(p.Readings[k].Of(latest) + at(j) - at(len(f.Points)))
}
