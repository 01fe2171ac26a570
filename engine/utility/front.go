package utility

import (
	"context"
	"fmt"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/pareto"
)

// Front is the Utility of several objectives, each with a model of its own.
type Front struct {
	ranking
	// keepLimits says of each of some measured points whether the model bears out its readings of the limits.
	keepLimits func(points [][]float64) []bool
	// tells is false if the first model's owner tells it the results.
	tells bool

	points []*point
	byKey  map[string]*point
	front  []*point
}

// point is a setting that has been measured.
type point struct {
	x []float64
	// read is the mean of count results, by objective, and values what is believed.
	read, values []float64
	count        int
	// feasible is true if the latest reading of the limits kept them, and the point may be sent.
	feasible bool
	// judged is true once keepLimits has been asked, and ruledOut if it said no.
	judged, ruledOut bool
}

func (p *point) eligible() bool { return p.count > 0 && p.feasible && !p.ruledOut }

// NewFront passes the settings to the models.
func NewFront(task *engine.Task, s engine.Settings) *Front {
	scaling := scaling(task)
	scaling.Floors = true // a front's ends often lie where an objective bottoms out
	f := NewFrontBeside(task, s, model.New(task.Single(0), s, scaling), scaling, nil)
	f.tells, f.keepLimits = true, func(points [][]float64) (kept []bool) {
		for _, x := range points {
			kept = append(kept, f.expectedWithin(x))
		}
		return kept
	}
	return f
}

// NewFrontBeside shares the model of the first objective and the limits with its owner, who tells and syncs it
// first, and says of measured points whether they keep the limits.
func NewFrontBeside(task *engine.Task, s engine.Settings, first *model.Model, scaling model.Scaling, keepLimits func([][]float64) []bool) *Front {
	f := &Front{ranking: ranking{task: task, models: model.Set{first}}, keepLimits: keepLimits, byKey: map[string]*point{}}
	for k := range task.Others {
		f.models = append(f.models, model.New(task.Single(k+1), s, scaling))
	}
	return f
}

func (f *Front) String() string { return "the front, by a model of each objective" }

func key(x []float64) string { return fmt.Sprintf("%.11f", x) }

// Tell implements Utility.
func (f *Front) Tell(o engine.Observation) {
	usable := f.record(&o)
	crossed := slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 })
	if first, read := o.OfFirst(); f.tells && (read || crossed) {
		f.models[0].Tell(first)
	}
	for k, y := range o.Partial {
		if k > 0 && engine.Finite(y) {
			f.models[k].Tell(model.Alone(o, y))
		}
	}
	p := f.byKey[key(o.X)]
	if p == nil {
		p = &point{x: o.X, read: make([]float64, len(f.models))}
		f.points, f.byKey[key(o.X)] = append(f.points, p), p
	}
	switch {
	case crossed:
		p.feasible = false
	case o.Feasible():
		p.feasible = usable
	}
	if o.Failed() {
		return
	}
	p.count++
	for k, y := range o.Values() {
		p.read[k] += y/float64(p.count) - p.read[k]/float64(p.count)
		if k > 0 {
			f.models[k].Tell(model.Alone(o, y))
		}
	}
}

// smoothed reports whether objective k is judged by its model, and not by its readings.
func (f *Front) smoothed(k int) bool { return f.models[k].Ready() && f.models[k].Repeats().Noisy() }

// Sync implements Utility.
func (f *Front) Sync(ctx context.Context) error {
	return f.sync(ctx, func() {
		f.believe()
		f.findFront()
	})
}

func (f *Front) believe() {
	for _, p := range f.points {
		p.values, p.judged, p.ruledOut = slices.Clone(p.read), false, false
	}
	for k, m := range f.models {
		if !f.smoothed(k) {
			continue
		}
		surface := m.Objective().Surface(0)
		for _, p := range f.points {
			p.values[k] = m.InUnits(engine.Belief{Mean: surface.Mean(p.x, nil)}).Mean
		}
	}
}

// findFront asks about the limits only at the points that would be on the front, as each costs O(n²).
func (f *Front) findFront() {
	for {
		eligible := slices.DeleteFunc(slices.Clone(f.points), func(p *point) bool { return !p.eligible() })
		f.front = pareto.NonDominated(eligible, func(p *point) []float64 { return p.values })
		if f.judge(f.front) {
			return
		}
	}
}

// judge reports whether the model bears out the limits' readings at all the points.
func (f *Front) judge(points []*point) bool {
	points = slices.DeleteFunc(slices.Clone(points), func(p *point) bool { return p.judged })
	if len(points) == 0 || len(f.task.Limits) == 0 || !f.models[0].Ready() {
		return true
	}
	kept := f.keepLimits(settingsOf(points))
	for j, p := range points {
		p.judged, p.ruledOut = true, !kept[j]
	}
	return !slices.Contains(kept, false)
}

func settingsOf(points []*point) (settings [][]float64) {
	for _, p := range points {
		settings = append(settings, p.x)
	}
	return settings
}

func (f *Front) outcomes(points []*point) []engine.Outcome {
	if len(points) == 0 {
		return nil
	}
	outcomes := make([]engine.Outcome, len(points))
	for j, p := range points {
		outcomes[j].X = p.x
		for _, y := range p.values {
			outcomes[j].Objectives = append(outcomes[j].Objectives, engine.Belief{Mean: y})
		}
	}
	for k, m := range f.models {
		if !f.smoothed(k) {
			continue
		}
		batch := m.Objective().At(settingsOf(points))
		for j := range outcomes {
			outcomes[j].Objectives[k].SD = m.Claim(batch.Belief(0, j)).SD
		}
	}
	return outcomes
}

// Outcomes is engine.FrontFinder's Front.
func (f *Front) Outcomes() []engine.Outcome { return f.outcomes(f.front) }

// OutcomeAt is engine.FrontFinder's Outcome.
func (f *Front) OutcomeAt(x []float64) *engine.Outcome {
	p := f.byKey[key(x)]
	if p == nil || !p.eligible() || !f.judge([]*point{p}) {
		return nil
	}
	return &f.outcomes([]*point{p})[0]
}

// Best is the front's compromise, with its first objective.
func (f *Front) Best() *engine.Estimate {
	front := f.Outcomes()
	if len(front) == 0 {
		return nil
	}
	best := front[pareto.Compromise(front, f.task.Reference)]
	return &engine.Estimate{X: best.X, Belief: best.Objectives[0]}
}

// Anchors lists the front's settings, by the first objective.
func (f *Front) Anchors() [][]float64 { return settingsOf(f.front) }

// Values lists what is believed of the objectives at the Anchors.
func (f *Front) Values() (values [][]float64) {
	for _, p := range f.front {
		values = append(values, p.values)
	}
	return values
}

// Survey describes the first objective and the limits.
func (f *Front) Survey(points [][]float64, beta float64) *engine.Survey {
	return f.survey(points, beta, 0)
}

// Span returns the ideal point and the widths of the front's part within the reference. The front must not
// be empty. One that has yet to spread takes a share of the spread of the readings.
func (f *Front) Span() (ideal, widths []float64) {
	const leastShare = 0.2
	ideal, nadir := pareto.Extent(pareto.WithinReference(f.Values(), f.task.Reference))
	for k, m := range f.models {
		spread := m.InUnits(engine.Belief{Mean: m.FromUnits(ideal[k]), SD: 1}).SD
		widths = append(widths, max(nadir[k]-ideal[k], leastShare*spread))
	}
	return ideal, widths
}
