package surrogate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
)

// baseline is what repeated measurements of one point, usually the start, say about the readings.
type baseline struct {
	// x is the point; nil if an unconstrained run has had no success yet.
	x []float64
	// known is true once x needs no more measurements; refusal is set if it proved unsafe.
	known   bool
	refusal *engine.UnsafeStartError
	exact   bool

	objective level
	limits    []level
}

// level is one reading at the baseline.
type level struct {
	mean, noise float64
	count       int
	// given is true if the user stated the noise.
	given bool
}

const (
	// usualRepeats gives the noise to about a third.
	usualRepeats = 5
	// mostRepeats is spent only on a start whose margin is lost in the noise.
	mostRepeats = 20
)

// findBaseline returns the baseline, and how many results it took to know it.
func (m *Model) findBaseline() (baseline, int) {
	if !m.task.Safe {
		return m.findAnyBaseline()
	}
	var b baseline
	var count int
	if m.task.Start != nil {
		if b, count = m.repeatsAt(m.task.Start); b.refusal == nil {
			return b, count
		}
	}
	// A limit may have been tightened since the start, or the operator may have moved on from it.
	roomiest := m.roomiest()
	if roomiest == nil {
		return b, count
	}
	if other, count := m.repeatsAt(roomiest); other.refusal == nil || b.refusal == nil {
		return other, count
	}
	return b, count
}

// findAnyBaseline repeats the first success, unless there is data enough to fit the noise.
func (m *Model) findAnyBaseline() (baseline, int) {
	first := slices.IndexFunc(m.history, func(o engine.Observation) bool { return !o.Failed() && !o.Imported })
	if first < 0 {
		return baseline{}, 0
	}
	b, count := m.repeatsAt(m.history[first].Sent())
	if !b.known && (len(m.history) > first+2*usualRepeats || !m.task.Box.Contains(b.x)) {
		b.known, count = true, len(m.history)
	}
	return b, count
}

// roomiest is the feasible point, other than the start, whose tightest limit has the most room
// relative to the room seen anywhere.
func (m *Model) roomiest() (x []float64) {
	most := make([]float64, len(m.task.Limits))
	for _, o := range m.history {
		for k, g := range o.G {
			if -g > most[k] {
				most[k] = -g
			}
		}
	}
	best := 0.0
	for _, o := range m.history {
		if !o.Feasible() || !m.task.Open(&o) || m.task.Start != nil && (o.Imported || engine.SamePoint(o.Sent(), m.task.Start)) {
			continue
		}
		room := 1.0
		for k, g := range o.G {
			room = min(room, -g/most[k])
		}
		if room > best {
			best, x = room, o.Sent()
		}
	}
	return x
}

// repeatsAt judges x by this run's measurements of it, stopping at the first that settles it.
func (m *Model) repeatsAt(x []float64) (b baseline, count int) {
	b.x = x
	var repeats []*engine.Observation
	for i := range m.history {
		if o := &m.history[i]; !o.Imported && engine.SamePoint(o.Sent(), x) {
			repeats = append(repeats, o)
			if b = m.judge(x, repeats); b.known {
				return b, i + 1
			}
		}
	}
	return b, len(m.history)
}

func (m *Model) judge(x []float64, repeats []*engine.Observation) baseline {
	b := baseline{x: x, objective: summarise(repeats, objectiveReading, m.task.Noise)}
	// Coarse readings can agree twice by chance, and a safe run must not take that for exact.
	agreeing := 2
	if m.task.Safe {
		agreeing = 3
	}
	settled := func(l level) bool {
		return l.count >= usualRepeats || l.given && l.count > 0 && (l.noise == 0 || !m.task.Safe) || l.noise == 0 && l.count >= agreeing
	}
	b.known, b.exact = settled(b.objective), b.objective.noise == 0 && settled(b.objective)
	for k, limit := range m.task.Limits {
		l := summarise(repeats, reading(k), limit.Noise)
		b.limits = append(b.limits, l)
		if !m.task.Safe {
			continue
		}
		standardError := l.noise / math.Sqrt(float64(l.count))
		clearlyPast := l.mean >= 0 && (l.given || l.count >= 3) && l.mean >= 3*standardError
		if clearlyPast || l.count >= mostRepeats && l.mean >= 0 || l.count == 0 && len(repeats) >= usualRepeats && b.objective.count > 0 {
			b.known, b.refusal = false, &engine.UnsafeStartError{Limit: k, Excess: l.mean, Readings: len(repeats)}
			return b
		}
		b.known = b.known && settled(l) && (l.mean < -2*standardError || l.count >= mostRepeats)
	}
	return b
}

// summarise returns a reading's mean and noise. One wild value among the repeats is left out of both.
func summarise(repeats []*engine.Observation, r reading, givenNoise float64) level {
	values := r.values(repeats)
	l := level{mean: math.NaN(), count: len(values), given: !math.IsNaN(givenNoise)}
	slices.Sort(values)
	if n := len(values); n >= 4 {
		const wild = 50
		if rest := values[n-2] - values[0]; rest > 0 && values[n-1]-values[n-2] > wild*rest {
			values = values[:n-1]
		} else if rest := values[n-1] - values[1]; rest > 0 && values[1]-values[0] > wild*rest {
			values = values[1:]
		}
	}
	switch n := len(values); {
	case n > 0 && values[0] == values[n-1]:
		l.mean = values[0]
	case n > 0:
		l.mean, l.noise = stat.MeanStdDev(values, nil)
	}
	if l.given {
		l.noise = givenNoise
	}
	return l
}
