// Package region says where the next point may lie, and how to move about there. Every point that it gives
// keeps the task's grids, rules and conditions.
package region

import "github.com/vernier/vernier/engine"

// Bounds is all that narrows a task's box as the results come in.
type Bounds struct {
	task *engine.Task
	// Excursion and Trust may be nil.
	Excursion *Excursion
	Trust     *Trust
	Steps     Steps
}

// New returns the bounds that a task and ExcursionSetting ask for.
func New(task *engine.Task, s engine.Settings) *Bounds {
	b := &Bounds{task: task, Excursion: NewExcursion(*task, s), Steps: Steps{space: task.Space}}
	b.Steps.moveTo(task.Start)
	return b
}

func (b *Bounds) String() string {
	if b.Trust != nil {
		return "a trust region around the best point"
	}
	return "the whole space"
}

// Tell takes in a result. One that the model did not choose leaves a trust region its size.
func (b *Bounds) Tell(o engine.Observation, chosen bool) {
	b.Excursion.Tell(o)
	if b.Trust != nil {
		b.Trust.judge(&o, o.Feasible() && b.task.Open(&o), chosen)
	}
	if !o.Imported {
		b.Steps.moveTo(o.Sent())
	}
}

// Around returns the region for one proposal, given the best points so far, of which there may be none.
func (b *Bounds) Around(anchors [][]float64, lengthscales []float64) *Box {
	box := &Box{Steps: b.Steps, task: b.task, excursion: b.Excursion, free: b.task.Box.Free(), within: b.Excursion.Box(b.task.Box), anchors: anchors}
	if b.Trust != nil && len(anchors) > 0 {
		box.within, box.trusted = b.Trust.box(box.within, anchors[0], lengthscales), true
	}
	return box
}
