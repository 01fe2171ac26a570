package replay

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/plots"
	"github.com/vernier/vernier/sessions/record"
)

// model is a replay's method between two changes of it. If this release cannot build the method,
// err says why, and the record is shown without it.
type model struct {
	revision int
	plan     *methods.Plan
	offered  plots.Kind
	err      error
	// optimizer belongs to the job under way.
	optimizer planner.Optimizer
}

// view is all that a rebuilt model adds to the record at one position.
type view struct {
	best     *record.Best
	line     *plots.Line
	slices   []plots.Slice
	plots    map[plots.Request]*plots.Plot
	warnings []string
	// scene is nil if the model could not be rebuilt, and then the first warning says why.
	scene *plots.Scene
}

func newModel(r *record.Record) (m *model) {
	m = &model{revision: r.Revision}
	defer panics.Recover(&m.err, "the method")
	if m.plan, m.err = methods.Choose(r.Chosen, r.Task, r.Settings); m.err != nil {
		return m
	}
	method, err := m.plan.New()
	if err != nil {
		m.err = err
		return m
	}
	m.offered = plots.Offered(method, r.Definition.Truth)
	return m
}

// viewAt returns the work of rebuilding the model at a position, which needs the timeline no more. If that fails,
// the view has a warning in its place.
func (m *model) viewAt(t *timeline, at int, requests []plots.Request) func(context.Context) *view {
	r, next, atEnd := t.recordAt(at), t.destination(at), at == t.length()
	return func(ctx context.Context) *view {
		v, err := &view{best: r.Best}, m.err
		if err == nil {
			err = m.draw(ctx, v, r, next, atEnd, requests)
		}
		if err != nil {
			v.warnings = []string{"the model could not be rebuilt, so only the record is shown: " + err.Error()}
		}
		return v
	}
}

func (m *model) draw(ctx context.Context, v *view, r *record.Record, next *record.Move, atEnd bool, requests []plots.Request) (err error) {
	defer panics.Recover(&err, "the method")
	o, then := &m.optimizer, planner.NewSituation(r, m.plan, r.Best)
	if err := o.Update(ctx, then); err != nil {
		return err
	}
	if atEnd && !r.BestCurrent && len(r.Measurements) > 0 { // The end is what `show` gives.
		if then.Best, err = planner.Recommend(ctx, o, planner.NewSituation(r, m.plan, nil)); err != nil {
			return err
		}
		if then.Best != nil {
			then.Best.Regret = r.RegretOf(then.Best)
		}
	}
	if err := o.Retrace(ctx, then, next); err != nil {
		return err
	}
	if v.best = then.Best; !atEnd {
		if v.best, err = planner.Reassess(ctx, o, then); err != nil {
			return err
		}
	}
	if v.line, v.slices, err = plots.DrawLine(ctx, o, then); err != nil {
		return err
	}
	var line *engine.Line
	if v.line != nil {
		line, v.line.Next = v.line.Source, math.NaN()
		// The refitted model's stretch of the line may fall short of the recorded point.
		if next != nil && next.Line != nil {
			v.line.Next = floats.Dot(next.Proposal(r.Task.Space).X, line.Direction) - floats.Dot(line.Origin, line.Direction)
		}
	}
	v.warnings = o.Warnings()
	v.scene = plots.NewScene(then, r.Definition.Truth, line)
	v.plots, err = v.scene.Draw(ctx, o, requests)
	return err
}
