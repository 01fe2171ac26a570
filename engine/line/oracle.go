package line

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/qp"
)

// The direction oracles of section 5. A probe is one step of algorithm 4, shown as a short line.
// A trend line goes on the way that the search has been moving, like Powell's pattern move.
// A line along the knob that the operator chose is named so.
const (
	random     = "random"
	coordinate = "coordinate"
	descent    = "descent"
	mixed      = "mixed"
	probe      = "probe"
	trend      = "trend"
	chosen     = "chosen"
)

// probeStep is α of algorithm 4.
const probeStep = 0.1

// The mixed oracle aims every descentEvery-th line at the model's minimum. Coordinate lines between them supply the slopes.
// A formula's parts show every slope in one sweep, or in an earlier run, and after that the shares are the other way round.
const descentEvery = 3

// Every trendEvery-th line is a trend line instead. It starts at a random one of the latest trendShare of the results.
const trendEvery, trendShare = 9, 0.6

// lineKey keeps the lines' random numbers apart from the steps'.
const lineKey = 0x11e << 48

// lineThrough is lines 2 and 3 of algorithm 1.
func (m *method) lineThrough(origin []float64) *engine.Line {
	line := &engine.Line{Number: m.lines + 1, Origin: origin, Oracle: m.nextOracle()}
	if m.aim != nil {
		line.Oracle, line.Direction = chosen, make([]float64, m.task.Dim())
		line.Direction[*m.aim], m.aim = 1, nil
		return line
	}
	source := engine.Stream(m.task.Seed^lineKey, line.Number)
	if line.Oracle == coordinate && m.oracle == mixed && m.stepsLostInNoise(origin) {
		line.Oracle = diagonal
	}
	switch line.Oracle {
	case diagonal:
		line.Direction = m.diagonalDirection(origin, source)
	case probe:
		line.Direction = m.model.Objective().SampleGradient(0, line.Origin, source)
		floats.Scale(-1, line.Direction)
	case descent:
		if m.mixes() || m.Barrier > 0 || m.ByParts() {
			line.Direction = m.towardsMinimum(origin)
			break
		}
		line.Direction = make([]float64, len(origin)) // algorithm 4, line 8
		m.model.Objective().Surface(0).Mean(origin, line.Direction)
		floats.Scale(-1, line.Direction)
	case conjugate:
		line.Direction = m.conjugateDirection(line.Origin, source)
	case trend:
		history := m.model.History()
		from := history[int(float64(len(history)-1)*(1-trendShare*source.Float64()))]
		line.Direction = floats.SubTo(make([]float64, len(origin)), origin, from.X)
		if from.Line != nil && len(from.Line.Origin) == len(origin) {
			floats.SubTo(line.Direction, origin, from.Line.Origin)
		}
	case newton:
		line.Direction = m.newtonStep(line.Origin)
	}
	if line.Oracle != coordinate && !m.confine(line) {
		// A random direction stands in for a negligible gradient.
		line.Oracle, line.Direction = random, m.randomDirection(line.Origin, source)
		if !m.confine(line) {
			line.Oracle = coordinate
		}
	}
	if line.Oracle == coordinate {
		line.Direction = make([]float64, m.task.Dim())
		line.Direction[m.nextKnob()] = 1
	}
	return line
}

func (m *method) nextOracle() string {
	free, unserved, turn := len(m.task.Box.Free()), len(m.unserved()), m.lines%descentEvery
	switch {
	case m.lines*unserved%free < unserved:
		return coordinate // those knobs get their share of the lines
	case m.mixes() && m.ByParts() && (m.lines >= free || m.task.Earlier != nil) && turn > 0:
		return descent
	case m.coupled():
		return coupledLines[m.lines%len(coupledLines)]
	case m.mixes() && !m.ByParts() && m.lines%trendEvery == trendEvery-1 && free > 1:
		return trend
	case m.mixes() && !m.ByParts() && turn == descentEvery-1 && free > 1:
		return descent
	case m.mixes() && !m.ByParts() && turn == 0 && m.largeSafe && m.model.SeeksCoupling():
		return conjugate // lines along single knobs are slow to show that they act together
	case m.mixes():
		return coordinate
	case m.oracle == descent && m.probed < m.probes:
		return probe
	}
	return m.oracle
}

// mixes reports whether the lines are of several kinds. So are the conjugate oracle's until it has a metric.
func (m *method) mixes() bool { return m.oracle == mixed || m.oracle == conjugate }

// unserved lists the knobs that the present oracle would never move: those outside the metric, or without an order.
func (m *method) unserved() []int {
	return slices.DeleteFunc(m.task.Box.Free(), func(i int) bool {
		if m.coupled() {
			return slices.Contains(m.model.Coupling().Knobs, i)
		}
		return m.mixes() || m.oracle == coordinate || m.task.Space[i].Labels == nil
	})
}

// nextKnob goes through the knobs, or the unserved ones, in sweeps, each in a new random order.
func (m *method) nextKnob() int {
	knobs, turn := m.unserved(), m.byOracle[coordinate]
	if len(knobs) == 0 {
		knobs = m.task.Box.Free()
	}
	return knobs[engine.Stream(m.task.Seed^lineKey, -1-turn/len(knobs)).Perm(len(knobs))[turn%len(knobs)]]
}

// randomDirection is uniform on the sphere, but points into the box where the origin is on its edge.
func (m *method) randomDirection(origin []float64, source *rand.Rand) []float64 {
	direction := make([]float64, len(origin))
	for i, x := range origin {
		direction[i] = source.NormFloat64()
		if m.leavesBox(i, x, direction[i]) {
			direction[i] = -direction[i]
		}
	}
	return direction
}

func (m *method) leavesBox(i int, x, towards float64) bool {
	return x <= m.task.Box.Low[i] && towards < 0 || x >= m.task.Box.High[i] && towards > 0
}

// confine drops the parts of a direction that cannot be followed, and normalises it. It reports
// whether anything is left.
func (m *method) confine(line *engine.Line) bool {
	for i, towards := range line.Direction {
		if m.task.Space[i].Labels != nil || m.task.Box.Low[i] == m.task.Box.High[i] || m.leavesBox(i, line.Origin[i], towards) {
			line.Direction[i] = 0
		}
	}
	length := floats.Norm(line.Direction, 2)
	if !(length > 1e-12 && engine.Finite(length)) {
		return false
	}
	floats.Scale(1/length, line.Direction)
	return true
}

// wouldChoose reports whether a line from an earlier life of the run still suits its settings.
func (m *method) wouldChoose(line *engine.Line) bool {
	for i, towards := range line.Direction {
		if towards != 0 && m.task.Box.Low[i] == m.task.Box.High[i] {
			return false
		}
	}
	return m.task.Contains(line.Origin) && (m.oracle == line.Oracle || line.Oracle == chosen || m.mixes() && line.Oracle != random && line.Oracle != probe)
}

// The model's mean is trusted this many lengthscales from a line's origin; less far in a safe run, whose
// results lie closer together.
const trustedReach, safeTrustedReach = 0.4, 0.25

// towardsMinimum is the step from x to the nearby point where the objective's mean plus the barrier is lowest.
func (m *method) towardsMinimum(x []float64) []float64 {
	// A direction need not be exact, so the search is short. A formula's has creases.
	const evaluations, formulaEvaluations, firstStep = 20, 40, 0.02
	reach := trustedReach
	if m.task.Safe {
		reach = safeTrustedReach
	}
	box := engine.Box{Low: slices.Clone(x), High: slices.Clone(x)}
	for _, i := range m.task.Box.Free() {
		if m.task.Space[i].Labels == nil {
			radius := reach * min(m.model.Objective().Lengthscales[i], 1)
			box.Low[i], box.High[i] = max(x[i]-radius, m.task.Box.Low[i]), min(x[i]+radius, m.task.Box.High[i])
		}
	}
	step, cost := slices.Clone(x), m.task.WithinRules(box, m.Penalised(m.cost, x))
	if m.ByParts() {
		descend.BFGS{Within: qp.Polytope{Low: box.Low, High: box.High}, Evaluations: formulaEvaluations, FirstStep: firstStep}.Minimize(context.Background(), cost, step)
	} else {
		descend.Search{Low: box.Low, High: box.High, Evaluations: evaluations, Tolerance: 1e-9, FirstStep: firstStep}.Minimize(context.Background(), cost, step)
	}
	floats.Sub(step, x)
	return step
}
