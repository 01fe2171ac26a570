package safety

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
)

// fence closes the points x with normal·x > edge.
type fence struct {
	normal []float64
	edge   float64
	// at is the index of the result that raised it.
	at int
}

// mostFences bounds the work of a step in a run that keeps meeting cliffs.
const mostFences = 100

// fencing is the fences of a run.
type fencing struct {
	raised []fence
	unread unreadFence
	// seen counts the results that have been searched for jumps.
	seen int
}

// update looks for jumps among a ready model's new results.
func (f *fencing) update(m *model.Model) {
	for history := m.History(); f.seen < len(history); f.seen++ {
		o := history[f.seen]
		if unread(o) {
			f.unread.place(history[max(f.seen-m.Window(), 0):f.seen+1], f.seen)
		}
		if o.Imported || !slices.ContainsFunc(o.G, func(g float64) bool { return g > 0 }) {
			continue
		}
		recent := slices.Clone(history[max(f.seen-m.Window(), 0):f.seen])
		feasible := slices.DeleteFunc(recent, func(o *engine.Observation) bool { return !o.Feasible() })
		from, distance := model.Nearest(feasible, o.X, nil)
		if from != nil && distance > rounding && jumped(from, o, m.Baseline().Limits) {
			f.raise(from.X, o.X, distance)
		}
	}
}

func jumped(from, to *engine.Observation, baseline []model.Level) bool {
	for k, l := range baseline {
		if to.G[k] > max(jumpNoises*l.Noise, jumpMargins*math.Abs(l.Mean), jumpRoom*math.Abs(from.G[k])) {
			return true
		}
	}
	return false
}

// raise puts a fence across the way from a feasible point to a jump. One jump says little about how a
// cliff runs, and several say more: so another goes through that point, across their mean direction.
func (f *fencing) raise(from, to []float64, distance float64) {
	normal := floats.SubTo(make([]float64, len(to)), to, from)
	floats.Scale(1/distance, normal)
	f.raised = append(f.raised[max(len(f.raised)+1-mostFences, 0):], fence{normal, floats.Dot(normal, from) + fencePosition*distance, f.seen})
	if len(f.raised) < 2 {
		return
	}
	mean := make([]float64, len(from))
	for _, other := range f.raised {
		floats.AddScaled(mean, 1/float64(len(f.raised)), other.normal)
	}
	f.raised = append(f.raised, fence{mean, floats.Dot(mean, from) + rounding, f.seen})
}

// standing lists the fences that are still up.
func (f *fencing) standing() (up []fence) {
	for _, one := range f.raised {
		if f.seen-one.at < fenceLife*len(f.raised) {
			up = append(up, one)
		}
	}
	if f.seen < f.unread.until {
		up = append(up, f.unread.fence)
	}
	return up
}

// closes reports whether x lies behind one of them.
func (f *fencing) closes(x []float64) bool {
	return slices.ContainsFunc(f.standing(), func(one fence) bool { return floats.Dot(one.normal, x) > one.edge })
}
