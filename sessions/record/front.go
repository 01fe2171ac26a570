package record

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Tradeoff is a measured setting, and what is believed of each of several objectives there.
type Tradeoff struct {
	// Index is that of the first Measurement there that worked.
	Index      int
	X          engine.Point
	Objectives []engine.Belief
}

// FrontIndex returns the place on the front of the point first measured as index, or −1.
func (b *Best) FrontIndex(index int) int {
	return slices.IndexFunc(b.Front, func(t Tradeoff) bool { return t.Index == index })
}

// Same reports whether two recommendations, either of which may be nil, name the same points.
func (b *Best) Same(other *Best) bool {
	if b == nil || other == nil {
		return b == other
	}
	return slices.Equal(b.X, other.X) && b.Picked == other.Picked && slices.EqualFunc(b.Front, other.Front, func(a, b Tradeoff) bool { return a.Index == b.Index })
}

// RegretOf is the Regret of a recommendation. With several objectives it is the share of the true
// hypervolume that its front misses; a point that is truly past a limit adds nothing.
func (r *Record) RegretOf(best *Best) float64 {
	truth := r.Definition.Truth
	if truth == nil || !r.Problem.Several() {
		return r.Regret(best.X)
	}
	var points [][]float64
	for _, t := range best.Front {
		if o := truth.At(r.Taken()).Observe(&r.Task, t.X); o.Feasible() {
			points = append(points, o.Values())
		}
	}
	return truth.Missed(&r.Task, points)
}

// asRead is a measurement's own readings of the objectives.
func (r *Record) asRead(m *Measurement) (beliefs []engine.Belief) {
	for _, name := range r.Problem.ObjectiveNames() {
		beliefs = append(beliefs, engine.Belief{Mean: m.Readings[name]})
	}
	return beliefs
}

// DescribeFront adds to a best entry what a run with several objectives needs.
func (r *Record) DescribeFront(entry *journal.Entry, best *Best) {
	if !r.Problem.Several() {
		return
	}
	describe := func(index int, objectives []engine.Belief) journal.Tradeoff {
		t := journal.Tradeoff{Measurement: index}
		if slices.Equal(objectives, r.asRead(Find(r.Measurements, index))) {
			return t
		}
		for _, b := range objectives {
			t.Means, t.SDs = append(t.Means, journal.Optional(b.Mean)), append(t.SDs, journal.Optional(b.SD))
		}
		return t
	}
	entry.Tradeoff = new(describe(best.Index, best.Objectives))
	for _, t := range best.Front {
		entry.Front = append(entry.Front, describe(t.Index, t.Objectives))
	}
}

// readFront is the inverse of DescribeFront.
func (r *Record) readFront(e journal.Entry, best *Best) error {
	if !r.Problem.Several() {
		return nil
	}
	if e.Tradeoff == nil {
		return errors.New("the line is damaged: with several objectives, a best point needs its tradeoff")
	}
	best.Picked = r.Pick > 0 && slices.Equal(best.X, Find(r.Measurements, r.Pick).X)
	for i, recorded := range append([]journal.Tradeoff{*e.Tradeoff}, e.Front...) {
		m, err := r.Measurement(recorded.Measurement)
		if err != nil {
			return err
		}
		t := Tradeoff{m.Index, m.X, r.asRead(&m)}
		if recorded.Means != nil && (len(recorded.Means) != len(t.Objectives) || len(recorded.SDs) != len(t.Objectives)) {
			return errors.New("the line is damaged: means and sds need a number for each objective")
		}
		for k := range recorded.Means {
			t.Objectives[k] = engine.Belief{Mean: journal.Number(recorded.Means[k]), SD: journal.Number(recorded.SDs[k])}
		}
		if i == 0 {
			best.Index, best.Objectives = t.Index, t.Objectives
		} else {
			best.Front = append(best.Front, t)
		}
	}
	return nil
}

// setPick takes the operator's choice of a measurement, or with index 0 takes it back.
func (r *Record) setPick(index int) error {
	switch {
	case !r.Problem.Several():
		return errors.New("the problem has one objective, so there is no front to pick from")
	case index == 0 && r.Pick == 0:
		return errors.New("no point has been picked")
	case index == 0:
		r.Pick = 0
		return nil
	}
	m, err := r.Measurement(index)
	if err != nil {
		return err
	}
	if math.IsNaN(m.Objective) {
		return fmt.Errorf("measurement %d failed or is excluded: pick a point of the front", index)
	}
	r.Pick = index
	return nil
}

func describePick(index int) string {
	if index == 0 {
		return "left the choice of the best point to the run"
	}
	return fmt.Sprintf("picked measurement %d as the best point", index)
}

// reorderObjectives puts a problem's objectives in the order of names, if there are any.
func reorderObjectives(p *engine.Problem, names []string) error {
	if names == nil {
		return nil
	}
	stored, objectives := p.ObjectiveNames(), p.Objectives()
	if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(stored))) {
		return errors.New("objective_order must name each objective once")
	}
	var ordered []engine.Objective
	for _, name := range names {
		ordered = append(ordered, objectives[slices.Index(stored, name)])
	}
	p.Objective, p.Others = ordered[0], ordered[1:]
	return nil
}
