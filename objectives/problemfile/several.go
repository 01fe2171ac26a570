package problemfile

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// reference reads the worst values of interest, by the names that the file gives its objectives. Those
// of objectives that --objective has set aside are checked, and dropped.
func (r *reader) reference(n, objectives *yaml.Node) {
	if n == nil || r.Faults() > 0 {
		return
	}
	problem, declared := &r.def.Problem, r.Entries(objectives, "objectives")
	for _, e := range r.Entries(n, "reference") {
		at := slices.Index(yamldoc.Names(declared), e.Name)
		if at < 0 {
			r.Fail(e.Key, "reference names %q, which is not an objective: %s", e.Name, r.Suggest(e.Name, yamldoc.Names(declared)))
			continue
		}
		worst, ok := r.Number(e.Value, "the reference of "+e.Name)
		if ok && isTarget(declared[at]) && worst <= 0 {
			r.Fail(e.Value, "the reference of %s is %s: for a target, give the greatest distance from it that is of interest, above 0", e.Name, e.Value.Value)
		}
		if name := r.tunedAs(e.Name); problem.Several() && slices.Contains(problem.ObjectiveNames(), name) {
			if problem.Reference == nil {
				problem.Reference = map[string]float64{}
			}
			problem.Reference[name] = worst
		}
	}
	if !problem.Several() && r.options.Objective == "" {
		r.Notice("reference is not used, since there is only one objective")
	}
}

// tunedAs is the name of the objective that an entry of objectives became.
func (r *reader) tunedAs(reading string) string {
	if i := slices.IndexFunc(r.targets, func(t target) bool { return t.reading == reading }); i >= 0 {
		return r.targets[i].distance.Name
	}
	return reading
}

func writeObjectives(problem *engine.Problem) (out ordered) {
	for _, o := range problem.Objectives() {
		sense := "minimize"
		if o.Maximize {
			sense = "maximize"
		}
		out = append(out, member{o.Name, sense})
	}
	return out
}
