package embed

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// rejectionRadius is how far some knob must be from a rejected point, in ranges.
const rejectionRadius = 0.02

// rounding is the radius of a rejected point itself.
const rounding = 1e-11

type method struct {
	family
	task                    engine.Task
	cube                    sequence.Cube
	settings                engine.Settings
	initial, samples, count int
	// rounds is true if a free knob has a grid.
	rounds bool

	subspaces []*subspace
	// others are the embeddings of other default sizes. The default follows the budget, which may
	// have changed since the results were measured, so the results say which size is in use.
	others   [][]*subspace
	results  []*engine.Observation
	rejected [][]float64
	// off holds the results that lie on no embedding.
	off []*engine.Observation
	// turn indexes the subspace of the last proposal.
	turn int
}

func newMethod(f family, task engine.Task, s engine.Settings) *method {
	m := &method{
		family: f.ablated(s), task: task, cube: sequence.NewCube(task), settings: s,
		initial: int(s.Number("initial", 10)), samples: int(s.Number("samples", 1)), count: int(s.Number("projections", 1)),
	}
	m.rounds = slices.ContainsFunc(m.cube.Knobs, func(i int) bool { return task.Space[i].Count() > 0 })
	size := f.defaultSize(task.Budget)
	m.subspaces = m.draw(int(s.Number("embedding", float64(size))))
	for other := smallestDefault; s["embedding"] == "" && other <= min(largestDefault, m.cube.Dim-1); other++ {
		if other != size {
			m.others = append(m.others, m.draw(other))
		}
	}
	return m
}

// draw makes the run's embeddings, from streams that no step uses.
func (m *method) draw(size int) (subspaces []*subspace) {
	knobs := m.cube.Dim
	for k := 0; knobs > 0 && k < m.count && (k == 0 || size < knobs); k++ {
		axes := m.projection.draw(size, knobs, engine.Stream(m.task.Seed, -1-k-m.count*size))
		subspaces = append(subspaces, m.newSubspace(axes))
	}
	return subspaces
}

// Tell places a result by the point that was sent: the model is of what sending it brings about.
func (m *method) Tell(o engine.Observation) {
	m.results = append(m.results, &o)
	low, high := m.sources(o.Sent())
	inside := m.task.Open(&o)
	record := func(subspaces []*subspace) (on bool) {
		for _, s := range subspaces {
			if y := s.locate(low, high); y != nil {
				s.add(&o, y)
				on = true
			}
		}
		return on
	}
	// The centre lies on every embedding, so the start says nothing about the size.
	telling := !o.Imported && !engine.SamePoint(o.Sent(), m.task.Start)
	if inside && record(m.subspaces) {
		if telling {
			m.others = nil
		}
		return
	}
	if inside && telling {
		if k := slices.IndexFunc(m.others, record); k >= 0 {
			m.subspaces, m.others = m.others[k], nil
			return
		}
	}
	m.off = append(m.off, &o)
}

func (m *method) Reject(x []float64) { m.rejected = append(m.rejected, x) }

func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	if m.task.Start != nil && !slices.ContainsFunc(m.results, func(o *engine.Observation) bool { return !o.Imported }) {
		if x := m.task.Snap(slices.Clone(m.task.Start)); !m.refused(x, rounding) {
			return engine.Proposal{X: x, Why: "measure the start"}, nil
		}
	}
	step := len(m.results) + len(m.rejected)
	random := engine.Stream(m.task.Seed, step)
	if len(m.subspaces) == 0 {
		return m.anywhere(random)
	}
	turn := step % len(m.subspaces)
	p, err := m.within(ctx, m.subspaces[turn], random)
	if err != nil {
		return engine.Proposal{}, err
	}
	if m.turn = turn; p.X == nil {
		return m.anywhere(random)
	}
	if len(m.subspaces) > 1 {
		p.Why += fmt.Sprintf(" (%d of %d)", turn+1, len(m.subspaces))
	}
	return engine.Proposal{X: m.place(combine(m.subspaces[turn].axes, p.X)), Why: p.Why}, nil
}

// within proposes the coordinates of a new point of a subspace, if it finds one.
func (m *method) within(ctx context.Context, s *subspace, random *rand.Rand) (p engine.Proposal, err error) {
	fresh := func(y []float64) bool {
		x := m.place(combine(s.axes, y))
		return !m.measured(x) && !m.refused(x, rejectionRadius)
	}
	if err := s.utility.Sync(ctx); err != nil {
		return p, err
	}
	if s.utility.Models().Ready() {
		p = s.acquisition.Choose(ctx, acquire.Round{Region: searched{s.region, ctx, s.utility.Anchors()}, Random: random, Informative: fresh})
		return engine.Proposal{X: p.X, Why: "most expected improvement in the embedding"}, ctx.Err()
	}
	const spares = 50 // in case the first ones are measured or rejected
	points := s.region.sample(spares, s.axes.Rows, random)
	if k := slices.IndexFunc(points, fresh); k >= 0 {
		p = engine.Proposal{X: points[k], Why: "a random point of the embedding"}
	}
	return p, nil
}

// Best takes the lowest mean plus one deviation, so that a lucky reading off the embeddings does not win.
func (m *method) Best(ctx context.Context) (best *engine.Estimate, err error) {
	noise := 0.0
	consider := func(x []float64, b engine.Belief) {
		if best == nil || b.Mean+b.SD < best.Mean+best.SD {
			best = &engine.Estimate{X: x, Belief: b}
		}
	}
	for _, s := range m.subspaces {
		if err := s.utility.Sync(ctx); err != nil {
			return nil, err
		}
		own := s.utility.Lowest()
		if s.utility.Models().Ready() && m.task.Noise != 0 {
			own, noise = s.utility.Best(), max(noise, s.utility.Survey(nil, 0).Noise)
		}
		if own != nil {
			consider(s.points[slices.IndexFunc(s.points, func(p point) bool { return slices.Equal(p.y, own.X) })].X, own.Belief)
		}
	}
	for _, o := range m.off {
		if o.Feasible() && m.task.Open(o) {
			consider(o.X, engine.Belief{Mean: o.Y, SD: noise})
		}
	}
	return best, nil
}

// anywhere leaves the embedding once its grid points are used up.
func (m *method) anywhere(random *rand.Rand) (engine.Proposal, error) {
	var repeat []float64
	const tries, triesPerResult = 1000, 20 // before a grid counts as used up
	for range tries + triesPerResult*len(m.results) {
		switch x := m.task.Draw(random); {
		case m.refused(x, rounding):
		case m.measured(x):
			repeat = x
		default:
			return engine.Proposal{X: x, Why: "a random point: the embedding has no new one"}, nil
		}
	}
	if repeat != nil && m.task.Noise > 0 {
		return engine.Proposal{X: repeat, Why: "measure again to average the noise"}, nil
	}
	return engine.Proposal{}, engine.ErrExhausted
}

func (m *method) measured(x []float64) bool {
	return slices.ContainsFunc(m.results, func(o *engine.Observation) bool { return engine.SamePoint(o.Sent(), x) })
}

func (m *method) refused(x []float64, radius float64) bool {
	return slices.ContainsFunc(m.rejected, func(r []float64) bool { return floats.Distance(r, x, math.Inf(1)) <= radius })
}
