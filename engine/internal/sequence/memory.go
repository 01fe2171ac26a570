package sequence

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
)

// memory holds every result by the point that was sent. It is flat, so that a million points cost
// the garbage collector nothing.
type memory struct {
	task   *engine.Task
	index  index
	points []point
	// reached holds, point after point, where the last usable reading was taken.
	reached []float64
	// later holds the readings after the first, of the few points that have any.
	later map[int32][]float64
	// leader is the best point, or −1. It is out of date while doubt is set.
	leader int32
	doubt  bool
}

type point struct {
	first float64
	// mean is that of the usable readings, which usable counts.
	mean                float64
	told, usable, asked int32
	// barred points lie outside the box or have crossed a limit.
	rejected, barred bool
}

func newMemory(task *engine.Task) memory {
	return memory{task: task, later: map[int32][]float64{}, leader: -1}
}

// Reserve returns s, with room for one more row. A full slice grows in a few large steps towards the
// rows expected: the many small steps of append would be most of a long run's time.
func Reserve[T any](s []T, width, expected int) []T {
	if len(s)+width <= cap(s) {
		return s
	}
	rows := len(s) / width
	size := 2*rows + 1
	if expected > rows {
		for size = expected; size > 16*(rows+4); {
			size /= 16
		}
	}
	return append(make([]T, 0, size*width), s...)
}

// find returns a point's number, and makes room for it if it is new.
func (m *memory) find(x []float64) int32 {
	i := m.index.number(fingerprint(x))
	if int(i) == len(m.points) {
		expected := m.task.Budget + 64
		m.points, m.reached = Reserve(m.points, 1, expected), Reserve(m.reached, len(x), expected)
		m.points, m.reached = append(m.points, point{}), append(m.reached, x...)
	}
	return i
}

func (m *memory) answers(q request) bool {
	p := &m.points[q.point]
	return p.told > q.n || p.rejected
}

func (m *memory) reading(q request) float64 {
	switch p := &m.points[q.point]; {
	case q.n >= p.told:
		return Failed
	case q.n == 0:
		return p.first
	}
	return m.later[q.point][q.n-1]
}

// add appends a reading to a point's.
func (m *memory) add(i int32, y float64) *point {
	p := &m.points[i]
	p.told++
	if p.told == 1 {
		p.first = y
	} else {
		m.later[i] = append(m.later[i], y)
	}
	return p
}

// reject takes the place of a reading, so that a replay gets Failed even if the point is measured later.
func (m *memory) reject(x []float64) { m.add(m.find(x), Failed).rejected = true }

func (m *memory) record(o *engine.Observation) {
	i, y := m.find(o.Sent()), value(o)
	p := m.add(i, y)
	if Usable(y) {
		p.usable++
		p.mean += (o.Y - p.mean) / float64(p.usable)
		copy(m.reached[int(i)*len(o.X):], o.X)
	}
	p.barred = p.barred || !m.task.Open(o) || slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 })
	if i == m.leader {
		m.doubt = true
	}
	m.consider(i)
}

// value ranks a result. Excesses count by their logarithm, since limits come in any units.
func value(o *engine.Observation) float64 {
	if !engine.Finite(o.Y) {
		return Failed
	}
	excess := 0.0
	for _, g := range o.G {
		excess += max(g, 0)
	}
	switch {
	case !engine.Finite(excess):
		return Failed
	case excess > 0:
		return Crossed * (2 + math.Log(excess)/750)
	}
	return min(max(o.Y, -Crossed/2), Crossed/2)
}

func (m *memory) consider(i int32) {
	if p := &m.points[i]; p.usable > 0 && !p.barred && (m.leader < 0 || p.mean < m.points[m.leader].mean) {
		m.leader = i
	}
}

func (m *memory) best() *engine.Estimate {
	if m.doubt {
		m.leader, m.doubt = -1, false
		for i := range m.points {
			m.consider(int32(i))
		}
	}
	if m.leader < 0 {
		return nil
	}
	p, d := &m.points[m.leader], m.task.Dim()
	best := &engine.Estimate{X: slices.Clone(m.reached[int(m.leader)*d:][:d]), Belief: engine.Belief{Mean: p.mean}}
	if m.task.Noise > 0 {
		best.SD = m.task.Noise / math.Sqrt(float64(p.usable))
	}
	return best
}
