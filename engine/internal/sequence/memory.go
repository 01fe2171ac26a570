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
	index  map[uint64]int32
	points []point
	// reached holds, point after point, where the last usable reading was taken.
	reached []float64
	// later holds the readings after the first, of the few points that have any.
	later map[int32][]float64
	// leader is the best point, or −1. It is out of date while stale is set.
	leader int32
	stale  bool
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
	return memory{task: task, index: map[uint64]int32{}, later: map[int32][]float64{}, leader: -1}
}

// Resolution is the distance below which two coordinates may count as one.
const Resolution = 1.0 / (1 << 33)

// fingerprint names the box of side Resolution that holds x. Among a million points, the chance
// that two boxes share a name is 3e-8.
func fingerprint(x []float64) uint64 {
	var h uint64
	for _, u := range x {
		h = (h + uint64(int64(math.Floor(u/Resolution+0.5))) + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
		h = (h ^ h>>29) * 0x94d049bb133111eb
		h ^= h >> 32
	}
	return h
}

// awayFromEdge moves a coordinate off the edge of its box, so that all that engine.SamePoint takes
// for the same has the same fingerprint.
func awayFromEdge(u float64) float64 {
	const reach = 0.4 * Resolution
	middle := math.Floor(u/Resolution+0.5) * Resolution
	return min(max(u, middle-reach), middle+reach)
}

// find returns a point's number, and makes room for it if it is new.
func (m *memory) find(x []float64) int32 {
	key := fingerprint(x)
	i, known := m.index[key]
	if !known {
		i = int32(len(m.points))
		m.index[key] = i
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
		m.stale = true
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
	if m.stale {
		m.leader, m.stale = -1, false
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
