package model

import (
	"context"
	"slices"
	"sort"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// An earlier run is a covariate, like time: it is 1 for the results of that run and of all before it, and 0
// since. So the fit finds how far the machine has moved after each run, and how much else has changed. A
// limit that must not be crossed gets none of those results.

// runLengthscale is the prior on how alike two runs are: at its median, they differ by about a sixth of the readings' scale.
var runLengthscale = gp.LogNormal{Median: 8, Width: 1.5, Min: 0.3, Max: 1e3}

// From one run to the next, each knob's optimum may move by about runShiftWidth of its range, the level by runLevelWidth of
// the readings' scale, and the height by the share runHeightWidth.
const runShiftWidth, runLevelWidth, runHeightWidth = 0.1, 0.5, 0.2

// The shift is known only as well as the last fit found it, so fits come sooner while earlier results count.
const earlierGrowth = 0.1

// past is what a model has of earlier runs.
type past struct {
	// Model is that of the last run, as it ended. It began from the runs before.
	*Model
	// results are those of its window, for today's task.
	results []*engine.Observation
}

// recall fits the model of the earlier runs, if that is still to be done.
func (m *Model) recall(ctx context.Context) error {
	for len(m.task.Earlier) > 0 && m.past == nil {
		before := m.modelOfLastRun()
		if err := before.Sync(ctx); err != nil {
			return err
		}
		if !before.Ready() { // that run has too few of this model's readings
			m.task.Earlier = before.task.Earlier
			continue
		}
		m.past = &past{Model: before}
		for _, o := range before.Objective().Results {
			recalled := m.task.Recall(*o)
			recalled.Age = o.Age + 1
			m.past.results = append(m.past.results, &recalled)
		}
		m.schedule.Growth, m.schedule.LeastGap = min(m.schedule.Growth, earlierGrowth), 1
		if q := before.coupling.Quadratic; q != nil {
			m.coupling.Quadratic = q.Carry()
		}
	}
	return nil
}

// modelOfLastRun returns a model that has been told the last earlier run. It has the limits that this run read.
func (m *Model) modelOfLastRun() *Model {
	task, last := m.task, m.task.Earlier[len(m.task.Earlier)-1]
	task.Earlier, task.Safe, task.Track, task.Start, task.Rules, task.Candidates = task.Earlier[:len(task.Earlier)-1], false, false, nil, nil, nil
	task.Budget, task.Box = len(last.Results), engine.Box{Low: slices.Clone(task.Box.Low), High: slices.Clone(task.Box.High)}
	task.Limits = slices.DeleteFunc(slices.Clone(task.Limits), func(l engine.Limit) bool {
		return !slices.ContainsFunc(last.Results, func(o engine.Observation) bool { return engine.Finite(o.Reading(l.Name)) })
	})
	var results []engine.Observation
	for _, o := range last.Results {
		if o = task.Recall(o); !lost(&o) {
			o.Time = len(results) + 1
			results = append(results, o)
			for _, i := range m.task.Box.Free() {
				task.Box.Low[i], task.Box.High[i] = min(task.Box.Low[i], o.X[i]), max(task.Box.High[i], o.X[i])
			}
		}
	}
	before := &Model{task: task, options: m.options, scaling: m.scaling, schedule: m.scaling.schedule(), repeats: NewRepeats(&task)}
	before.schedule.Backlog, before.coupling.Knobs = 0, m.coupling.Knobs
	for _, o := range results {
		before.Tell(o)
	}
	return before
}

// runs is the number of earlier runs that a reading's process takes results from.
func (m *Model) runs(r Reading) int {
	if m.past == nil || r == Failure || m.task.Safe && r.IsLimit() {
		return 0
	}
	return m.past.runs(Objective) + 1
}

// withEarlier puts before some of today's results as many earlier ones as a window that has just been freed
// has room for. So they give way as the run goes on.
func (m *Model) withEarlier(results []*engine.Observation) []*engine.Observation {
	room := m.window - share(freedShare, m.window) - len(results)
	if room <= 0 {
		return results
	}
	return slices.Concat(thin(m.past.results, m.past.centre(m.past.history), room), results)
}

// earlierNoise is the deviation that the last run found in a reading, or 0 if it did not read that.
func (m *Model) earlierNoise(r Reading) float64 {
	if was, k := m.earlier(r); was != nil {
		return was.Noise(k) * Unit(was.Warps[k])
	}
	return 0
}

// countEarlier counts the results, first among some, that are from earlier runs.
func countEarlier(results []*engine.Observation) int {
	return sort.Search(len(results), func(i int) bool { return results[i].Age == 0 })
}

// earlier returns the last run's process of a reading, and its output there; nil if that run had none.
func (m *Model) earlier(r Reading) (*Process, int) {
	if m.past == nil || r == Failure {
		return nil, 0
	}
	if r.IsLimit() {
		now := m.task.Limits[r]
		r = Reading(slices.IndexFunc(m.past.task.Limits, func(l engine.Limit) bool { return l.Name == now.Name && l.Upper == now.Upper }))
		if r < 0 {
			return nil, 0
		}
	}
	for _, p := range m.past.processes {
		if k := slices.Index(p.Readings, r); k >= 0 {
			return p, k
		}
	}
	return nil, 0
}

// inherited is the process from which the first fit of a new one goes on, or nil.
func (m *Model) inherited(p *Process) *Process {
	if was, _ := m.earlier(p.Readings[0]); was != nil && p.runs > 0 && len(was.Readings) == len(p.Readings) {
		return was
	}
	return nil
}
