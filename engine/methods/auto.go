package methods

import (
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/hybrid"
	"github.com/vernier/vernier/engine/line"
	"github.com/vernier/vernier/engine/search"
	"github.com/vernier/vernier/engine/utility"
)

// Auto is the name of the default, which chooses a method from what the problem says.
const Auto = "auto"

// automatic returns auto's choice, and a sentence that says what it chose and why.
func automatic(task engine.Task, settings engine.Settings) (name, sentence string) {
	spec, why := suited(task, settings)
	return spec.Name, fmt.Sprintf("auto chose %s: %s", spec.Name, why)
}

func stepLimited(task engine.Task) bool {
	return slices.ContainsFunc(task.Space, func(v engine.Variable) bool { return v.MaxStep > 0 && v.MaxStep < (v.High-v.Low)/2 })
}

// suitsComposite reports whether composite is quick enough: each part has a fit with a lengthscale for each knob.
func suitsComposite(task engine.Task) bool {
	const mostParts, mostKnobs = 32, 50
	return len(task.Parts) <= mostParts && len(task.Box.Free()) <= mostKnobs
}

func suited(task engine.Task, settings engine.Settings) (spec engine.Spec, why string) {
	takes := func(spec engine.Spec) bool { return CheckSettings(spec, settings) == nil }
	switch {
	case len(task.Others) > 0 && task.Safe:
		return search.SafePareto, "the problem has several objectives, and limits that must not be crossed"
	case len(task.Others) > 0 && task.Parallel <= 1 && stepLimited(task):
		return search.SafePareto, "the problem has several objectives; max_step makes long moves costly, and lines take short ones"
	case len(task.Others) > 0:
		return search.Pareto, "the problem has several objectives"
	case task.Safe:
		return line.SafeLineBO, "the problem has limits that must not be crossed"
	case task.Track:
		return line.LineBO, "tracking takes small steps along lines"
	case utility.Creased(&task) && suitsComposite(task) && takes(search.Composite):
		return search.Composite, "the objective is a formula of errors or has a target, and the readings in it are easier to model than its value"
	case task.Candidates != nil:
		return search.BO, "only the candidates may be measured"
	case task.Space.PerBatch() && !stepLimited(task):
		return search.BO, "a knob has one setting for a whole batch"
	case task.Parallel > 1:
	case utility.Creased(&task) && takes(line.LineBO):
		return line.LineBO, "the objective is a formula of errors, and lines model even hundreds of readings quickly"
	case stepLimited(task):
		return line.LineBO, "max_step makes long moves costly, and lines take short ones"
	case settings["oracle"] != "" || !takes(hybrid.Hybrid) && takes(line.LineBO):
		return line.LineBO, "the settings given are for lines"
	}
	if !takes(hybrid.Hybrid) && takes(search.BO) {
		return search.BO, "the settings given are for bo"
	}
	return hybrid.Hybrid, "no limit must hold during the search"
}
