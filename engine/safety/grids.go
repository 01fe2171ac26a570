package safety

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// A knob on a grid cannot take a small first step. So one step is either assumed safe, or left to the operator.

// gridStep is the widest gap between two settings of a knob in the unit cube; 0 if it is continuous.
func gridStep(v *engine.Variable) float64 {
	switch {
	case v.Count() < 2:
		return 0
	case v.Labels != nil:
		return 1
	}
	return v.Encode(v.Setting(1)) - v.Encode(v.Setting(0))
}

// rounding is more than the error of arithmetic in the unit cube, and less than any real distance.
const rounding = 1e-9

// holds reports whether no step of a knob is assumed safe. Two settings are a switch, whatever the margin.
func (p Prior) holds(v *engine.Variable, ample bool) bool {
	coarse := gridStep(v) > p.CoarsestGridStep*(1+rounding)
	return coarse && (!ample || v.Labels != nil || v.Count() == 2)
}

// ample reports whether every reading at the start could grow AmpleGrowth-fold, noise included, and keep its limit.
func (p Prior) ample(task *engine.Task, baseline *model.Baseline) bool {
	for k, l := range baseline.Limits {
		size := math.Abs(task.Limits[k].Reading(l.Mean)) + l.Noise
		if !((p.AmpleGrowth-1)*size <= -l.Mean) {
			return false
		}
	}
	return true
}

// Notices tells the user how a safe run treats knobs on a grid.
func (p Policy) Notices(task engine.Task) (notices []string) {
	if !task.Safe {
		return nil
	}
	// A continuous knob's first steps are about this long, so a finer grid assumes nothing more.
	usualStep := p.Prior.FirstLengthscale / 4
	var held, coarse, assumed []string
	for _, i := range task.Box.Free() {
		switch v := &task.Space[i]; {
		case p.Prior.holds(v, true):
			held = append(held, v.Name)
		case p.Prior.holds(v, false):
			coarse = append(coarse, v.Name)
		case gridStep(v) > usualStep:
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
		"does not cross it; if not, it offers such steps to confirm, on a screen", p.Prior.AmpleGrowth)
	add(assumed, "%s cannot take a small first step, so the run assumes that moving it by one setting does not cross a limit; a finer step would be safer")
	return notices
}

// Untried lists the changes to the best point that a safe run leaves to the operator: for each knob that it
// holds, the values that no result has had. A knob with an order goes one setting at a time.
func (s *Set) Untried(best *Incumbent) (changes []engine.Change) {
	if !s.task.Safe || best == nil || !best.Feasible {
		return nil
	}
	ample := s.policy.Prior.ample(&s.task, s.model.Baseline())
	for _, i := range s.task.Box.Free() {
		v := &s.task.Space[i]
		if !s.policy.Prior.holds(v, ample) {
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
