package plots

import (
	"cmp"
	"context"
	"slices"

	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/record"
)

// sectionPoints is the resolution of a section in a report.
const sectionPoints = 101

// Final is the model as a whole record leaves it. It is empty if the method has none.
type Final struct {
	// Line is the last one searched, or nil.
	Line   *Line
	Slices []Slice
	// Sections go along Knobs, those with the shortest lengthscales first.
	Knobs    []int
	Sections []*Section
	// Combinations are those of a Diagnosis.
	Combinations []Combination
}

// DrawFinal rebuilds the model, and draws it through best, which may be nil, along so many of the
// weightiest knobs, and also along the one named, if there is one.
func DrawFinal(ctx context.Context, r *record.Record, best *record.Best, knobs int, named string) (f Final, err error) {
	defer panics.Recover(&err, "the method")
	plan, err := methods.Choose(r.Chosen, r.Task, r.Settings)
	if err != nil || len(r.Measurements) == 0 {
		return f, err
	}
	s := NewScene(planner.NewSituation(r, plan, best), r.Definition.Truth, nil)
	o := &planner.Optimizer{}
	if err := o.Update(ctx, s.Situation); err != nil {
		return f, err
	}
	if err := f.drawLastLine(ctx, o, s); err != nil {
		return f, err
	}
	err = f.drawSections(ctx, o, s, knobs, named)
	return f, err
}

func (f *Final) drawLastLine(ctx context.Context, o *planner.Optimizer, s *Scene) (err error) {
	for _, t := range slices.Backward(s.Trials) {
		if t.Line == nil || t.Walk {
			continue
		}
		if err := o.Retrace(ctx, s.Situation, t.Move); err != nil {
			return err
		}
		f.Line, f.Slices, err = DrawLine(ctx, o, s.Situation)
		return err
	}
	return nil
}

func (f *Final) drawSections(ctx context.Context, o *planner.Optimizer, s *Scene, most int, named string) error {
	diagnosis, err := s.diagnose(ctx, o)
	if diagnosis == nil || err != nil {
		return err
	}
	f.Combinations = diagnosis.Combinations
	knobs := slices.DeleteFunc(s.Task.Box.Free(), func(k int) bool { return s.Task.Space[k].Count() == 1 })
	if len(diagnosis.Weights) == s.Task.Dim() {
		slices.SortStableFunc(knobs, func(a, b int) int { return cmp.Compare(diagnosis.Weights[b], diagnosis.Weights[a]) })
	}
	for rank, k := range knobs {
		if rank >= most && s.Task.Space[k].Name != named {
			continue
		}
		section, err := s.drawSection(ctx, o, Request{X: k, W: sectionPoints})
		if err != nil {
			return err
		}
		if section != nil && s.Task.Space.Active(k, section.Through) {
			f.Knobs, f.Sections = append(f.Knobs, k), append(f.Sections, section)
		}
	}
	return nil
}
