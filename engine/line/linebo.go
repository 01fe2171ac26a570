package line

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/acquire"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/region"
	"github.com/vernier/vernier/engine/safety"
)

// method is a safety.Set that is searched along lines. The set has the model and the utility; oracle.go draws a
// line, grid.go cuts it to the region that may be measured, and choose.go is the acquisition.
type method struct {
	*safety.Set
	task engine.Task
	config
	model  *model.Model
	region *region.Bounds
	// envelope is nil unless Lipschitz bounds are switched on.
	envelope *acquire.Envelope
	// The default, the paper and a guide each have their own way to propose, and to lay out one side of a
	// line's grid, given the room on that side.
	propose func(context.Context) (engine.Proposal, error)
	spacing func(sign, room float64) []float64

	// search is the current line, or nil. Lines counts the lines begun, by oracle too.
	search   *search
	lines    int
	byOracle map[string]int
	// probed counts the probes since the last full line.
	probed int
	// aim is the knob that the operator chose for the next line, or nil.
	aim *int
	// proposal is the last one, until it is answered. In a batch, pending holds all that await their results.
	proposal *engine.Proposal
	pending  [][]float64
	// Under a Guide, cost stands in for the objective's mean on a new line, and costs for its beliefs on the grid.
	cost  descend.Func
	costs []engine.Belief
}

func newMethod(task engine.Task, s engine.Settings) (engine.Method, error) {
	if s.AsPublished() {
		return newPaper(task, s)
	}
	return build(task, s), nil
}

func build(task engine.Task, s engine.Settings) *method {
	m := &method{Set: safety.New(task, s), task: task, config: readConfig(task, s), envelope: acquire.NewEnvelope(s), byOracle: map[string]int{}}
	m.model, m.region, m.propose, m.spacing, m.Line = m.Model(), region.New(&m.task, s), m.byDefault, m.bunched, m.forecast
	return m
}

func (m *method) Tell(o engine.Observation) {
	m.Set.Tell(o)
	m.envelope.Add(o)
	m.region.Tell(o, false)
	m.settle(o.Sent())
	if o.Line == nil || len(o.Line.Origin) != m.task.Dim() {
		return
	}
	if o.Line.Number > m.lines {
		m.begin(o.Line)
		if !m.wouldChoose(o.Line) {
			m.search = nil
		}
	}
	if m.search != nil && m.search.line.Number == o.Line.Number {
		m.search.taken, m.search.latest = m.search.taken+1, distanceAlong(o.Line, o.X)
	}
}

func (m *method) Reject(x []float64) {
	m.Set.Reject(x)
	m.settle(x)
}

func (m *method) settle(x []float64) {
	m.proposal = nil
	if i := engine.IndexOfPoint(m.pending, x); i >= 0 {
		m.pending = slices.Delete(m.pending, i, i+1)
	}
}

// Ask keeps a proposal until it is answered. In a batch it offers another, on a line of its own, from the same safe set.
func (m *method) Ask(ctx context.Context) (engine.Proposal, error) {
	// A question may stay unanswered for good.
	const mostPending = 256
	if err := m.Sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	if m.proposal == nil || m.task.Parallel > 1 {
		proposal, err := m.propose(ctx)
		if err != nil {
			return proposal, err
		}
		if m.proposal = &proposal; m.task.Parallel > 1 {
			m.pending = append(m.pending[max(len(m.pending)+1-mostPending, 0):], proposal.X)
		}
	}
	return *m.proposal, nil
}

// Aim implements engine.Aimer.
func (m *method) Aim(knob int) { m.aim, m.proposal = &knob, nil }

// Retrace implements engine.Retracer.
func (m *method) Retrace(p engine.Proposal) {
	if p.Line != nil && (m.search == nil || m.search.line.Number != p.Line.Number) {
		m.begin(p.Line)
	}
	m.proposal = &p
}

// byDefault is the default's search. docs/methods/lines.md lists where it departs from the paper's.
func (m *method) byDefault(ctx context.Context) (engine.Proposal, error) {
	for _, step := range []func() (engine.Proposal, bool){m.locating, m.track} {
		if proposal, ok := step(); ok {
			return proposal, nil
		}
	}
	return m.alongLines(ctx, m.Origin, m.choose)
}

// alongLines chooses a point on the current line or, once that is solved, on a new one through origin.
func (m *method) alongLines(ctx context.Context, origin func() []float64, choose func() (engine.Proposal, bool)) (engine.Proposal, error) {
	if !m.model.Ready() {
		return m.model.Open(m.WasRejected)
	}
	if m.search != nil && m.aim == nil && m.proposal == nil && !m.solved() {
		if proposal, ok := choose(); ok {
			return proposal, nil
		}
	}
	// A line may offer nothing: no new grid point, or no safe one. These are tries enough for a sweep of mostKnobs,
	// with the other kinds of line between.
	const mostKnobs, spare = 20, 8
	knobs := len(m.task.Box.Free())
	for try := 0; knobs > 0 && try < 2*min(knobs, mostKnobs)+spare; try++ {
		if err := ctx.Err(); err != nil {
			return engine.Proposal{}, err
		}
		m.begin(m.keepRules(m.lineThrough(origin())))
		if proposal, ok := choose(); ok {
			return proposal, nil
		}
	}
	m.search = nil
	if best := m.Incumbent.X; !m.model.Exact() && !m.WasRejected(best) && (m.Incumbent.Feasible || !m.task.Safe) {
		return engine.Proposal{X: best, Why: "measure the best point again"}, nil
	}
	return m.Hold()
}
