// Package sequence turns an algorithm written as a plain loop into an engine.Method.
//
// The algorithm calls Run.Measure on the unit cube of the free knobs and reads like its paper's box.
// The package sees to boxes, grids, the start, failures, limits, rejections and cancellation. Every
// result is remembered by its point, so a rebuilt method that is told the old results replays its
// loop without measuring anything again. For that, the loop must follow from the task and the values
// that Measure returns, and from nothing else.
package sequence

import (
	"context"
	"iter"
	"runtime"
	"slices"

	"github.com/vernier/vernier/engine"
)

// Method drives one algorithm. Embed it to add views or another Best.
type Method struct {
	run       *Run
	algorithm func(*Run)
	resume    func() (struct{}, bool)
	// turn is the request that Ask looks at first.
	turn int
	// startOffered is for parallel runs, whose algorithm does not wait for the start's result.
	startOffered bool
}

// New wraps an algorithm, which starts at the first Ask, after Task.Start has been offered. It is not
// called if no knob is free. If it returns, the method is exhausted. It runs as a coroutine that is
// unwound once the Method is garbage, so it must not refer to the Method or to what embeds it.
func New(task engine.Task, algorithm func(*Run)) *Method {
	return &Method{run: newRun(task), algorithm: algorithm}
}

// Ask offers the points that the algorithm waits for, each in turn, and then the same again.
func (m *Method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.CatchUp(ctx); err != nil {
		return engine.Proposal{}, err
	}
	r := m.run
	if r.task.Parallel > 1 && r.Start != nil && !m.startOffered {
		m.startOffered = true
		if x := r.task.Snap(slices.Clone(r.task.Start)); !r.memory.answers(request{x: x, point: r.memory.find(x)}) {
			return engine.Proposal{X: x, Why: "measure the start"}, nil
		}
	}
	for range r.requests {
		q := r.requests[m.turn]
		m.turn++
		if m.turn == len(r.requests) {
			m.turn = 0
		}
		if !r.memory.answers(q) {
			return engine.Proposal{X: q.x, Why: r.asking}, nil
		}
	}
	return engine.Proposal{}, engine.ErrExhausted
}

// CatchUp runs the algorithm until it needs a measurement or ends. Call it before reading the
// algorithm's state. It does not change what Ask proposes, and its only error is the context's.
func (m *Method) CatchUp(ctx context.Context) error {
	r := m.run
	for ctx.Err() == nil && !r.waiting() {
		if m.resume == nil {
			var stop func()
			m.resume, stop = iter.Pull(r.coroutine(m.algorithm))
			runtime.AddCleanup(m, func(stop func()) { stop() }, stop)
		}
		r.ctx = ctx
		_, alive := m.resume()
		r.ctx, m.turn = nil, 0
		if !alive {
			break
		}
	}
	return ctx.Err()
}

// Tell remembers a result under the point that was sent.
func (m *Method) Tell(o engine.Observation) { m.run.memory.record(&o) }

// Reject makes a point count as Failed. It is never proposed again.
func (m *Method) Reject(x []float64) { m.run.memory.reject(x) }

// Best is the point in the box with the lowest mean reading, among those that never crossed a limit.
func (m *Method) Best(context.Context) (*engine.Estimate, error) { return m.run.memory.best(), nil }
