package region

import (
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
)

const (
	// A table of up to allRows rows is scored whole. Of a longer one, a random sample is, with the
	// nearRows rows nearest to each point that a climb reaches.
	allRows, nearRows = 2000, 48
	// mostAnchors bounds the passes over the table that a long front would cost.
	mostAnchors = 4
)

// Rows is the region of a task with candidates. A Box gives the knobs that the table leaves free.
type Rows struct {
	*Box
	// open reports whether a point may be proposed.
	open func(x []float64) bool
}

// Among narrows a box to the task's candidates, of which it takes those that are open.
func Among(box *Box, open func(x []float64) bool) Rows { return Rows{box, open} }

// NearestRows lists at most count points with the rows nearest to x, and with its free knobs.
func NearestRows(task *engine.Task, x []float64, count int, open func(x []float64) bool) (points [][]float64) {
	allowed := func(row int) bool {
		point := task.Candidates.Place(x, row)
		return task.Contains(point) && open(point)
	}
	for _, row := range task.Candidates.Nearest(x, count, allowed) {
		points = append(points, task.Candidates.Place(x, row))
	}
	return points
}

// Wide gives every row of a short table, and a sample of a long one, whatever the count.
func (r Rows) Wide(_ int, random *rand.Rand) (points [][]float64) {
	table := r.task.Candidates
	for j, x := range r.Box.Wide(min(table.Len(), allRows), random) {
		if table.Len() > allRows {
			j = random.IntN(table.Len())
		}
		if x = table.Place(x, j); r.task.Contains(x) {
			points = append(points, x)
		}
	}
	return points
}

// Near gives the rows around a few anchors.
func (r Rows) Near(count int, random *rand.Rand) (points [][]float64) {
	for _, x := range r.Box.Near(mostAnchors, random) {
		points = append(points, NearestRows(r.task, x, count/mostAnchors, r.open)...)
	}
	if points == nil {
		return r.Wide(count, random)
	}
	return points
}

// Descend goes to the row nearest to where the gradient leads, and lets the free knobs settle there.
func (r Rows) Descend(descent Descent, f descend.Func, from []float64) []float64 {
	points := NearestRows(r.task, r.Box.Descend(descent, f, from), 1, r.open)
	if points == nil {
		return from
	}
	table, held := r.task.Candidates, *r.Box
	held.within = engine.Box{Low: slices.Clone(r.within.Low), High: slices.Clone(r.within.High)}
	for _, i := range table.Knobs {
		held.within.Low[i], held.within.High[i] = points[0][i], points[0][i]
	}
	return table.Place(held.Descend(descent, f, points[0]), table.At(points[0]))
}

// Neighbours lists the rows nearest to a point, and its own row with one free knob changed.
func (r Rows) Neighbours(of []float64) [][]float64 {
	table := r.task.Candidates
	return append(NearestRows(r.task, of, nearRows, r.open),
		slices.DeleteFunc(r.Box.Neighbours(of), func(x []float64) bool { return table.At(x) != table.At(of) })...)
}
