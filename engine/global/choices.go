package global

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// labelled lists the free knobs whose values have no order.
func labelled(task *engine.Task) []int {
	return slices.DeleteFunc(task.Box.Free(), func(i int) bool { return task.Space[i].Labels == nil })
}

// cover gives each knob without an order, in place, one of the values that have been tried least. Among
// those it takes the one that has least often met the values already given to the others.
func (m *method) cover(x []float64, source *rand.Rand) []float64 {
	tried := slices.Clone(m.pending)
	for _, o := range m.recent() {
		tried = append(tried, o.X)
	}
	knobs := labelled(&m.task)
	for at, i := range knobs {
		v := &m.task.Space[i]
		uses, meetings := make([]int, v.Count()), make([]int, v.Count())
		for _, other := range tried {
			k := v.Index(v.Decode(other[i]))
			uses[k]++
			for _, j := range knobs[:at] {
				if m.task.Space[j].Decode(other[j]) == m.task.Space[j].Decode(x[j]) {
					meetings[k]++
				}
			}
		}
		allowed := slices.DeleteFunc(source.Perm(v.Count()), func(k int) bool {
			u := v.Encode(v.Setting(k))
			return u < m.task.Box.Low[i] || u > m.task.Box.High[i]
		})
		k := slices.MinFunc(allowed, func(a, b int) int { return cmp.Or(uses[a]-uses[b], meetings[a]-meetings[b]) })
		x[i] = v.Encode(v.Setting(k))
	}
	return x
}

// switchSettings is the climb for discrete knobs: it changes one at a time while the score rises. It
// returns the points passed.
func (m *method) switchSettings(acquisition string, x []float64, box engine.Box) (passed [][]float64) {
	const mostSwitches = 4
	for range mostSwitches {
		points := append([][]float64{x}, m.neighbours(x, box)...)
		points = slices.DeleteFunc(points, func(x []float64) bool { return !m.worthMeasuring(x) })
		if len(points) < 2 {
			return append(passed, points...)
		}
		best := points[floats.MaxIdx(m.scores(acquisition, points, nil))]
		if engine.SamePoint(best, x) {
			break
		}
		x, passed = best, append(passed, best)
	}
	return passed
}

// neighbours lists the points of a box that differ from one in a single discrete knob.
func (m *method) neighbours(of []float64, box engine.Box) (points [][]float64) {
	for _, i := range m.free {
		for _, u := range otherSettings(&m.task.Space[i], of[i]) {
			x := slices.Clone(of)
			x[i] = u
			if box.Contains(x) {
				points = append(points, m.task.Snap(x))
			}
		}
	}
	return points
}
