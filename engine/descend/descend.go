// Package descend minimises a smooth function inside a box, which gonum's optimize cannot.
package descend

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine/linalg"
)

// Func returns the value at x and writes the gradient. NaN or +Inf marks a point to back away from.
type Func func(x, gradient []float64) float64

// Search is projected L-BFGS with a backtracking line search.
type Search struct {
	Low, High []float64
	// Evaluations bounds the calls of the function.
	Evaluations int
	// Tolerance ends the search when two steps in a row gain less.
	Tolerance float64
	// FirstStep is the largest change of one coordinate in the first trial.
	FirstStep float64
}

const (
	// memory is the number of steps that shape the next.
	memory = 8
	// A trial must gain the share armijo of what its slope promises. A failed one shrinks to between
	// leastShrink and mostShrink of its length, until that is below shortestTrial.
	armijo, leastShrink, mostShrink, shortestTrial = 1e-4, 0.1, 0.5, 1e-7
	// A step whose curvature, as a cosine, is below leastCurvature would spoil the others.
	leastCurvature = 1e-10
)

// pair is one step and the change of gradient over it.
type pair struct {
	step, change []float64
	curvature    float64
}

// Minimize moves x to a local minimum and returns the value there. If ctx ends, x is the best so far.
func (s Search) Minimize(ctx context.Context, f Func, x []float64) float64 {
	n := len(x)
	gradient, trial, trialGradient := make([]float64, n), make([]float64, n), make([]float64, n)
	s.clamp(x)
	value := f(x, gradient)
	var history []pair
	for left, stalls := s.Evaluations-1, 0; left > 0 && stalls < 2 && value < math.Inf(1); {
		direction := s.direction(x, gradient, history)
		trialValue, accepted := 0.0, false
		for length := 1.0; !accepted && left > 0 && length > shortestTrial && direction != nil && ctx.Err() == nil; left-- {
			s.clamp(floats.AddScaledTo(trial, x, length, direction))
			trialValue = f(trial, trialGradient)
			slope := linalg.Dot(gradient, trial) - linalg.Dot(gradient, x)
			accepted = trialValue <= value+armijo*min(slope, 0)
			length *= shrinkage(slope, trialValue-value)
		}
		if !accepted {
			break
		}
		p := pair{step: floats.SubTo(make([]float64, n), trial, x), change: floats.SubTo(make([]float64, n), trialGradient, gradient)}
		for i := range n {
			if p.step[i] == 0 {
				p.change[i] = 0 // held at a bound: its curvature is not the free variables'
			}
		}
		p.curvature = linalg.Dot(p.step, p.change)
		if p.curvature > leastCurvature*floats.Norm(p.step, 2)*floats.Norm(p.change, 2) {
			history = append(history[max(0, len(history)+1-memory):], p)
		} else {
			history = nil
		}
		stalls++
		if value-trialValue > s.Tolerance {
			stalls = 0
		}
		value = trialValue
		copy(x, trial)
		copy(gradient, trialGradient)
	}
	return value
}

// shrinkage is the minimum of the parabola through a failed trial, kept within reason.
func shrinkage(slope, rise float64) float64 {
	if share := -slope / (2 * (rise - slope)); share > leastShrink {
		return min(share, mostShrink)
	}
	return leastShrink
}

// direction is the two-loop recursion on the variables that no bound holds; nil at a minimum.
func (s Search) direction(x, gradient []float64, history []pair) []float64 {
	d := floats.ScaleTo(make([]float64, len(x)), -1, gradient)
	release := func() {
		for i := range d {
			if x[i] <= s.Low[i] && gradient[i] >= 0 || x[i] >= s.High[i] && gradient[i] <= 0 {
				d[i] = 0
			}
		}
	}
	release()
	steepest := floats.Norm(d, math.Inf(1))
	if !(steepest > 1e-300 && steepest < math.Inf(1)) {
		return nil
	}
	if len(history) == 0 {
		floats.Scale(s.FirstStep/steepest, d)
		return d
	}
	var weights [memory]float64
	for k, p := range slices.Backward(history) {
		weights[k] = linalg.Dot(p.step, d) / p.curvature
		linalg.AddScaled(d, -weights[k], p.change)
	}
	last := history[len(history)-1]
	floats.Scale(last.curvature/linalg.Dot(last.change, last.change), d)
	for k, p := range history {
		linalg.AddScaled(d, weights[k]-linalg.Dot(p.change, d)/p.curvature, p.step)
	}
	release()
	if !(linalg.Dot(d, gradient) < 0) {
		return s.direction(x, gradient, nil)
	}
	return d
}

func (s Search) clamp(x []float64) {
	for i := range x {
		x[i] = min(max(x[i], s.Low[i]), s.High[i])
	}
}
