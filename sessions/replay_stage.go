package sessions

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
)

// stage is a replay's method between two changes of it. If this release cannot build the method,
// err says why, and the record is shown without a model.
type stage struct {
	revision int
	plan     *methods.Plan
	offered  Kind
	err      error
	// model belongs to the job under way.
	model model
}

// picture is all that a rebuilt model adds to the record at one position.
type picture struct {
	best     *Best
	line     *Line
	slices   []Slice
	sights   map[Look]*Sight
	warnings []string
}

func newStage(c *record) (s *stage) {
	s = &stage{revision: c.revision}
	defer recoverTo(&s.err, "the method")
	var method engine.Method
	if s.plan, s.err = methods.Choose(c.chosen, c.task, c.settings); s.err == nil {
		if method, s.err = s.plan.New(); s.err == nil {
			s.offered = offeredBy(method, c.def.Truth)
		}
	}
	return s
}

// show never fails: a model that cannot be had becomes a warning.
func (s *stage) show(ctx context.Context, t *tape, at int, looks []Look) *picture {
	p := &picture{best: t.cues[at].best}
	err := s.err
	if err == nil {
		err = s.paint(ctx, p, t.rewind(at), t.goal(at), looks)
	}
	if err != nil {
		p.warnings = []string{"the model could not be rebuilt, so only the record is shown: " + err.Error()}
	}
	return p
}

func (s *stage) paint(ctx context.Context, p *picture, c *record, goal *move, looks []Look) (err error) {
	defer recoverTo(&err, "the method")
	m, then := &s.model, c.situation(s.plan, recommend(c.best, c.visits))
	if m.told > len(then.lessons) {
		*m = model{} // a method cannot forget
	}
	if err := m.catchUp(ctx, then); err != nil {
		return err
	}
	if err := m.retrace(ctx, then, goal); err != nil {
		return err
	}
	if p.best, err = m.believe(ctx, then, c.best); err != nil {
		return err
	}
	slice, err := m.slice(ctx)
	if err != nil {
		return err
	}
	var line *engine.Line
	if slice != nil {
		line, p.line, p.slices = slice.Line, viewLine(c.task.Space, slice), viewSlices(c.problem, c.task.Limits, slice)
		// The refitted model's stretch of the line may fall short of the recorded point.
		if p.line.Next = math.NaN(); goal != nil && goal.line != nil {
			p.line.Next = floats.Dot(goal.proposed(c.task.Space), line.Direction) - floats.Dot(line.Origin, line.Direction)
		}
	}
	p.warnings = m.warnings()
	p.sights, err = c.scene(then, line).see(ctx, m, looks)
	return err
}

// retrace brings a method to the recorded proposal. A line method is handed it. A tree method,
// whose choices follow from its results, is asked again.
func (m *model) retrace(ctx context.Context, s *situation, goal *move) error {
	if goal == nil {
		return nil
	}
	if retracer, ok := engine.As[engine.Retracer](m.method); ok {
		retracer.Retrace(engine.Proposal{X: goal.proposed(s.task.Space), Why: goal.why, Line: goal.line})
	} else if _, ok := engine.As[engine.TreeViewer](m.method); ok {
		m.method.Ask(ctx) // if it has nothing to propose, the tree is drawn as it stands
	}
	return ctx.Err()
}

// proposed is the point of the unit cube that the method asked for.
func (m *move) proposed(space engine.Space) []float64 {
	if m.asked != nil {
		return m.asked
	}
	return space.Encode(m.x)
}

// believe brings up to date the value of a recorded best point, which a journal holds only as it
// was when the point became the best.
func (m *model) believe(ctx context.Context, s *situation, recorded *Best) (*Best, error) {
	if recorded == nil {
		return nil, nil
	}
	estimate, err := m.method.Best(ctx)
	if estimate == nil || err != nil {
		return recorded, err
	}
	best, belief := *recorded, estimate.Belief
	if u := s.task.Space.Encode(best.X); !engine.SamePoint(u, estimate.X) {
		prediction, err := m.predict(ctx, u)
		if prediction == nil || err != nil {
			return recorded, err
		}
		belief = prediction.Objective
	}
	best.Objective, best.SD = s.task.Objective.Orient(belief.Mean), belief.SD
	return &best, nil
}

func (r *replay) snapshot() *Snapshot {
	c, cue := r.rewind(r.at), r.cues[r.at]
	s := &Snapshot{
		Replay:  &Playhead{Length: r.length(), Playing: r.playing, Rebuilding: r.picture == nil},
		Problem: c.problem, Ranges: c.ranges, Revision: c.revision, Observables: c.def.Observables, Method: c.chosen, Settings: c.settings, Journal: c.path, Seed: c.task.Seed,
		State: Paused, Approval: c.approval, Repeats: max(c.def.Evaluator.Repeats, 1), Pace: r.pace,
		Budget: c.task.Budget, Evaluations: c.evaluations, Failed: c.failed, Violations: c.violations,
		Measurements: c.measurements, Optimum: math.NaN(), Start: c.start(), Present: c.present(), Best: c.best,
		Offers: r.stage.offered, Events: slices.Clip(tail(r.events[:cue.events], tailLength)),
	}
	if c.def.Truth != nil {
		s.Optimum = c.def.Truth.Optimum
	}
	if plan := r.stage.plan; plan != nil {
		s.Settings, s.Oracles = plan.Settings, oraclesOf(plan)
	}
	if next := cue.next; next != nil {
		s.Next = &Step{ID: next.id, X: next.x, Why: next.why, Expected: next.expected}
	}
	if r.at == r.length() {
		for _, notice := range c.notices {
			s.Warnings = append(s.Warnings, "at "+notice) // a warning gets a capital, which a path must not
		}
	}
	if p := r.picture; p != nil {
		s.Best, s.Line, s.Slices, s.Sights, s.Warnings = p.best, p.line, p.slices, p.sights, append(s.Warnings, p.warnings...)
	}
	return s
}

// oraclesOf lists the values that a method's oracle setting can take, if it has one.
func oraclesOf(plan *methods.Plan) []string {
	for _, setting := range plan.Spec.Settings {
		if setting.Key == "oracle" {
			return setting.Choices
		}
	}
	return nil
}
