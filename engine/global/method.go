package global

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/sobol"
)

type method struct {
	task engine.Task
	config
	free   []int
	design *sobol.Sequence
	// envelope and region are nil unless the method is lbo or turbo.
	envelope *acquire.Envelope
	region   *trust
	// excursion is nil unless the run must keep near its start's reading.
	excursion *region.Excursion

	model    *model.Model
	history  []*engine.Observation
	imported int
	// told counts the results that the model has been told, and ranked those behind the incumbents.
	told, ranked int
	incumbents
	// collapsed is true from the trust region's collapse until the restart.
	collapsed bool
	// pending holds points proposed but not yet told, and rejected those turned down.
	pending, rejected [][]float64
}

func newMethod(task engine.Task, s engine.Settings) *method {
	task.Noise = s.Number("noise", task.Noise)
	m := &method{task: task, config: readConfig(task, s), free: task.Box.Free(), envelope: acquire.NewEnvelope(s)}
	m.excursion = region.NewExcursion(task, s)
	m.design = sobol.New(task.Dim(), engine.Stream(task.Seed, -1))
	scaling := model.NewGlobal(len(m.free))
	scaling.Adapts = true
	m.model = model.New(task, s, scaling)
	return m
}

func (m *method) Tell(o engine.Observation) {
	m.pending, m.rejected = without(m.pending, o.Sent()), nil
	m.history = append(m.history, &o)
	m.excursion.Tell(o)
	if o.Imported {
		m.imported++
	}
}

func (m *method) Reject(x []float64) {
	m.pending, m.rejected = without(m.pending, x), append(m.rejected, x)
}

// without removes the proposal that x answers. The guard may have rounded it a little.
func without(points [][]float64, x []float64) [][]float64 {
	if i := engine.IndexOfPoint(points, x); i >= 0 {
		return slices.Delete(points, i, i+1)
	}
	return points
}

// Ask is algorithm 2 of the LineBO paper: fit, then maximise the acquisition function.
func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	proposal := m.propose(ctx)
	if err := ctx.Err(); err != nil {
		return engine.Proposal{}, err
	}
	if proposal.X == nil {
		return proposal, engine.ErrExhausted
	}
	// A walk or an operator may leave a proposal unanswered for good.
	const mostPending = 256
	m.pending = append(m.pending[max(len(m.pending)+1-mostPending, 0):], proposal.X)
	return proposal, nil
}

func (m *method) propose(ctx context.Context) engine.Proposal {
	if m.task.Start != nil {
		if start := m.task.Snap(slices.Clone(m.task.Start)); m.fresh(start) && len(m.history) == m.imported {
			return engine.Proposal{X: start, Why: "measure the start"}
		}
	}
	if !m.model.Ready() || len(m.model.History())+len(m.pending) < m.initial {
		return m.spaceFilling()
	}
	if x := m.repeatDue(); x != nil {
		return engine.Proposal{X: x, Why: "measure again, to tell noise from roughness"}
	}
	if x := m.secondChance(); x != nil {
		return engine.Proposal{X: x, Why: "the best point has stalled, so change one choice there"}
	}
	source := engine.Stream(m.task.Seed, len(m.history)+(len(m.pending)+len(m.rejected))<<32)
	if m.randomEvery > 0 && (len(m.history)+len(m.pending)+1)%m.randomEvery == 0 {
		if x := m.randomStep(source); x != nil {
			return engine.Proposal{X: x, Why: "a random point that the bounds do not rule out"}
		}
	}
	if x := m.maximise(ctx, source); x != nil {
		if other := m.untriedNeighbour(x); other != nil {
			return engine.Proposal{X: other, Why: "try another value of one knob at the best point"}
		}
		return engine.Proposal{X: x, Why: acquisitionWords[m.acquisition]}
	}
	return m.spaceFilling()
}

var acquisitionWords = map[string]string{
	"ei": "highest expected improvement", "pi": "highest chance of improvement",
	"ucb": "best optimistic bound", "ts": "best point of a sample of the model",
}

// spaceFilling proposes the next new point of the Sobol sequence. Once a grid is used up, noisy
// readings are still worth repeating.
func (m *method) spaceFilling() engine.Proposal {
	const tries = 4096 // before a grid counts as used up
	first := len(m.history) + len(m.pending)
	for index := first; index < first+tries; index++ {
		x := m.excursion.Shrink(m.task.Place(m.design.At(index)))
		if index == first {
			x = m.cover(x, engine.Stream(m.task.Seed, index))
		}
		if m.fresh(x) {
			return engine.Proposal{X: x, Why: "spread the first points over the space"}
		}
	}
	if x := m.task.Place(m.design.At(first)); m.noisy() && m.open(x) {
		return engine.Proposal{X: x, Why: "measure again, against the noise"}
	}
	return engine.Proposal{}
}

// repeatDue returns the best point if the fit sees noise that no repeat has yet confirmed or refuted.
func (m *method) repeatDue() []float64 {
	// Less noise than this, in deviations of the readings and as a nugget, is taken for roughness.
	const leastNoise, leastNugget = 0.02, 1e-4
	if m.model.Exact() || m.noisy() || m.best == nil || m.model.Noise() < leastNoise && m.model.Objective().Nugget < leastNugget {
		return nil
	}
	if x := m.task.Snap(slices.Clone(m.best.Sent())); m.open(x) && m.model.Repeats().Visits(x) < 2 {
		return x
	}
	return nil
}

// open reports whether x is neither pending nor rejected, and fresh whether it is unmeasured too.
func (m *method) open(x []float64) bool {
	return engine.IndexOfPoint(m.pending, x) < 0 && engine.IndexOfPoint(m.rejected, x) < 0
}

func (m *method) fresh(x []float64) bool { return m.open(x) && !m.model.Measured(x) }

func (m *method) worthMeasuring(x []float64) bool { return m.fresh(x) || m.noisy() && m.open(x) }

// randomStep is the paper's random exploration: a uniform point whose bound beats the best value.
func (m *method) randomStep(source *rand.Rand) []float64 {
	const tries = 2000
	for range tries {
		x, lower := m.task.Draw(source), math.Inf(-1)
		if m.envelope != nil {
			lower, _ = m.envelope.At(x)
		}
		if (m.lowest == nil || lower < m.lowest.Y) && m.fresh(x) {
			return x
		}
	}
	return nil
}
