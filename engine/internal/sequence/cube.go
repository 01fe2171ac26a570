package sequence

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Cube is the unit cube of a task's free knobs, stretched over the task's box.
type Cube struct {
	// Dim counts the free knobs.
	Dim int
	// Knobs holds each axis's index in Task.Space.
	Knobs []int
	// Spacing holds, by axis, the width that the narrowest setting owns; 0 for a continuous knob.
	Spacing []float64

	task engine.Task
	axes []axis
}

type axis struct {
	origin, width float64
	// first and count give a discrete knob's settings within the box.
	first, count int
	// rounds is true if the knob has a grid, or a range so narrow that floating point makes one.
	rounds bool
}

// NewCube returns the cube that a Run of this task has.
func NewCube(task engine.Task) Cube {
	c := Cube{task: task, Knobs: task.Box.Free()}
	c.Dim = len(c.Knobs)
	for _, i := range c.Knobs {
		v, low, high := &task.Space[i], task.Box.Low[i], task.Box.High[i]
		a := axis{origin: low, width: high - low, rounds: v.Count() > 0 || max(v.High, -v.Low) > 1e3*(v.High-v.Low)}
		spacing := 0.0
		if v.Count() > 0 {
			a.first = v.Index(v.Decode(low))
			a.count = v.Index(v.Decode(high)) - a.first + 1
			// The end settings get as much room outside as inside.
			below, above := v.Encode(v.Setting(a.first+1))-low, high-v.Encode(v.Setting(a.first+a.count-2))
			a.origin, a.width = low-below/2, a.width+(below+above)/2
			spacing = min(below, above) / a.width
		}
		c.axes, c.Spacing = append(c.axes, a), append(c.Spacing, spacing)
	}
	return c
}

// Coordinate maps a position along an axis to the task's unit cube, with no rounding.
func (c *Cube) Coordinate(axis int, u float64) float64 {
	return c.axes[axis].origin + u*c.axes[axis].width
}

// Point returns the allowed point of the task that is nearest to u. NaN stands for the middle.
func (c *Cube) Point(u []float64) []float64 {
	low, high := c.task.Box.Low, c.task.Box.High
	x := make([]float64, len(low))
	copy(x, low)
	for k, i := range c.Knobs {
		at := u[k]
		if math.IsNaN(at) {
			at = 0.5
		}
		x[i] = min(max(awayFromEdge(c.Coordinate(k, min(max(at, 0), 1))), low[i]), high[i])
		if v := &c.task.Space[i]; c.axes[k].rounds {
			x[i] = v.Encode(v.Decode(x[i]))
		}
	}
	if c.task.Ruled() {
		return c.task.Snap(x)
	}
	return x
}

// Spread moves a uniform point so that it is uniform within the task's rules.
func (c *Cube) Spread(u []float64) []float64 {
	if len(c.task.Rules) == 0 {
		return u
	}
	x := make([]float64, c.task.Dim())
	for k, i := range c.Knobs {
		x[i] = u[k]
	}
	return c.Locate(c.task.Place(x))
}

// Locate is the inverse of Point. A point outside the box lands on the cube's surface.
func (c *Cube) Locate(x []float64) []float64 {
	u := make([]float64, c.Dim)
	for k, i := range c.Knobs {
		u[k] = min(max((x[i]-c.axes[k].origin)/c.axes[k].width, 0), 1)
	}
	return u
}

// gridPoint returns the n-th point of the grid, or nil past the last. A continuous knob stays low.
func (c *Cube) gridPoint(n int) []float64 {
	x := slices.Clone(c.task.Box.Low)
	for k, i := range c.Knobs {
		if a, v := c.axes[k], &c.task.Space[i]; a.count > 0 {
			x[i] = v.Encode(v.Setting(a.first + n%a.count))
			n /= a.count
		}
	}
	if n > 0 {
		return nil
	}
	return x
}
