package model

import (
	"math"

	"github.com/vernier/vernier/engine/gp"
)

// choices is gp.Params.Choices for the task. Two labels need no axes of their own.
func (m *Model) choices() (counts []int) {
	for i, v := range m.task.Space {
		if len(v.Labels) > 2 {
			if counts == nil {
				counts = make([]int, m.task.Dim())
			}
			counts[i] = len(v.Labels)
		}
	}
	return counts
}

// favourMainEffects gives each knob without an order a long lengthscale, and holds it near there. What a
// choice does is then believed to carry over to other settings of the rest, and a few dozen results
// cannot overturn that by chance. Like every distance in the cube, it grows with the root of the knobs.
func (m *Model) favourMainEffects(lengthscales []gp.LogNormal) {
	const perRootKnob, width = 0.9, 0.5
	for i, v := range m.task.Space {
		if v.Labels != nil && m.lengthscale == 0 {
			lengthscales[i].Median, lengthscales[i].Width = perRootKnob*math.Sqrt(float64(len(m.task.Box.Free()))), width
		}
	}
}
