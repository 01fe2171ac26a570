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

// favourMainEffects gives each choice a long lengthscale, and holds it near there. What a choice does is
// then believed to carry over to other settings of the rest, and a few dozen results cannot overturn that
// by chance. Like every distance in the cube, it grows with the root of the knobs.
func (m *Model) favourMainEffects(lengthscales []gp.LogNormal) {
	const (
		perRootKnob, width = 1.2, 0.3
		// Beside choices, a knob of up to fewSettings counts as one even if they have an order. Left free, its
		// lengthscale would shrink to explain whatever the choices do together.
		fewSettings = 4
		// Each of many choices is tried only once or twice, so less is concluded from that: the lengthscale
		// falls with their number, up to manySettings.
		manySettings = 12
	)
	if m.lengthscale > 0 {
		return
	}
	usual, beside := perRootKnob*math.Sqrt(float64(len(m.task.Box.Free()))), m.choices() != nil
	for i, v := range m.task.Space {
		if count := v.Count(); v.Labels != nil || beside && count > 0 && count <= fewSettings {
			lengthscales[i].Median, lengthscales[i].Width = usual*fewSettings/float64(min(max(count, fewSettings), manySettings)), width
		}
	}
}
