package problemfile

import (
	"slices"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// findReductions names the formulas that need lists or repeats. A name may be a list if any formula treats it as one.
func (r *reader) findReductions(formulas map[string]*formula.Formula) map[string]bool {
	whole, lists := map[string]*formula.Formula{}, map[string]bool{}
	for name, f := range formulas {
		if inlined, err := f.Inline(formulas); err == nil { // addDerived reports any other
			whole[name] = inlined
			for _, listed := range inlined.Uses().Listed {
				_, structured := r.def.Constants[listed].(objectives.JSON)
				lists[listed] = structured || r.roles[listed] == "" || r.roles[listed] == aReading
			}
		}
	}
	isList := func(name string) bool { return lists[name] }
	mayBeList := func(name string) bool { return lists[name] || whole[name] != nil && whole[name].MayBeList(isList) }
	reductions := map[string]bool{}
	for name, f := range formulas {
		uses := f.Uses()
		reductions[name] = uses.Shots || uses.Indexed != nil || slices.ContainsFunc(f.Names(), mayBeList)
	}
	return reductions
}

func (r *reader) addReduction(e yamldoc.Entry, formulas map[string]*formula.Formula) error {
	whole, err := formulas[e.Name].Inline(formulas)
	if err != nil {
		return err
	}
	reduction, err := r.def.NewReduction(e.Name, whole)
	if err != nil {
		return err
	}
	r.def.Reductions = append(r.def.Reductions, reduction)
	for _, name := range reduction.Sources {
		if r.declare(e.Value, name, aReading); reduction.Listed == nil && reduction.Shots {
			r.record(name)
		}
	}
	if !whole.MayBeList(func(string) bool { return true }) || reduction.Shots {
		r.record(e.Name)
	}
	return nil
}

// checkShots comes after the evaluator. A problem without one may be told lists in place of repeats.
func (r *reader) checkShots(derived *yaml.Node) {
	spec := &r.def.Evaluator
	for _, reduction := range r.def.Reductions {
		switch {
		case !reduction.Shots:
		case spec.Repeats < 2 && !spec.Missing() && spec.Time == nil:
			r.Fail(derived, "the formula of %s takes shots(), the list of a measurement's repeats: give the evaluator `repeats: 10`, or so", reduction.Name)
		case slices.ContainsFunc(r.def.Ready, func(c engine.Constraint) bool {
			return slices.Contains(r.def.Problem.Derived.Parts(c.Name), reduction.Name)
		}):
			r.Fail(derived, "%s takes shots(), and `ready` judges each repeat by itself: put it under `constraints`", reduction.Name)
		}
	}
}
