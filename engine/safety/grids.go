package safety

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/space"
)

// A knob on a grid cannot take a small first step. So one step is either assumed safe, or left to the operator.

// leastMoves returns, for each knob of a safe run that is on a grid, the shortest step from the start that changes
// it. An equality may need several settings of it, and other knobs to make up for them. The others have nil.
func leastMoves(task *engine.Task) [][]float64 {
	const mostSettings = 12
	moves := make([][]float64, task.Dim())
	for _, i := range task.Box.Free() {
		v := &task.Space[i]
		if !task.Safe || v.Count() < 2 {
			continue
		}
		step := v.Encode(v.Setting(1)) - v.Encode(v.Setting(0))
		moves[i] = make([]float64, task.Dim())
		moves[i][i] = step
		tied := task.Start != nil && slices.ContainsFunc(task.Rules, func(r space.Rule) bool { return r.Relation == space.Zero && slices.Contains(r.Knobs, i) })
		for k := 2; tied && k <= 2*mostSettings+1; k++ { // one setting up, one down, two up, ...
			x := slices.Clone(task.Start)
			x[i] += step * float64(k/2*(1-k%2*2))
			if floats.Sub(task.Snap(x), task.Start); math.Abs(x[i]) > rounding {
				moves[i], tied = x, false
			}
		}
	}
	return moves
}

// rounding is more than the error of arithmetic in the unit cube, and less than any real distance.
const rounding = 1e-9

// holds reports whether no step of a knob is assumed safe. Two settings are a switch, whatever the margin.
func holds(v *engine.Variable, move []float64, ample bool) bool {
	coarse := floats.Norm(move, math.Inf(1)) > coarsestGridStep*(1+rounding)
	return move != nil && (v.Labels != nil || v.Count() == 2 || coarse && !ample)
}

// ample reports whether every reading at the start could grow ampleGrowth-fold, noise included, and keep its limit.
func (s *Set) ample() bool {
	for k, l := range s.model.Baseline().Limits {
		if size := math.Abs(s.task.Limits[k].Reading(l.Mean)) + l.Noise; !((ampleGrowth-1)*size <= -l.Mean) {
			return false
		}
	}
	return true
}

// Notices tells the user how a safe run treats knobs on a grid.
func Notices(task engine.Task) (notices []string) {
	// A continuous knob's first steps are about this long, so a finer grid assumes nothing more.
	const usualStep = firstLengthscale / 4
	var held, coarse, assumed []string
	for i, move := range leastMoves(&task) {
		switch v := &task.Space[i]; {
		case holds(v, move, true):
			held = append(held, v.Name)
		case holds(v, move, false):
			coarse = append(coarse, v.Name)
		case floats.Norm(move, 2) > usualStep:
			assumed = append(assumed, v.Name)
		}
	}
	add := func(knobs []string, format string, args ...any) {
		if knobs != nil {
			notices = append(notices, fmt.Sprintf(format, append([]any{strings.Join(knobs, ", ")}, args...)...))
		}
	}
	add(held, "no change of %s can be predicted safe. On a screen, the run offers each untried value as a step to confirm; a headless run tries none")
	add(coarse, "%s can move only in large steps. If every limit leaves its reading at the start room to grow %g-fold, the run assumes that one step "+
		"does not cross it; if not, it offers such steps to confirm, on a screen", float64(ampleGrowth))
	add(assumed, "%s cannot take a small first step, so the run assumes that moving it by one setting does not cross a limit; a finer step would be safer")
	return notices
}

// Untried lists the changes to the best point that a safe run leaves to the operator: for each knob that it
// holds, the values that no result has had. A knob with an order goes one setting at a time.
func (s *Set) Untried() (changes []engine.Change) {
	best := s.Incumbent
	for i, move := range s.moves {
		v := &s.task.Space[i]
		if best == nil || !best.Feasible || !holds(v, move, s.ample()) {
			continue
		}
		tried, at := make([]bool, v.Count()), v.Index(v.Decode(best.X[i]))
		for _, o := range s.model.History() {
			tried[v.Index(v.Decode(o.X[i]))] = true
		}
		for k := range v.Count() {
			if !tried[k] && (v.Labels != nil || k == at-1 || k == at+1) && s.allows(best.X, i, v.Encode(v.Setting(k))) {
				changes = append(changes, engine.Change{Knob: i, Setting: v.Setting(k)})
			}
		}
	}
	return changes
}

// allows reports whether a knob of a point is active and may alone be given the setting u.
func (s *Set) allows(from []float64, knob int, u float64) bool {
	x := slices.Clone(from)
	x[knob] = u
	x = s.task.Space.Snap(s.task.Box, x)
	return math.Abs(x[knob]-u) < rounding && s.task.Contains(x) && s.task.Space.Active(knob, s.task.Space.Decode(x))
}
