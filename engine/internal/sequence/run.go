package sequence

import (
	"context"
	"iter"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Measure's values are finite, as are their squares, and they sort from best to worst: objectives,
// then crossed limits by how far, from Crossed up, then Failed.
const (
	Crossed = 1e150
	Failed  = 4e150
)

// Usable reports whether a value is an objective. The others are good for comparing; see Run.Tame.
func Usable(y float64) bool { return y < Crossed }

// patience is how many old points in a row an algorithm may ask for before a new one is measured for it.
const patience = 200

// Run is the algorithm's side of a Method.
type Run struct {
	Cube
	// Start is Task.Start in the cube, or nil.
	Start []float64
	// Why goes with the proposals that follow.
	Why string
	// Repeat lets a point be measured as often as it is asked for, unless the task says that readings
	// are exact. Otherwise no point is measured twice.
	Repeat bool

	memory   memory
	requests []request
	// asking is the Why of the requests.
	asking string
	ctx    context.Context
	yield  func(struct{}) bool
	// low and high span the usable values returned so far.
	low, high float64
	// stale counts the old points asked for since the last new one, and fills the draws made by fill.
	stale, fills, filledTo int
}

// request is the wish for a point's n-th reading, counted from 0.
type request struct {
	x        []float64
	point, n int32
}

// unwind is the panic that ends an algorithm from within Measure.
type unwind struct{}

func newRun(task engine.Task) *Run {
	r := &Run{Cube: NewCube(task), low: Crossed, high: -Crossed}
	r.memory = newMemory(&r.task)
	if task.Start != nil {
		r.Start = r.Locate(task.Start)
	}
	return r
}

// Measure returns the value at the allowed point nearest to u. It does not keep or change u.
func (r *Run) Measure(u []float64) float64 {
	r.keepMoving()
	r.request(r.Point(u))
	return r.answer(r.await(r.Why)[0])
}

// MeasureAll is Measure for points that may be measured in any order, or at once.
func (r *Run) MeasureAll(batch [][]float64) []float64 {
	values := make([]float64, 0, len(batch))
	r.keepMoving()
	for _, u := range batch {
		r.request(r.Point(u))
	}
	for _, q := range r.await(r.Why) {
		values = append(values, r.answer(q))
	}
	return values
}

// Known reports whether the algorithm has asked for this point before.
func (r *Run) Known(u []float64) bool { return r.asked(r.Point(u)) }

// Arrived returns the value at a point of the batch that the algorithm waits for, if that has come.
func (r *Run) Arrived(u []float64) (y float64, ok bool) {
	x := r.Point(u)
	for _, q := range r.requests {
		if slices.Equal(q.x, x) && r.memory.answers(q) {
			return r.memory.reading(q), true
		}
	}
	return 0, false
}

// MeasureRest measures the points that were never asked for, in random order. On a grid it comes to
// an end.
func (r *Run) MeasureRest() {
	for x := r.untried(); x != nil; x = r.untried() {
		r.request(x)
		r.await("measure what is left of the grid")
	}
}

// Span is the lowest and highest usable value returned so far; 0 and 0 if there is none.
func (r *Run) Span() (low, high float64) {
	if r.low > r.high {
		return 0, 0
	}
	return r.low, r.high
}

// Tame returns a usable value as it is, and any other as a little worse than the worst usable one so
// far, in the same order. It is for algorithms that take differences.
func (r *Run) Tame(y float64) float64 {
	if Usable(y) {
		return y
	}
	low, high := r.Span()
	spread := high - low
	if spread == 0 {
		spread = max(high, -high, 1e-100)
	}
	return high + spread*(y/Failed)
}

// Compute runs a long computation. If the context ends meanwhile, Ask returns, and the next Ask runs
// work again from the top: so it should return early then, and change nothing that it reads.
func (r *Run) Compute(work func(ctx context.Context)) {
	for work(r.ctx); r.ctx.Err() != nil; work(r.ctx) {
		r.suspend()
	}
}

// Checkpoint lets a cancelled Ask return; the next one goes on from here. Measure does this too.
func (r *Run) Checkpoint() {
	if r.ctx.Err() != nil {
		r.suspend()
	}
}

func (r *Run) suspend() {
	if !r.yield(struct{}{}) {
		panic(unwind{})
	}
}

func (r *Run) coroutine(algorithm func(*Run)) iter.Seq[struct{}] {
	return func(yield func(struct{}) bool) {
		defer func() {
			if cause := recover(); cause != nil && cause != (unwind{}) {
				panic(cause)
			}
		}()
		r.yield = yield
		switch {
		case r.Start != nil && r.task.Parallel <= 1:
			r.measureAside(r.task.Snap(slices.Clone(r.task.Start)), "measure the start")
		case r.Dim == 0:
			r.measureAside(r.Point(nil), "measure the only point")
		}
		if r.Dim > 0 {
			algorithm(r)
		}
	}
}

// measureAside measures a point and leaves its reading for the algorithm to find.
func (r *Run) measureAside(x []float64, why string) {
	r.requests = append(r.requests, request{x: x, point: r.memory.find(x)})
	r.await(why)
}

func (r *Run) request(x []float64) {
	q := request{x: x, point: r.memory.find(x)}
	p := &r.memory.points[q.point]
	if p.asked == 0 || r.Repeat && r.task.Noise != 0 && !p.rejected {
		q.n, r.stale = p.asked, 0
		p.asked++
	} else {
		r.stale++
	}
	r.requests = append(r.requests, q)
}

// await returns the requests once all are answered. They are valid until the next request.
func (r *Run) await(why string) []request {
	r.asking = why
	if r.waiting() || r.ctx.Err() != nil {
		r.suspend()
	}
	answered := r.requests
	r.requests = r.requests[:0]
	return answered
}

func (r *Run) waiting() bool {
	for _, q := range r.requests {
		if !r.memory.answers(q) {
			return true
		}
	}
	return false
}

func (r *Run) answer(q request) float64 {
	y := r.memory.reading(q)
	if Usable(y) {
		r.low, r.high = min(r.low, y), max(r.high, y)
	}
	return y
}

// keepMoving measures a new point for an algorithm that is stuck among old ones, and ends the
// algorithm if there is none.
func (r *Run) keepMoving() {
	if r.stale < patience {
		return
	}
	x := r.untried()
	if x == nil {
		panic(unwind{})
	}
	r.request(x)
	r.await("try a new point: the search keeps returning to old ones")
}

// untried returns an allowed point that was never asked for, or nil. When draws keep missing, few
// are left, and they are found by counting through the grid.
func (r *Run) untried() []float64 {
	r.fills++
	random := engine.Stream(r.task.Seed, -r.fills)
	draws := 32
	if r.task.Ruled() {
		draws = 2000 // in place of counting: the rules may leave few points of a vast grid
	}
	for range draws {
		if x := r.task.Draw(random); !r.asked(x) {
			return x
		}
	}
	if r.task.Ruled() {
		return nil
	}
	for ; ; r.filledTo++ {
		if x := r.gridPoint(r.filledTo); x == nil || !r.asked(x) {
			return x
		}
	}
}

func (r *Run) asked(x []float64) bool {
	point := r.memory.find(x)
	return r.memory.points[point].asked > 0
}
