package safeopt

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/safety"
)

// Swarm is SafeOpt with particle swarms in place of the grid (Duivenvoorden et al., 2017).
var Swarm = engine.Spec{
	Name: "swarm-safeopt", Summary: "safeopt with particle swarms in place of its grid, for any number of knobs; a baseline of the LineBO paper",
	Abilities: abilities, Presets: presets, Notices: safety.Notices, Roles: roles,
	Settings: settings(
		engine.Setting{Key: "particles", Default: "20", Min: 2, Max: 1000, Whole: true, Help: "size of each swarm"},
		engine.Setting{Key: "moves", Default: "20", Min: 1, Max: 1000, Whole: true, Help: "moves of each swarm before a measurement"},
	),
	New: func(task engine.Task, s engine.Settings) (engine.Method, error) {
		return &swarmMethod{newBase(task, s), int(s.Number("particles", 20)), int(s.Number("moves", 20)), s.Number(safety.Beta.Key, 3)}, nil
	},
}

// These constants are those of the authors' library.
const (
	// A particle's first speed is about the distance over which the RBF kernel falls to 0.95, in lengthscales.
	firstSpeed, topSpeed = 0.32, 10 * firstSpeed
	// The share of its speed that a particle keeps falls evenly from move to move.
	firstInertia, lastInertia = 1.0, 0.1
	// Interest in a minimiser or an expander fades over these shares of the reading's prior deviation.
	minimiserFade, expanderFade = 0.1, 0.2
)

type swarmMethod struct {
	base
	particles, moves int
	safetyBeta       float64
}

// fitness scores point j of a forecast; more is better.
type fitness func(f *safety.Forecast, j int) float64

// particle remembers the fittest point that it has found and that may be measured.
type particle struct {
	x, velocity, best    []float64
	fitness, uncertainty float64
}

// Ask sends out three swarms: for the lowest upper bound, for the most uncertain point that could beat it, and
// for the most uncertain one at the edge of the safe set. Of the last two it takes the more uncertain.
func (m *swarmMethod) Ask(ctx context.Context) (engine.Proposal, error) {
	if err := m.Sync(ctx); err != nil {
		return engine.Proposal{}, err
	}
	if !m.model.Ready() {
		return m.model.Open(m.WasRejected)
	}
	random, origins := engine.Stream(m.task.Seed, len(m.model.History())), m.origins()
	fly := func(score fitness) particle { return m.fly(ctx, origins, score, random) }
	upper := func(b engine.Belief) float64 { return b.Mean + m.beta*b.SD }
	greedy := fly(func(f *safety.Forecast, j int) float64 { return -upper(f.Objective(j)) })
	lowestUpper, scale := min(upper(m.Incumbent.Belief), -greedy.fitness), m.model.Objective().Outputs[0].Scale

	chosen, why := fly(func(f *safety.Forecast, j int) float64 {
		b := f.Objective(j)
		return f.Uncertainty(j) / (1 + math.Exp((b.Mean-m.beta*b.SD-lowestUpper)/(minimiserFade*scale)))
	}), whyMinimiser
	if len(m.task.Limits) > 0 {
		if expander := fly(m.expansion); expander.uncertainty > chosen.uncertainty {
			chosen, why = expander, whyExpander
		}
	}
	switch {
	case ctx.Err() != nil:
		return engine.Proposal{}, ctx.Err()
	case math.IsInf(chosen.fitness, -1):
		return m.Hold()
	}
	return engine.Proposal{X: chosen.best, Why: why}, nil
}

// expansion weighs a point's uncertainty by how near its tightest bound is to that limit.
func (m *swarmMethod) expansion(f *safety.Forecast, j int) float64 {
	excess := math.Inf(-1)
	f.EachLimit(j, func(p *model.Process, k int, b engine.Belief) {
		excess = max(excess, (b.Mean+m.safetyBeta*b.SD-p.Bound(k))/(expanderFade*p.Outputs[k].Scale))
	})
	return f.Uncertainty(j) * math.Exp(-excess*excess/2)
}

// origins stands for the safe set: the incumbent, and the recent measured points that are still believed safe.
func (m *swarmMethod) origins() [][]float64 {
	history, points := m.model.History(), [][]float64{m.Incumbent.X}
	for _, o := range history[max(len(history)-m.model.Window(), 0):] {
		if m.task.Open(o) {
			points = append(points, o.Sent())
		}
	}
	f, safe := m.Forecast(points...), [][]float64{m.Incumbent.X}
	for j, x := range points {
		if j > 0 && f.Admissible(j) {
			safe = append(safe, x)
		}
	}
	return safe
}

// fly is particle swarm optimisation from random origins. The fittest particle's fitness is −Inf if no point
// that the swarm met may be measured.
func (m *swarmMethod) fly(ctx context.Context, origins [][]float64, score fitness, random *rand.Rand) particle {
	units, swarm := m.lengthscales(), make([]particle, m.particles)
	for j := range swarm {
		origin := origins[random.IntN(len(origins))]
		swarm[j] = particle{x: slices.Clone(origin), velocity: make([]float64, len(origin)), best: origin, fitness: math.Inf(-1)}
		for i, unit := range units {
			swarm[j].velocity[i] = firstSpeed * unit * (2*random.Float64() - 1)
		}
	}
	var f *safety.Forecast
	leader, points := &swarm[0], make([][]float64, len(swarm))
	for move := 0; move < m.moves && ctx.Err() == nil; move++ {
		inertia := firstInertia + (lastInertia-firstInertia)*float64(move)/float64(m.moves)
		for j := range swarm {
			p := &swarm[j]
			for i, unit := range units {
				pull := random.Float64() * (p.best[i] - p.x[i])
				if !math.IsInf(leader.fitness, -1) {
					pull += random.Float64() * (leader.best[i] - p.x[i])
				}
				p.velocity[i] = min(max(inertia*p.velocity[i]+pull, -topSpeed*unit), topSpeed*unit)
				p.x[i] = min(max(p.x[i]+p.velocity[i], m.task.Box.Low[i]), m.task.Box.High[i])
			}
			points[j] = m.task.Snap(slices.Clone(p.x))
		}
		f = m.Recycle(f, points)
		for j := range swarm {
			p, value := &swarm[j], score(f, j)
			if value > p.fitness && m.allowed(f, j) && m.worthMeasuring(points[j]) {
				p.best, p.fitness, p.uncertainty = points[j], value, f.Uncertainty(j)
			}
			if p.fitness > leader.fitness {
				leader = p
			}
		}
	}
	return *leader
}

// lengthscales returns the shortest along each knob, shrunk so that a step of all of them together is about one
// lengthscale long. On a grid it is at least enough to reach the next setting.
func (m *swarmMethod) lengthscales() []float64 {
	units, free := make([]float64, m.task.Dim()), m.task.Box.Free()
	for _, i := range free {
		axis := make([]float64, len(units))
		axis[i], units[i] = 1, 1
		for _, p := range append([]*model.Process{m.model.Objective()}, m.model.Constraints()...) {
			units[i] = min(units[i], p.LengthscaleAlong(axis)/math.Sqrt(float64(len(free))))
		}
		if count := m.task.Space[i].Count(); count > 1 {
			units[i] = max(units[i], 1/(firstSpeed*float64(count-1)))
		}
	}
	return units
}
