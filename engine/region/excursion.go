package region

import (
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// ExcursionSetting is the key of --set.
var ExcursionSetting = engine.Setting{
	Key: "excursion", Default: "3", Max: 1e6,
	Help: "with a start: steps are kept so short that readings are about this many times its size worse at most; 0 for no bound",
}

const (
	firstRadius, leastRadius = 0.05, 0.005
	// The radius grows by boldGrowth a result until one has read too badly, and by timidGrowth from then on.
	boldGrowth, timidGrowth = 1.5, 1.02
	// One reading may be a glitch, so it shrinks the radius by mostShrink at most.
	mostShrink = 2
	// A start counts as at least leastSizeNoises times its noise in size, as the latest repeatsKept show it.
	leastSizeNoises, repeatsKept = 10, 10
)

// Excursion keeps a search that has a start away from settings that read far worse than it. A start stands
// for a working machine, and a jump across its ranges can make it hundreds of times worse. The bound is a radius
// about the best result, in the unit cube, and follows from the results in their order. Nil allows everything.
type Excursion struct {
	task      engine.Task
	tolerance float64
	knobs     []int

	radius, growth float64
	// start and best are nil until the start has been read.
	start, best *engine.Observation
	// repeats holds the readings at the start, and noise their deviation.
	repeats []float64
	noise   float64
}

// NewExcursion returns nil if there are no ExcursionKnobs.
func NewExcursion(task engine.Task, s engine.Settings) *Excursion {
	knobs, _ := ExcursionKnobs(&task, s)
	if knobs == nil {
		return nil
	}
	return &Excursion{task: task, tolerance: s.Number(ExcursionSetting.Key, 0), knobs: knobs, radius: firstRadius, growth: boldGrowth}
}

// ExcursionKnobs lists those that can take short steps and have no max_step to say how short, or says why none is held back.
func ExcursionKnobs(task *engine.Task, s engine.Settings) (knobs []int, whyNot string) {
	const fewestSettings = 100
	knobs = slices.DeleteFunc(task.Box.Free(), func(i int) bool {
		v := &task.Space[i]
		return v.MaxStep > 0 || v.Labels != nil || v.Count() > 0 && v.Count() < fewestSettings
	})
	switch {
	case s.Number(ExcursionSetting.Key, 0) == 0:
		return nil, "it is set to 0"
	case task.Safe:
		return nil, "the limits decide the steps"
	case task.Start == nil:
		return nil, "there is no start to keep near"
	case len(knobs) == 0:
		return nil, fmt.Sprintf("every knob has a max_step, no order or under %d settings", fewestSettings)
	}
	return knobs, ""
}

// Tell resizes the radius, as if readings rose with the square of the distance.
func (b *Excursion) Tell(o engine.Observation) {
	switch {
	case b == nil || o.Imported && b.start == nil:
		return
	case b.start == nil && o.Feasible() && b.distance(o.Sent(), b.task.Snap(slices.Clone(b.task.Start))) < leastRadius:
		b.start, b.best, b.radius = &o, &o, firstRadius
		b.repeats = []float64{o.Y}
		b.noise = model.Summarise(b.repeats, b.task.Noise).Noise
		return
	case b.start == nil:
		b.radius = math.Inf(1) // there is no working start to keep to
		return
	case o.Failed():
		return
	}
	distance := b.distance(o.X, b.best.X)
	if o.Feasible() && o.Y < b.best.Y {
		b.best = &o
	}
	if engine.SamePoint(o.Sent(), b.start.Sent()) {
		b.repeats = append(b.repeats, o.Y)
		b.noise = model.Summarise(b.repeats, b.task.Noise).Noise
		b.repeats = b.repeats[max(len(b.repeats)-repeatsKept, 0):]
	}
	// The gain so far, or the noise, stands in for the size of a start that reads about 0.
	size := max(math.Abs(b.start.Y), b.start.Y-b.best.Y, leastSizeNoises*b.noise)
	share := max(o.Y-b.start.Y, 0) / (b.tolerance * size)
	switch {
	case size == 0:
		b.radius *= b.growth
	case share > 1:
		b.radius = min(b.radius, b.diagonal())
		b.radius = max(min(b.radius, distance/math.Sqrt(share)), b.radius/mostShrink, leastRadius)
		b.growth = timidGrowth
	default:
		b.radius = max(b.radius, min(distance, b.radius)*min(b.growth, 1/math.Sqrt(share)))
	}
}

func (b *Excursion) diagonal() float64 { return math.Sqrt(float64(len(b.knobs))) }

func (b *Excursion) distance(x, y []float64) (distance float64) {
	for _, i := range b.knobs {
		distance = math.Hypot(distance, x[i]-y[i])
	}
	return distance
}

// Exceeded reports whether a reading has been too bad: the ranges are then known to hold such settings.
func (b *Excursion) Exceeded() bool { return b != nil && b.growth != boldGrowth }

// Reach is how far a step from the best point may go along a direction of length 1.
func (b *Excursion) Reach(direction []float64) float64 {
	if b == nil {
		return math.Inf(1)
	}
	return b.radius / b.distance(direction, make([]float64, len(direction)))
}

// Box is the part of a box about the best result whose random points lie at about the radius.
func (b *Excursion) Box(within engine.Box) engine.Box {
	if b == nil {
		return within
	}
	centre := b.task.Start
	if b.best != nil {
		centre = b.best.X
	}
	box := engine.Box{Low: slices.Clone(within.Low), High: slices.Clone(within.High)}
	half := b.radius * math.Sqrt(3) / b.diagonal() // a uniform draw's mean square is half²/3
	for _, i := range b.knobs {
		at := min(max(centre[i], within.Low[i]), within.High[i])
		box.Low[i], box.High[i] = max(at-half, within.Low[i]), min(at+half, within.High[i])
	}
	return box
}

// Shrink maps an allowed point, in place, from the task's box to the same place in Box.
func (b *Excursion) Shrink(x []float64) []float64 {
	if b == nil {
		return x
	}
	whole := b.task.Box
	box := b.Box(whole)
	for _, i := range b.knobs {
		x[i] = box.Low[i] + (x[i]-whole.Low[i])/(whole.High[i]-whole.Low[i])*(box.High[i]-box.Low[i])
	}
	return b.task.Snap(x)
}
