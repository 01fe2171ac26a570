package record

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// Results is what has been measured, in the three forms that its readers need.
type Results struct {
	// Measurements are for people.
	Measurements []Measurement
	// Trials are for the guard. An imported row has none: the run never sent the machine there, so it
	// vouches for no step.
	Trials Trials
	// Feedback is for the method, in the order of telling.
	Feedback []Feedback
	Counts
	Gaps
	// ImportsAside is true once the guard has excluded the imported rows.
	ImportsAside bool

	// Suspects gives the reason for each suspect measurement, by its Index. It is replaced, never changed.
	Suspects map[int]string
	// Marks counts the changes to it.
	Marks int

	// Pairs is the latest confirmation.
	Pairs Pairs

	// RestartedAt is the place in Feedback at which the search last began again, or 0.
	RestartedAt int

	readbacks readbacks
	// imports says where each imported row stands in those lists.
	imports []place
	// crossings holds the settings whose latest reading of the limits was past one.
	crossings []engine.Point
	// voidViolations is the part of Violations that void measurements make up.
	voidViolations int
	// archive is nil, but in the review of a very long run.
	archive *archive
	// published counts the measurements that snapshots share, and that therefore cannot change.
	published int
	// stale is true if a change calls for a recount. While loading that is put off, and unshared says
	// that the measurements may be changed in place.
	stale, loading, unshared bool
}

// Counts sums up the measurements. Imported and void ones are not among the Evaluations.
type Counts struct {
	Evaluations, Failed, Imported, Void int
	// Violations counts the measurements with a reading past a limit, void ones too, and TrueViolations
	// those of a simulation that were past one without their noise.
	Violations, TrueViolations int
	// Aside counts the Evaluations that an amendment has set aside.
	Aside int
}

// Count is the Index of the newest measurement.
func (c *Counts) Count() int { return c.Evaluations + c.Imported }

// Taken counts the measurements that the machine has answered, void ones too. It is a simulation's time.
func (c *Counts) Taken() int { return c.Evaluations + c.Void }

// Feedback is a result, or else a proposal that was rejected.
type Feedback struct {
	Observation engine.Observation
	Rejected    []float64
	// Excluded results keep their place, and are not told.
	Excluded bool
	// Void is true of a void measurement that crossed a limit. It is told as a failure with that reading.
	Void bool
}

type place struct{ measurement, feedback int }

// ImportedRows yields each imported row, with what the method is told of it.
func (r *Results) ImportedRows() iter.Seq2[*Measurement, *Feedback] {
	return func(yield func(*Measurement, *Feedback) bool) {
		for _, at := range r.imports {
			if !yield(&r.Measurements[at.measurement], &r.Feedback[at.feedback]) {
				return
			}
		}
	}
}

// PastLimit reports whether the latest reading of the limits at the setting x was past one.
func (r *Results) PastLimit(x engine.Point) bool {
	return slices.ContainsFunc(r.crossings, func(crossing engine.Point) bool { return slices.Equal(crossing, x) })
}

// noteCrossing brings the crossings up to date with a trial.
func (r *Results) noteCrossing(t *Trial) {
	switch {
	case t.Excluded:
	case t.Crossed:
		for _, x := range []engine.Point{t.X, t.Reached} {
			if !r.PastLimit(x) {
				r.crossings = append(slices.Clip(r.crossings), x)
			}
		}
	case t.Within && r.PastLimit(t.X):
		r.crossings = slices.DeleteFunc(slices.Clone(r.crossings), func(x engine.Point) bool { return slices.Equal(x, t.X) })
	}
}

// Measurement returns a copy of the measurement with an Index.
func (r *Results) Measurement(index int) (Measurement, error) {
	if m := Find(r.Measurements, index); m != nil {
		return *m, nil
	}
	if index >= 1 && index <= r.Count() {
		return Measurement{}, fmt.Errorf("measurement %d %w", index, ErrDropped)
	}
	return Measurement{}, fmt.Errorf("there is no measurement %d: the run has %d", index, r.Count())
}

// Find returns the measurement with an Index, or nil. The list of a long run has gaps.
func Find(list []Measurement, index int) *Measurement {
	if i := Before(list, index); i < len(list) && list[i].Index == index {
		return &list[i]
	}
	return nil
}

// Before counts the measurements in a list that come before an Index.
func Before(list []Measurement, index int) int {
	return sort.Search(len(list), func(i int) bool { return list[i].Index >= index })
}

// Between returns those of a list from one Index through another.
func Between(list []Measurement, from, through int) []Measurement {
	list = list[Before(list, from):]
	return list[:Before(list, through+1)]
}

// Publish returns the measurements for a snapshot. None of them will change afterwards.
func (r *Results) Publish() []Measurement {
	r.published = len(r.Measurements)
	return slices.Clip(r.Measurements)
}

// setRegret gives the newest measurement the regret of the recommendation that followed it.
func (r *Results) setRegret(regret float64) {
	if n := len(r.Measurements); n > r.published {
		r.Measurements[n-1].Regret = regret
	}
}

// add completes a measurement and appends it. The move is nil for an imported one.
func (r *Results) add(task *engine.Task, move *Move, o engine.Observation, m Measurement) {
	m.Index, m.Objective, m.Crossed = r.Count()+1, task.Objective.Orient(o.Y), Crossed(o.G)
	m.BestReading, m.Regret, m.Limits = math.NaN(), math.NaN(), task.Limits
	if m.Index > 1 {
		previous := &r.Measurements[len(r.Measurements)-1]
		m.BestReading, m.Regret = previous.BestReading, previous.Regret
	}
	if o.Feasible() && !(task.Objective.Orient(m.BestReading) <= o.Y) {
		m.BestReading = m.Objective
	}
	if m.Partial = o.Partial != nil; o.Failed() && !m.Partial && m.Failure == "" {
		m.Failure = "no reading of " + task.Unread(m.Readings)
	}
	o.Index, o.Time = m.Index, r.Taken()+1
	r.Measurements = append(r.Measurements, m)
	deliver(r.Measurements)
	r.Feedback = append(r.Feedback, Feedback{Observation: o})
	if move == nil {
		r.imports, r.ImportsAside = append(r.imports, place{len(r.Measurements) - 1, len(r.Feedback) - 1}), false
		r.Imported++
		return
	}
	r.addTrial(task.Space, Trial{Move: move, Index: m.Index, Readings: m.Readings, Reached: m.X, U: o.X}, &o)
	r.Evaluations++
	r.tally(&m)
}

func (r *Results) addTrial(space engine.Space, t Trial, o *engine.Observation) {
	t.judge(space, o)
	t.Time = o.Time
	r.Trials = append(r.Trials, t)
	r.noteCrossing(&t)
}

// observeVoid keeps of a void measurement only what is past a limit, the objective's own aside.
func observeVoid(task *engine.Task, move *Move, readings map[string]float64) engine.Observation {
	o := task.Observe(move.X, readings, true)
	o.Line, o.Asked = move.Line, move.Asked
	for k, limit := range task.Limits {
		if limit.OnObjective || o.G[k] <= 0 {
			o.G[k] = math.NaN()
		}
	}
	return o
}

func (r *Results) addVoidCrossing(space engine.Space, move *Move, o engine.Observation, readings map[string]float64) {
	o.Time = r.Taken()
	r.Feedback = append(r.Feedback, Feedback{Observation: o, Void: true})
	r.addTrial(space, Trial{Move: move, Readings: readings, Reached: move.X, U: o.X}, &o)
	r.Violations++
	r.voidViolations++
}

func (c *Counts) tally(m *Measurement) {
	if m.Imported || m.Dismissed() {
		return
	}
	if math.IsNaN(m.Objective) && m.Suspect == "" && !m.Partial && (m.Failure != "" || !m.Fit.Aside()) {
		c.Failed++
	}
	if m.Crossed {
		c.Violations++
	}
	if m.Fit.Aside() {
		c.Aside++
	}
}

func (r *Results) addRejection(space engine.Space, e journal.Entry) error {
	x, err := parsePoint(space, e.X)
	if err != nil {
		return err
	}
	u := parseVector(space, e.Asked)
	if u == nil {
		u = space.Encode(x)
	}
	r.Feedback = append(r.Feedback, Feedback{Rejected: u})
	return nil
}
