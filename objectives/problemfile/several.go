package problemfile

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
)

// reference reads the worst values of interest, by the names that the file gives its objectives. Those
// of objectives that --objective has set aside are checked, and dropped.
func (r *reader) reference(n, objectives *yaml.Node) {
	if n == nil || len(r.faults) > 0 {
		return
	}
	problem, declared := &r.def.Problem, r.entries(objectives, "objectives")
	for _, e := range r.entries(n, "reference") {
		at := slices.Index(namesOf(declared), e.name)
		if at < 0 {
			r.fail(e.key, "reference names %q, which is not an objective: %s", e.name, r.suggest(e.name, namesOf(declared)))
			continue
		}
		worst, ok := r.number(e.value, "the reference of "+e.name)
		if ok && isTarget(declared[at]) && worst <= 0 {
			r.fail(e.value, "the reference of %s is %s: for a target, give the greatest distance from it that is of interest, above 0", e.name, e.value.Value)
		}
		if name := r.tunedAs(e.name); problem.Several() && slices.Contains(problem.ObjectiveNames(), name) {
			if problem.Reference == nil {
				problem.Reference = map[string]float64{}
			}
			problem.Reference[name] = worst
		}
	}
	if !problem.Several() && r.options.Objective == "" {
		r.notice("reference is not used, since there is only one objective")
	}
}

// tunedAs is the name of the objective that an entry of objectives became.
func (r *reader) tunedAs(reading string) string {
	if i := slices.IndexFunc(r.targets, func(t target) bool { return t.reading == reading }); i >= 0 {
		return r.targets[i].distance.name
	}
	return reading
}

// tunesSeveral reports whether the run will have several of the objectives in a translated file.
func (f *foreign) tunesSeveral(own *yaml.Node) bool {
	return f.options.Objective == "" && len(slices.DeleteFunc(f.entries(peek(own, "objectives"), "objectives"), explores)) > 1
}

// referencePoint finds Xopt's reference for a front.
func (f *foreign) referencePoint(own *yaml.Node) *yaml.Node {
	if n := f.own("reference"); n != nil || !f.tunesSeveral(own) {
		return n
	}
	const key = "reference_point"
	generator := peek(f.root, "generator")
	if n := peek(generator, key); n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	return f.take(generator, key)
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
