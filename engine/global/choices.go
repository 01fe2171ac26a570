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
	tried, knobs := m.tried(), labelled(&m.task)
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
	return m.task.Snap(x)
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
			if m.task.Space.Contains(box, x) {
				points = append(points, m.task.Snap(x))
			}
		}
	}
	return points
}

// secondChance proposes, on every other step while the best point of a problem with choices has stalled, a
// change of one discrete knob there; or nil. A choice's only trial may have been spoilt by the other knobs,
// and the model would hold that against it for good.
func (m *method) secondChance() []float64 {
	const stallSteps = 2
	results := m.recent()
	if m.best == nil || len(labelled(&m.task)) == 0 || len(m.history)%2 != 0 {
		return nil
	}
	improved := slices.IndexFunc(results, func(o *engine.Observation) bool { return engine.SamePoint(o.X, m.best.X) })
	if len(results)-1-improved < stallSteps {
		return nil
	}
	return m.mostHopeful(slices.DeleteFunc(m.untriedNeighbours(), func(x []float64) bool {
		return slices.ContainsFunc(labelled(&m.task), func(i int) bool {
			return m.task.Space[i].Decode(x[i]) != m.task.Space[i].Decode(m.best.X[i]) && m.trials(i, x[i]) > 1
		})
	}))
}

// trials counts the results and pending points at which a knob had the setting u.
func (m *method) trials(knob int, u float64) (count int) {
	v := &m.task.Space[knob]
	for _, x := range m.tried() {
		if v.Decode(x[knob]) == v.Decode(u) {
			count++
		}
	}
	return count
}

// tried lists the points of the recent results, and those pending.
func (m *method) tried() [][]float64 {
	tried := slices.Clone(m.pending)
	for _, o := range m.recent() {
		tried = append(tried, o.X)
	}
	return tried
}
