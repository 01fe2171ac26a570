package global

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
)

// model is what has been made of the results. It follows from their order alone, so it does not
// matter when it is brought up to date.
type model struct {
	// absorbed counts the results taken in. The processes see those from epoch on.
	absorbed, epoch    int
	nextFit, nextReset int
	// successes counts this epoch's measurements that worked.
	successes int

	objective process
	// limits has one process per limit, and one more once a measurement has failed.
	limits []process
	// conditioned is the count of results that the GPs hold.
	conditioned int

	// lowest is the best feasible reading of all. Best is this epoch's incumbent, with its value in
	// the model's units, and earlier the best of past epochs. All may be nil.
	lowest, best *engine.Observation
	bestValue    float64
	earlier      *engine.Estimate
}

func (m *method) ready() bool { return m.objective.gp != nil && m.successes >= 2 }

// sync takes in the new results. After a cancelled call it can be called again.
func (m *method) sync(ctx context.Context) error {
	for m.absorbed < len(m.history) {
		// Of a long backlog, as on resuming, only the last fits are made.
		if behind := len(m.history) - m.absorbed; m.absorbed+1 >= m.nextFit && behind <= 16+m.fitInterval() {
			if err := m.refit(ctx, m.absorbed+1); err != nil {
				return err
			}
		}
		m.absorb(m.history[m.absorbed])
	}
	m.condition()
	return ctx.Err()
}

func (m *method) fitInterval() int {
	if n := m.absorbed - m.epoch; n < m.window {
		return max(n/12, 1)
	}
	return m.window / 6
}

func (m *method) absorb(o *engine.Observation) {
	m.absorbed++
	m.envelope.Add(*o)
	if !o.Failed() {
		m.successes++
	}
	usable := o.Feasible() && m.task.Open(o)
	if usable && (m.lowest == nil || o.Y < m.lowest.Y) {
		m.lowest = o
	}
	if m.region != nil && m.region.judge(o, usable, m.absorbed-m.epoch > m.initial && !o.Imported) {
		m.restart()
	}
}

// restart begins a new epoch, whose model forgets the old results.
func (m *method) restart() {
	if m.condition(); m.noisy && m.ready() {
		m.earlier = better(m.earlier, m.believedBest())
	}
	m.model = model{absorbed: m.absorbed, epoch: m.absorbed, lowest: m.lowest, earlier: m.earlier}
}

// refit fits every process to the first count results.
func (m *method) refit(ctx context.Context, count int) error {
	results, thorough := m.kept(count), count >= m.nextReset
	processes := append([]process{m.objective}, m.limits...)
	if m.objective.read == nil {
		processes = m.newProcesses()
	}
	if len(processes) == 1+len(m.task.Limits) && slices.ContainsFunc(results, (*engine.Observation).Failed) {
		processes = append(processes, process{read: failure, noise: math.NaN(), params: m.firstParams()})
	}
	engine.Each(len(processes), func(i int) { processes[i], _ = processes[i].fit(ctx, m, results, thorough) })
	if err := ctx.Err(); err != nil {
		return err
	}
	m.objective, m.limits, m.conditioned, m.nextFit = processes[0], processes[1:], 0, count+m.fitInterval()
	if thorough {
		m.nextReset = count + max(min(count-m.epoch, 4*m.window)/3, 3)
	}
	return nil
}

func (m *method) newProcesses() []process {
	processes := []process{{read: func(o *engine.Observation) float64 { return o.Y }, noise: m.task.Noise, params: m.firstParams()}}
	for k, limit := range m.task.Limits {
		processes = append(processes, process{read: func(o *engine.Observation) float64 { return o.G[k] }, noise: limit.Noise, params: m.firstParams()})
	}
	return processes
}

// failure is modelled as one more limit: +1 for a measurement that failed, −1 for one that did not.
func failure(o *engine.Observation) float64 {
	if o.Failed() {
		return 1
	}
	return -1
}

// kept chooses a window of this epoch's first count results: the newest quarter, and the nearest to
// the best reading.
func (m *method) kept(count int) []*engine.Observation {
	results := m.history[m.epoch:count]
	if len(results) <= m.window {
		return results
	}
	older := results[:len(results)-m.window/4]
	centre := slices.MinFunc(results, func(a, b *engine.Observation) int { return cmp.Compare(rank(a), rank(b)) }).X
	order, distances := make([]int, len(older)), make([]float64, len(older))
	for i, o := range older {
		for k, x := range o.X {
			distances[i] += (x - centre[k]) * (x - centre[k])
		}
	}
	floats.Argsort(distances, order)
	var kept []*engine.Observation
	for _, i := range order[:m.window-m.window/4] {
		kept = append(kept, older[i])
	}
	return append(kept, results[len(older):]...)
}

func rank(o *engine.Observation) float64 {
	if o.Feasible() {
		return o.Y
	}
	return math.Inf(1)
}

// condition brings the GPs and the incumbent up to the results absorbed.
func (m *method) condition() {
	if m.conditioned == m.absorbed || m.objective.read == nil {
		return
	}
	results := m.kept(m.absorbed)
	m.objective.condition(results)
	for k := range m.limits {
		m.limits[k].condition(results)
	}
	m.conditioned, m.best = m.absorbed, nil
	values := m.objective.values
	if m.noisy {
		values = m.objective.gp.Fitted(0, values)
	}
	for i, o := range m.objective.results {
		if (m.best == nil || values[i] < m.bestValue) && o.Feasible() && m.task.Open(o) && m.believedFeasible(o.X) {
			m.best, m.bestValue = o, values[i]
		}
	}
}

// believedFeasible keeps a lucky reading of a noisy limit from passing.
func (m *method) believedFeasible(x []float64) bool {
	for k := range m.task.Limits {
		if p := &m.limits[k]; m.noisy && p.noise != 0 && p.gp.Predict(x)[0].Mean > p.warp.apply(0) {
			return false
		}
	}
	return true
}
