package pareto

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// models holds a model of each objective, and the measured points with what those believe of them. It is
// both methods' engine.FrontFinder.
type models struct {
	task engine.Task
	// each is by objective. The first has the limits too, and its owner tells it the results.
	each      []*model.Model
	syncFirst func(context.Context) error
	// keepLimits says of each of some measured points whether the model bears out its readings of the limits.
	keepLimits func(points [][]float64) []bool

	points []*point
	byKey  map[string]*point
	// front and the points' values hold while current.
	front   []*point
	current bool
}

// point is a setting that has been measured.
type point struct {
	x []float64
	// read is the mean of count results, by objective, and values what is believed.
	read, values []float64
	count        int
	// feasible is true if the latest reading of the limits kept them, and the point may be sent.
	feasible bool
	// judged is true once keepLimits has been asked, and doubted if it said no.
	judged, doubted bool
}

func (p *point) eligible() bool { return p.count > 0 && p.feasible && !p.doubted }

func valuesOf(points []*point) (values [][]float64) {
	for _, p := range points {
		values = append(values, p.values)
	}
	return values
}

func newModels(task engine.Task, s engine.Settings, first *model.Model, scaling model.Scaling) *models {
	ms := &models{task: task, each: []*model.Model{first}, syncFirst: first.Sync, byKey: map[string]*point{}}
	for k := range task.Others {
		ms.each = append(ms.each, model.New(task.Single(k+1), s, scaling))
	}
	return ms
}

func key(x []float64) string { return fmt.Sprintf("%.11f", x) }

// tell takes a result to all models but the first.
func (ms *models) tell(o engine.Observation) {
	ms.current = false
	p := ms.byKey[key(o.X)]
	if p == nil {
		p = &point{x: o.X, read: make([]float64, len(ms.each))}
		ms.points, ms.byKey[key(o.X)] = append(ms.points, p), p
	}
	switch {
	case slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 }):
		p.feasible = false
	case o.Feasible():
		p.feasible = ms.task.Open(&o)
	}
	if o.Failed() {
		return
	}
	p.count++
	for k, y := range o.Values() {
		p.read[k] += y/float64(p.count) - p.read[k]/float64(p.count)
		if k > 0 {
			single := o
			single.Y, single.G, single.Others, single.Parts = y, nil, nil, nil
			single.Expected, single.Deviations = engine.Belief{}, nil
			ms.each[k].Tell(single)
		}
	}
}

func (ms *models) ready() bool {
	return !slices.ContainsFunc(ms.each, func(m *model.Model) bool { return !m.Ready() })
}

// smoothed reports whether objective k is judged by its model, and not by its readings.
func (ms *models) smoothed(k int) bool { return ms.each[k].Ready() && ms.each[k].Repeats().Noisy() }

func (ms *models) noisy() bool {
	return slices.ContainsFunc(ms.each, func(m *model.Model) bool { return m.Repeats().Noisy() })
}

// sync brings the models and the front up to date. After a cancelled call it can be called again.
func (ms *models) sync(ctx context.Context) error {
	if err := ms.syncFirst(ctx); err != nil {
		return err
	}
	for _, m := range ms.each[1:] {
		if err := m.Sync(ctx); err != nil {
			return err
		}
	}
	if !ms.current {
		ms.believe()
		ms.findFront()
		ms.current = true
	}
	return nil
}

func (ms *models) believe() {
	for _, p := range ms.points {
		p.values, p.judged, p.doubted = slices.Clone(p.read), false, false
	}
	for k, m := range ms.each {
		if !ms.smoothed(k) {
			continue
		}
		surface := m.Objective().Surface(0)
		for _, p := range ms.points {
			p.values[k] = m.InUnits(engine.Belief{Mean: surface.Mean(p.x, nil)}).Mean
		}
	}
}

// findFront asks about the limits only at the points that would be on the front, as each costs O(n²).
func (ms *models) findFront() {
	for {
		eligible := slices.DeleteFunc(slices.Clone(ms.points), func(p *point) bool { return !p.eligible() })
		ms.front = nonDominated(eligible, func(p *point) []float64 { return p.values })
		if ms.judge(ms.front) {
			return
		}
	}
}

// judge reports whether the model bears out the limits' readings at all the points.
func (ms *models) judge(points []*point) bool {
	points = slices.DeleteFunc(slices.Clone(points), func(p *point) bool { return p.judged })
	if len(points) == 0 || len(ms.task.Limits) == 0 || !ms.each[0].Ready() {
		return true
	}
	kept := ms.keepLimits(settingsOf(points))
	for j, p := range points {
		p.judged, p.doubted = true, !kept[j]
	}
	return !slices.Contains(kept, false)
}

func settingsOf(points []*point) (settings [][]float64) {
	for _, p := range points {
		settings = append(settings, p.x)
	}
	return settings
}

// noisyLimits reports whether a reading within the limits may be luck.
func (ms *models) noisyLimits() bool {
	declared := slices.ContainsFunc(ms.task.Limits, func(l engine.Limit) bool { return l.Noise > 0 })
	unknown := slices.ContainsFunc(ms.task.Limits, func(l engine.Limit) bool { return math.IsNaN(l.Noise) })
	return declared || unknown && ms.each[0].Repeats().LimitsDiffered()
}

func (ms *models) outcomes(points []*point) []engine.Outcome {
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
	for k, m := range ms.each {
		if !ms.smoothed(k) {
			continue
		}
		batch := m.Objective().At(settingsOf(points))
		for j := range outcomes {
			outcomes[j].Objectives[k].SD = m.InUnits(batch.Belief(0, j)).SD
		}
	}
	return outcomes
}

func (ms *models) Front(ctx context.Context) ([]engine.Outcome, error) {
	if err := ms.sync(ctx); err != nil {
		return nil, err
	}
	return ms.outcomes(ms.front), nil
}

func (ms *models) Outcome(ctx context.Context, x []float64) (*engine.Outcome, error) {
	p := ms.byKey[key(x)]
	if err := ms.sync(ctx); err != nil || p == nil {
		return nil, err
	}
	if !p.eligible() || !ms.judge([]*point{p}) {
		return nil, nil
	}
	return &ms.outcomes([]*point{p})[0], nil
}

// Best is the front's compromise, with its first objective.
func (ms *models) Best(ctx context.Context) (*engine.Estimate, error) {
	front, err := ms.Front(ctx)
	if len(front) == 0 {
		return nil, err
	}
	best := front[Compromise(front, ms.task.Reference)]
	return &engine.Estimate{X: best.X, Belief: best.Objectives[0]}, nil
}

// span returns the ideal point and the widths of the front's part within the reference, which must not
// be empty. A front that has yet to spread takes a share of the spread of the readings.
func (ms *models) span() (ideal, widths []float64) {
	const leastShare = 0.2
	ideal, nadir := extent(withinReference(valuesOf(ms.front), ms.task.Reference))
	for k, m := range ms.each {
		spread := m.InUnits(engine.Belief{Mean: m.FromUnits(ideal[k]), SD: 1}).SD
		widths = append(widths, max(nadir[k]-ideal[k], leastShare*spread))
	}
	return ideal, widths
}
