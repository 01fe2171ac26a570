package embed

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// frame maps the free knobs of a task to the paper's box, [−1, 1]ᴰ.
type frame struct {
	task         *engine.Task
	free         []int
	centre, half []float64
}

func newFrame(task *engine.Task) *frame {
	f := &frame{task: task, free: task.Box.Free()}
	for _, i := range f.free {
		low, _ := cell(&task.Space[i], task.Box.Low[i])
		_, high := cell(&task.Space[i], task.Box.High[i])
		f.centre, f.half = append(f.centre, (low+high)/2), append(f.half, (high-low)/2)
	}
	return f
}

// place clips z to the box and rounds it to the grid.
func (f *frame) place(z []float64) []float64 {
	u := slices.Clone(f.task.Box.Low)
	for k, i := range f.free {
		u[i] = f.centre[k] + f.half[k]*z[k]
	}
	return f.task.Snap(u)
}

// sources bounds the points of the box that place takes to u. It reports false if there are none.
func (f *frame) sources(u []float64) (low, high []float64, ok bool) {
	if !f.task.Box.Contains(u) {
		return nil, nil, false
	}
	low, high = make([]float64, len(f.free)), make([]float64, len(f.free))
	for k, i := range f.free {
		below, above := cell(&f.task.Space[i], u[i])
		low[k], high[k] = (below-f.centre[k])/f.half[k], (above-f.centre[k])/f.half[k]
	}
	return low, high, true
}

// cell is the stretch that rounds to the same setting as u. An end cell is symmetric about its setting.
func cell(v *engine.Variable, u float64) (low, high float64) {
	if v.Count() < 2 {
		return u, u
	}
	k := v.Index(v.Decode(u))
	edge := func(neighbour int) float64 { return v.Encode((v.Setting(k) + v.Setting(neighbour)) / 2) }
	switch at := v.Encode(v.Setting(k)); k {
	case 0:
		return 2*at - edge(1), edge(1)
	case v.Count() - 1:
		return edge(k - 1), 2*at - edge(k-1)
	}
	return edge(k - 1), edge(k + 1)
}

// locate finds coordinates in the subspace that lead to a point, given its sources. It returns nil
// if the point lies off the embedding.
func (s *subspace) locate(low, high []float64) []float64 {
	knobs, size := len(low), s.axes.Rows
	bounds := slabs{s.axes, slices.Clone(low), slices.Clone(high)}
	middle := make([]float64, knobs)
	for i := range middle {
		middle[i] = (low[i] + high[i]) / 2
	}
	// Of all the coordinates that round to the point, prefer those nearest to it.
	y := make([]float64, size)
	slabs{s.axes, middle, middle}.approach(y)
	if s.clips {
		bounds.axes = s.axes.Grown(size, knobs+size).Slice(0, size, 0, knobs+size)
		for i := range knobs {
			if low[i] < -1+tolerance {
				bounds.low[i] = math.Inf(-1)
			}
			if high[i] > 1-tolerance {
				bounds.high[i] = math.Inf(1)
			}
		}
		for j := range size {
			bounds.axes.Set(j, knobs+j, 1)
			bounds.low, bounds.high = append(bounds.low, -1), append(bounds.high, 1)
		}
	}
	if !bounds.approach(y) {
		return nil
	}
	return y
}
