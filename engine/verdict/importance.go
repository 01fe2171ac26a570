package verdict

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/sobol"
)

// The indices take as many samples as fit sobolWork terms of the kernel's distances, within these bounds.
const (
	sobolWork    = 1 << 28
	leastSamples = 32
	mostSamples  = 1024
)

// shares are Sobol's total indices of the model's mean over the region seen, by Jansen's estimator (Saltelli et al.
// 2010, table 2). Knobs that act together each count their joint effect, so the indices are scaled down to a sum of 1.
func (m *model) shares(ctx context.Context, knobs []int) []float64 {
	dim := m.task.Dim()
	samples := min(max(sobolWork/(len(knobs)*m.process.Len()*dim), leastSamples), mostSamples)
	sequence := sobol.New(2*dim, engine.Stream(0, 0))
	shares, values := make([]float64, dim), make([]float64, samples)
	for i := 0; i < samples && ctx.Err() == nil; i++ {
		pair := sequence.At(i)
		a, b := m.place(pair[:dim]), m.place(pair[dim:])
		values[i] = m.mean(a)
		for _, k := range knobs {
			mixed := slices.Clone(a)
			if mixed[k] = b[k]; m.task.Space.Conditional() {
				m.task.Space.Snap(m.seen, mixed)
			}
			change := m.mean(mixed) - values[i]
			shares[k] += change * change / float64(2*samples)
		}
	}
	if total := max(stat.Variance(values, nil), floats.Sum(shares)); total > 0 {
		const roundingRoom = 1 - 1e-12 // keeps the sum at or below 1 in any order of adding
		floats.Scale(roundingRoom/total, shares)
	}
	return shares
}

// place maps a point of the unit cube into the region seen, within the rules.
func (m *model) place(u []float64) []float64 {
	u = m.task.Space.Place(m.seen, u)
	if len(m.task.Rules) > 0 {
		if nearest := m.task.Domain().Snap(u); nearest != nil {
			return nearest
		}
	}
	return u
}

// idleShare is the most that an idle knob has, as a part of what each would have if all were alike.
const idleShare = 0.1

// markIdle puts the knobs of little share back to the start, the least first, for as long as the settings hold.
func (m *model) markIdle(knobs []Knob, e *Evidence, holds func(engine.Point) bool) {
	moved := m.seen.Free()
	slices.SortStableFunc(moved, func(a, b int) int { return cmp.Compare(knobs[a].Share, knobs[b].Share) })
	x := m.task.Space.Decode(e.Best)
	for _, k := range moved {
		back := slices.Clone(x)
		if e.Start != nil {
			back[k] = m.task.Space[k].Decode(e.Start[k])
		}
		if knobs[k].Share < idleShare/float64(len(moved)) && (back[k] == x[k] || holds(slices.Clone(back))) {
			x, knobs[k].Idle = back, true
		}
	}
}
