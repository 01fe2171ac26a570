package methods

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
)

// SimulationNotices stands in for Notices where the deviations of the readings are known, though not
// to the method.
func (p *Plan) SimulationNotices(noise map[string]float64) []string {
	return p.notices(noise[p.task.Objective.Name])
}

// notices says where the method falls short of the task, given the objective's noise.
func (p *Plan) notices(noise float64) (notices []string) {
	name, can, objective := p.Spec.Name, p.Spec.Abilities, p.task.Objective.Name
	switch {
	case can.Noise:
	case noise > 0:
		notices = append(notices, fmt.Sprintf("%s assumes exact readings, but %s is noisy: a lucky reading may pass for the best. bo and linebo allow for noise", name, objective))
	case math.IsNaN(noise):
		notices = append(notices, fmt.Sprintf("%s takes readings as exact. If they are, `noise: {%s: 0}` in the problem file silences this note; if not, bo and linebo allow for noise", name, objective))
	}
	if len(p.task.Limits) > 0 && !can.Constraints {
		notices = append(notices, fmt.Sprintf("%s does not model the constraints: it learns of a limit only by crossing it. bo and linebo model them", name))
	}
	if knobs := discreteKnobs(p.task); len(knobs) > 0 && !can.Discrete {
		notices = append(notices, fmt.Sprintf("%s searches as if every knob were continuous, and only rounds %s. bo and linebo search on the grid", name, someOf(knobs)))
	}
	if p.task.Earlier != nil && !Recalls(p.Spec, p.Settings) {
		notices = append(notices, name+" makes no use here of earlier runs. Every method that auto chooses does")
	} else if p.task.Earlier == nil && p.task.Coupling != nil && (!can.Coupling || p.Settings.AsPublished()) {
		notices = append(notices, name+" makes no use here of how the knobs act together. hybrid, linebo and safe-linebo do by default")
	}
	if p.Spec.Notices != nil {
		notices = append(notices, p.Spec.Notices(p.task)...)
	}
	return notices
}

func discreteKnobs(task engine.Task) (names []string) {
	for _, i := range task.Box.Free() {
		if v := &task.Space[i]; v.Count() > 0 {
			names = append(names, v.Name)
		}
	}
	return names
}

func someOf(names []string) string {
	const most = 4
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprint(len(names)-most+1, " more"))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
