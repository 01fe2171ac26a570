package earlier

import (
	"context"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/record"
)

// TakeCoupling is Take without the readings: the problem gets only how the knobs act together.
func TakeCoupling(ctx context.Context, def *objectives.Definition, earlier *record.Record) (err error) {
	if def.Coupling, err = sharedCoupling(ctx, &def.Problem, earlier); err != nil {
		return err
	}
	knobs := len(record.NameCoupling(def.Problem.Space, def.Coupling))
	def.Notices = append(def.Notices, fmt.Sprintf("the run takes how %d knobs act together from %s", knobs, earlier.Path))
	return nil
}

// sharedCoupling restates for a problem the coupling that a run learnt. Knobs are matched by name, and their ranges may differ.
func sharedCoupling(ctx context.Context, problem *engine.Problem, earlier *record.Record) (engine.Coupling, error) {
	if old, now := earlier.Task.Objective.Name, problem.Objective.Name; old != now {
		return nil, fmt.Errorf("%s tuned %s, so it does not say how the knobs act on %s: name a journal with the same objective", earlier.Path, old, now)
	}
	learnt, err := learntCoupling(ctx, earlier)
	if err != nil {
		return nil, fmt.Errorf("the model of %s could not be rebuilt: %w", earlier.Path, err)
	}
	if learnt == nil {
		return nil, fmt.Errorf("%s found no coupling of its knobs: name a longer run of auto, linebo or safe-linebo, or leave out --coupling", earlier.Path)
	}
	var knobs, olds []int
	var stretches []float64
	for i := range problem.Space {
		v := &problem.Space[i]
		j := slices.Index(earlier.Task.Space.Names(), v.Name)
		if j < 0 || v.Labels != nil || !(learnt[j][j] > 0) {
			continue
		}
		if s := stretch(v, &earlier.Task.Space[j]); s > 0 && engine.Finite(s*s*learnt[j][j]) {
			knobs, olds, stretches = append(knobs, i), append(olds, j), append(stretches, s)
		}
	}
	if len(knobs) < 2 {
		return nil, fmt.Errorf("%s shares fewer than two tuned knobs with this problem: give them the same names, or leave out --coupling", earlier.Path)
	}
	shared := learnt.Among(olds)
	for a, row := range shared {
		for b := range row {
			row[b] *= stretches[a] * stretches[b]
		}
	}
	return shared.Spread(knobs, len(problem.Space)), nil
}

// stretch is the share of the old range that corresponds to the whole new one, in its middle.
func stretch(now, old *engine.Variable) float64 {
	const half = 0.25 // wide enough to span some settings of a grid
	low, high := now.Decode(0.5-half), now.Decode(0.5+half)
	return (old.Encode(high) - old.Encode(low)) / (now.Encode(high) - now.Encode(low))
}

func learntCoupling(ctx context.Context, r *record.Record) (c engine.Coupling, err error) {
	defer panics.Recover(&err, "the method")
	plan, err := methods.Choose(r.Chosen, r.Task, r.Settings)
	if err != nil {
		return nil, err
	}
	optimizer := &planner.Optimizer{}
	if err := optimizer.Update(ctx, planner.NewSituation(r, plan, nil)); err != nil {
		return nil, err
	}
	survey, err := optimizer.Survey(ctx, nil)
	if survey == nil {
		return nil, err
	}
	return survey.Coupling, err
}
