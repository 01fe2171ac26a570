package pareto

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/sobol"
)

// search is the method pareto.
type search struct {
	*models
	design  *sobol.Sequence
	initial int
	// own counts the results that were not imported.
	own int
	// pending holds points proposed but not yet told, and rejected those turned down.
	pending, rejected [][]float64
}

func newSearch(task engine.Task, s engine.Settings) (engine.Method, error) {
	// The design has two points a knob and two more, within these bounds and a quarter of the budget.
	const fewest, most = 3, 14
	knobs := len(task.Box.Free())
	scaling := model.NewGlobal(knobs)
	scaling.Floors = true // a front's ends often lie where an objective bottoms out
	scaling.Adapts = task.Context != nil
	m := &search{
		models:  newModels(task, s, model.New(task.Single(0), s, scaling), scaling),
		design:  sobol.New(task.Dim(), engine.Stream(task.Seed, -1)),
		initial: int(s.Number("initial", float64(max(min(2*knobs+2, most, task.Budget/4), fewest)))),
	}
	m.keepLimits = m.expectedWithin
	return m, nil
}

func (m *search) first() *model.Model { return m.each[0] }

func (m *search) Tell(o engine.Observation) {
	m.first().Tell(o)
	m.tell(o)
	m.settle(o.Sent())
	m.rejected = nil
	if !o.Imported {
		m.own++
	}
}

func (m *search) Reject(x []float64) {
	m.settle(x)
	m.rejected = append(m.rejected, x)
}

// settle takes a point off the pending ones.
func (m *search) settle(x []float64) {
	if i := engine.IndexOfPoint(m.pending, x); i >= 0 {
		m.pending = slices.Delete(m.pending, i, i+1)
	}
}

func (m *search) Ask(ctx context.Context) (engine.Proposal, error) {
	// A walk or an operator may leave a proposal unanswered for good.
	const mostPending = 256
	if err := m.sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	proposal := m.propose(ctx)
	switch {
	case ctx.Err() != nil:
		return engine.Proposal{}, ctx.Err()
	case proposal.X == nil:
		return proposal, engine.ErrExhausted
	}
	m.pending = append(m.pending[max(len(m.pending)+1-mostPending, 0):], proposal.X)
	return proposal, nil
}

func (m *search) propose(ctx context.Context) engine.Proposal {
	if m.task.Start != nil && m.own == 0 {
		if start := m.task.Snap(slices.Clone(m.task.Start)); m.fresh(start) {
			return engine.Proposal{X: start, Why: "measure the start"}
		}
	}
	told := len(m.first().History())
	if !m.ready() || told+len(m.pending) < m.initial {
		return m.spaceFilling()
	}
	if x := m.repeatDue(); x != nil {
		return engine.Proposal{X: x, Why: "measure again, to learn the noise"}
	}
	x := m.maximise(ctx, engine.Stream(m.task.Seed, told+(len(m.pending)+len(m.rejected))<<32))
	switch {
	case x == nil:
		return m.spaceFilling()
	case len(m.front) == 0:
		return engine.Proposal{X: x, Why: "look for a setting within the limits"}
	}
	return engine.Proposal{X: x, Why: "add most to the front"}
}

// spaceFilling proposes the next new point of the Sobol sequence, or none once a grid is used up.
func (m *search) spaceFilling() engine.Proposal {
	const tries = 4096
	from := len(m.first().History()) + len(m.pending)
	for index := range tries {
		if x := m.task.Place(m.design.At(from + index)); m.fresh(x) {
			return engine.Proposal{X: x, Why: "spread the first points over the space"}
		}
	}
	return engine.Proposal{}
}

// repeatDue returns a point of the front while it is unknown whether some objective is noisy. A front
// of single readings is made of the luckiest, so this is worth a measurement or two.
func (m *search) repeatDue() []float64 {
	const mostVisits = 3
	unsettled := slices.ContainsFunc(m.each, func(one *model.Model) bool { return !one.Repeats().Settled() })
	if !unsettled || m.own < m.initial || len(m.front) == 0 {
		return nil
	}
	x := m.task.Snap(slices.Clone(m.front[len(m.front)/2].x))
	repeating := slices.ContainsFunc(m.pending, m.first().Measured)
	// A machine that reports other settings than it was sent may never repeat a point.
	if repeating || !m.open(x) || m.first().Repeats().Visits(x) >= mostVisits || m.own > 2*m.initial+mostVisits {
		return nil
	}
	return x
}

// open reports whether x is neither pending nor rejected, and fresh whether it is unmeasured too.
func (m *search) open(x []float64) bool {
	return engine.IndexOfPoint(m.pending, x) < 0 && engine.IndexOfPoint(m.rejected, x) < 0
}

func (m *search) fresh(x []float64) bool { return m.open(x) && !m.first().Measured(x) }

// expectedWithin keeps a lucky reading of a noisy limit from passing.
func (m *search) expectedWithin(points [][]float64) []bool {
	kept := slices.Repeat([]bool{true}, len(points))
	if !m.noisyLimits() {
		return kept
	}
	for j, prediction := range m.predictions(points) {
		for k, excess := range prediction.Limits {
			kept[j] = kept[j] && (excess.Mean <= 0 || m.task.Limits[k].Noise == 0)
		}
	}
	return kept
}

// band is the width, in deviations, with which the model is shown.
const band = 2

// predictions are those of the first objective and the limits.
func (m *search) predictions(points [][]float64) []engine.Prediction {
	f, predictions := m.first().Forecast(nil, points), make([]engine.Prediction, len(points))
	for j := range predictions {
		p := engine.Prediction{Objective: m.first().InUnits(f.Objective(j)), Beta: band, Safe: true}
		f.EachLimit(j, func(limit *model.Process, k int, b engine.Belief) {
			b = limit.InUnits(k, b)
			p.Limits, p.Safe = append(p.Limits, b), p.Safe && b.Mean+band*b.SD <= 0
		})
		predictions[j] = p
	}
	return predictions
}

func (m *search) Predict(ctx context.Context, x []float64) (*engine.Prediction, error) {
	if err := m.sync(ctx); err != nil || !m.ready() {
		return nil, err
	}
	return &m.predictions([][]float64{x})[0], nil
}

func (m *search) Survey(ctx context.Context, points [][]float64) (*engine.Survey, error) {
	if err := m.sync(ctx); err != nil || !m.ready() {
		return nil, err
	}
	objective := m.first().Objective()
	return &engine.Survey{
		Predictions: m.predictions(points), Lengthscales: objective.Lengthscales, Beta: band,
		Noise: m.first().Noise() * model.Unit(objective.Warps[0]),
	}, nil
}
