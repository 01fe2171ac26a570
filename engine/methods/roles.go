package methods

import (
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/search"
	"github.com/vernier/vernier/engine/utility"
)

// Roles lists the parts that the method has in use, and says of each other one why it cannot serve.
func (p *Plan) Roles() (roles []engine.Role) {
	task := &p.task
	if p.Spec.Roles != nil {
		roles = p.Spec.Roles(p.task, p.Settings)
	}
	if task.Parts != nil && p.Spec.Name != search.Composite.Name && !slices.ContainsFunc(roles, func(r engine.Role) bool { return r.Part == "formula" }) {
		whyNot := "only composite, the line methods and safeopt model the readings behind a formula: of one objective, and not as published"
		if !utility.Creased(task) {
			whyNot = "this one is as smooth as the readings in it, so its value is modelled"
		}
		roles = append(roles, engine.Role{Part: "formula", Text: whyNot, Off: true})
	}
	if p.Spec.Abilities.Coupling {
		knobs, whyNot := model.MetricKnobs(task)
		if p.Settings.AsPublished() {
			whyNot = "the paper has none"
		}
		roles = append(roles, engine.RoleUnless(whyNot, "metric", "learns the coupling of "+served(task, knobs)))
	}
	if _, has := p.Settings[region.ExcursionSetting.Key]; has {
		knobs, whyNot := region.ExcursionKnobs(task, p.Settings)
		roles = append(roles, engine.RoleUnless(whyNot, "excursion", "keeps readings near the start's, by short steps of "+served(task, knobs)))
	}
	return roles
}

// partsOff says which parts are off, and why, as sentences to follow another.
func (p *Plan) partsOff() (text string) {
	for _, role := range p.Roles() {
		if role.Off {
			text += ". No " + role.Part + ": " + role.Text
		}
	}
	return text
}

// served names some knobs by the free ones that are not among them.
func served(task *engine.Task, knobs []int) string {
	var others []string
	for _, i := range task.Box.Free() {
		if !slices.Contains(knobs, i) {
			others = append(others, task.Space[i].Name)
		}
	}
	if others == nil {
		return "every knob"
	}
	return "every knob but " + someOf(others)
}
