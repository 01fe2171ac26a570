package model

import (
	"slices"

	"github.com/vernier/vernier/engine"
)

// Baseline is what repeated measurements of one point, usually the start, say about the readings. It
// gives Local its units and its noise.
type Baseline struct {
	// X is the point; nil if an unconstrained run has had no success yet.
	X         []float64
	Objective Level
	Limits    []Level
	// known is true once X needs no more measurements; refusal is set if it proved unsafe.
	known   bool
	refusal *engine.UnsafeStartError
}

const (
	// UsualRepeats gives the noise to about a third.
	UsualRepeats = 5
	// fewerRepeats are enough to check an earlier run's noise.
	fewerRepeats = 3
	// mostRepeats is spent only on a start whose margin is lost in the noise.
	mostRepeats = 20
	// So many equal readings pass for exact. Coarse ones can agree twice by chance, which a safe run
	// must not risk.
	agreeingRepeats, safeAgreeingRepeats = 2, 3
	// The start is safe once it is clearErrors standard errors within every limit. It is refused once
	// it is refusalErrors past one, by at least refusalRepeats readings.
	clearErrors, refusalErrors, refusalRepeats = 2, 3, 3
)

// Baseline returns that of the last Sync.
func (m *Model) Baseline() *Baseline { return &m.baseline }

// findBaseline returns the baseline, and how many results it took to know it.
func (m *Model) findBaseline() (Baseline, int) {
	if !m.task.Safe {
		return m.findAnyBaseline()
	}
	var b Baseline
	var count int
	if m.task.Start != nil {
		b, count = m.repeatsAt(m.task.Start)
		if b.refusal == nil {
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
func (m *Model) findAnyBaseline() (Baseline, int) {
	first := slices.IndexFunc(m.history, func(o *engine.Observation) bool { return !o.Failed() && !o.Imported })
	if first < 0 {
		return Baseline{}, 0
	}
	b, count := m.repeatsAt(m.history[first].Sent())
	if !b.known && (len(m.history) > first+2*UsualRepeats || !m.task.Contains(b.X)) {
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
		if !o.Feasible() || !m.task.Open(o) || m.task.Start != nil && (o.Imported || engine.SamePoint(o.Sent(), m.task.Start)) {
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
func (m *Model) repeatsAt(x []float64) (b Baseline, count int) {
	b.X = x
	var repeats []*engine.Observation
	for i, o := range m.history {
		if !o.Imported && engine.SamePoint(o.Sent(), x) {
			repeats = append(repeats, o)
			b = m.judge(x, repeats)
			if b.known {
				return b, i + 1
			}
		}
	}
	return b, len(m.history)
}

func (m *Model) judge(x []float64, repeats []*engine.Observation) Baseline {
	b := Baseline{X: x}
	b.Objective, b.known = m.level(Objective, repeats)
	for k := range m.task.Limits {
		l, settled := m.level(Reading(k), repeats)
		b.Limits = append(b.Limits, l)
		if !m.task.Safe {
			continue
		}
		clearlyPast := (l.Declared || l.Count >= refusalRepeats) && l.Mean >= refusalErrors*l.StandardError()
		neverWithin := l.Count >= mostRepeats && l.Mean >= 0
		neverRead := l.Count == 0 && len(repeats) >= UsualRepeats && b.Objective.Count > 0
		if clearlyPast || neverWithin || neverRead {
			b.known, b.refusal = false, &engine.UnsafeStartError{Limit: k, Excess: l.Mean, Readings: len(repeats)}
			return b
		}
		b.known = b.known && settled && (l.Mean < -clearErrors*l.StandardError() || l.Count >= mostRepeats)
	}
	return b
}

// level sums up some repeats of a reading, and reports whether they are enough to give its noise. Fewer will do beside an
// earlier run's noise, which then counts as the least. They also do if a line came next, as it does for a model that takes over from such a one.
func (m *Model) level(r Reading, repeats []*engine.Observation) (l Level, settled bool) {
	l, agreeing := Summarise(r.Values(repeats), r.DeclaredNoise(&m.task)), agreeingRepeats
	if m.task.Safe {
		agreeing = safeAgreeingRepeats
	}
	next := slices.Index(m.history, repeats[len(repeats)-1]) + 1
	searched := next < len(m.history) && m.history[next].Line != nil
	if earlier := m.earlierNoise(r); (earlier > 0 || searched) && l.Noise > 0 && l.Count >= fewerRepeats {
		if !l.Declared {
			l.Noise = max(l.Noise, earlier)
		}
		return l, true
	}
	taken := l.Declared && l.Count > 0 && (l.Noise == 0 || !m.task.Safe)
	return l, taken || l.Count >= UsualRepeats || l.Noise == 0 && l.Count >= agreeing
}
