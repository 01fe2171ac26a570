package search

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/sobol"
)

// initialSetting overrides the size of the design.
var initialSetting = engine.Setting{
	Key: "initial", Min: 1, Max: 1e6, Whole: true, Help: "space-filling measurements before the model is used; follows knobs and budget if not set",
}

// design is the space-filling points that come before a model.
type design struct {
	task     *engine.Task
	sequence *sobol.Sequence
}

// spreading is two points for each knob and two more, but only about ten, since the model's own choices teach more.
func spreading(knobs int) int {
	const usual, knobsPerPoint = 10, 10
	return min(2*knobs+2, usual+knobs/knobsPerPoint)
}

// surveying is the same with no such bound, for a front: that lies all over the space.
func surveying(knobs int) int { return 2*knobs + 2 }

// sloping is enough points for a reading's slope along every knob.
func sloping(knobs int) int { return knobs + 2 }

// designSize keeps the number wanted within a quarter of the budget. Every value without an order is tried once,
// as far as half the budget goes.
func designSize(task *engine.Task, s engine.Settings, wanted func(knobs int) int) int {
	const fewest, most = 3, 20
	if task.Earlier != nil {
		return int(s.Number(initialSetting.Key, 1)) // their results are the design
	}
	size := max(min(wanted(len(task.Box.Free())), most, task.Budget/4), fewest)
	for _, i := range task.Space.Choices(task.Box) {
		size = max(size, min(task.Space[i].Count(), task.Budget/2))
	}
	return int(s.Number(initialSetting.Key, float64(size)))
}

func (d *design) at(index int) []float64 { return d.task.Place(d.sequence.At(index)) }

// cover gives each knob without an order, in place, one of the values that have been tried least. Among
// those it takes the one that has least often met the values already given to the others.
func (d *design) cover(x []float64, tried [][]float64, random *rand.Rand) []float64 {
	space, box := d.task.Space, d.task.Box
	knobs := space.Choices(box)
	for at, i := range knobs {
		v := &space[i]
		uses, meetings := make([]int, v.Count()), make([]int, v.Count())
		for _, other := range tried {
			k := v.Index(v.Decode(other[i]))
			uses[k]++
			for _, j := range knobs[:at] {
				if space[j].Decode(other[j]) == space[j].Decode(x[j]) {
					meetings[k]++
				}
			}
		}
		allowed := slices.DeleteFunc(random.Perm(v.Count()), func(k int) bool {
			u := v.Encode(v.Setting(k))
			return u < box.Low[i] || u > box.High[i]
		})
		k := slices.MinFunc(allowed, func(a, b int) int { return cmp.Or(uses[a]-uses[b], meetings[a]-meetings[b]) })
		x[i] = v.Encode(v.Setting(k))
	}
	return d.task.Snap(x)
}

// switchOff returns x, changed within a box so that it leaves out a knob which every point tried has had active.
func (d *design) switchOff(x []float64, tried [][]float64, box engine.Box) []float64 {
	space := d.task.Space
	for i := range space {
		if off := space.Deactivate(box, x, i); off != nil && len(tried) > 0 &&
			!slices.ContainsFunc(tried, func(u []float64) bool { return !space.Active(i, space.Decode(u)) }) {
			return d.task.Snap(off)
		}
	}
	return x
}
