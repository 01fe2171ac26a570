package line

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// The direction oracles of section 5. A probe is one step of algorithm 4, shown as a short line.
// A trend line goes on the way that the search has been moving, like Powell's pattern move.
const (
	random     = "random"
	coordinate = "coordinate"
	descent    = "descent"
	mixed      = "mixed"
	probe      = "probe"
	trend      = "trend"
)

// probeStep is α of algorithm 4.
const probeStep = 0.1

const (
	// The mixed oracle aims every descentEvery-th line at the model's minimum, and makes every
	// trendEvery-th a trend line. Coordinate lines between them supply the slopes.
	descentEvery, trendEvery = 3, 9
	// A trend starts at a random one of the latest trendShare of the originsKept origins, and at least
	// trendLines back, so that it spans more than one knob's move.
	originsKept, trendShare, trendLines = 1000, 0.6, 4
)

// lineKey keeps the lines' random numbers apart from the steps'.
const lineKey = 0x11e << 48

// lineThrough is lines 2 and 3 of algorithm 1. It returns nil if no knob can move.
func (m *method) lineThrough(origin []float64) *engine.Line {
	if len(m.task.Box.Free()) == 0 {
		return nil
	}
	line := &engine.Line{Number: m.lines + 1, Origin: origin, Oracle: m.nextOracle()}
	if m.aim != nil {
		line.Oracle, line.Direction = chosen, make([]float64, m.task.Dim())
		line.Direction[*m.aim], m.aim = 1, nil
		return m.keepRules(line)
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
		line.Direction = m.steepestDescent(line.Origin)
		if m.mixes() || m.barrier > 0 {
			line.Direction = m.towardsMinimum(line.Origin)
		}
	case conjugate:
		line.Direction = m.conjugateDirection(line.Origin, source)
	case newton:
		line.Direction = m.towardsBowl(line.Origin)
	case trend:
		since := min(int(float64(len(m.origins))*(1-trendShare*source.Float64())), len(m.origins)-trendLines)
		line.Direction = floats.SubTo(make([]float64, m.task.Dim()), line.Origin, m.origins[max(since, 0)])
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
	return m.keepRules(line)
}

func (m *method) nextOracle() string {
	// Only coordinate lines change a knob whose values have no order, so each oracle takes some.
	free := m.task.Box.Free()
	unordered := len(m.unordered(free))
	switch {
	case m.coupled():
		return coupledLines[m.lines%len(coupledLines)]
	case m.mixes() && (m.lines+1)%trendEvery == 0 && len(free) > 1:
		return trend
	case m.mixes() && (m.lines+1)%descentEvery == 0 && len(free) > 1:
		return descent
	case m.mixes() && m.largeSafe && m.model.SeeksCoupling() && m.lines%descentEvery == 0:
		return conjugate // lines along single knobs are slow to show that they act together
	case m.mixes():
		return coordinate
	case m.byOracle[coordinate]*len(free) < unordered*m.lines:
		return coordinate
	case m.oracle == descent && m.probed < m.probes:
		return probe
	}
	return m.oracle
}

// mixes reports whether the lines are of several kinds. So are the conjugate oracle's until it has a metric.
func (m *method) mixes() bool { return m.oracle == mixed || m.oracle == conjugate }

func (m *method) unordered(knobs []int) []int {
	return slices.DeleteFunc(slices.Clone(knobs), func(i int) bool { return m.task.Space[i].Labels == nil })
}

// nextKnob goes through the knobs in sweeps, each in a new random order.
func (m *method) nextKnob() int {
	knobs := m.task.Box.Free()
	if unordered := m.unordered(knobs); !m.mixes() && m.oracle != coordinate && len(unordered) > 0 {
		knobs = unordered
	}
	turn := m.byOracle[coordinate]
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
