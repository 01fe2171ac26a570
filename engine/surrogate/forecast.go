package surrogate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/internal/acquire"
)

// Forecast is the model at a fixed set of points. Beliefs are in the model's own units, which
// order points as the readings do; Describe converts them.
type Forecast struct {
	Points   [][]float64
	model    *Model
	absorbed int
	batches  []*gp.Batch
	// behindLoss is worked out when first needed.
	behindLoss []bool
}

// Forecast returns the model at the points.
func (m *Model) Forecast(points ...[]float64) *Forecast { return m.Recycle(nil, points) }

// Recycle is Forecast, in the memory of one that is no longer needed. That may be nil.
func (m *Model) Recycle(old *Forecast, points [][]float64) *Forecast {
	f := &Forecast{Points: points, model: m, absorbed: m.absorbed}
	if old != nil {
		f.batches = old.batches
	}
	f.rebuild()
	return f
}

// Find returns the index of x among the points, or −1.
func (f *Forecast) Find(x []float64) int {
	return engine.IndexOfPoint(f.Points, x)
}

// watch is Forecast for one of the few points that are asked about step after step. It keeps the
// latest ones, since following a point costs O(n) and starting afresh O(n²).
func (m *Model) watch(x []float64) *Forecast {
	const kept = 12
	if i := slices.IndexFunc(m.watched, func(f *Forecast) bool { return f.Find(x) == 0 }); i >= 0 {
		m.watched[i].Update()
		return m.watched[i]
	}
	f := m.Forecast(x)
	m.watched = append(m.watched[max(len(m.watched)+1-kept, 0):], f)
	return f
}

// Update follows the model after a Sync: cheaply, unless there was a fit.
func (f *Forecast) Update() {
	if f.absorbed == f.model.absorbed {
		return
	}
	f.absorbed, f.behindLoss = f.model.absorbed, nil
	groups := f.model.groups
	if len(f.batches) == len(groups) && f.batches[0].Of(groups[0].gp) {
		for _, batch := range f.batches {
			batch.Update()
		}
		return
	}
	f.rebuild()
}

func (f *Forecast) rebuild() {
	groups, old := f.model.groups, f.batches
	f.batches = make([]*gp.Batch, len(groups))
	copy(f.batches, old)
	build := func(i int) { f.batches[i] = groups[i].gp.Recycle(f.batches[i], f.Points) }
	if n := groups[0].gp.Len(); n*n*len(f.Points) > 5e5 {
		engine.Each(len(groups), build)
		return
	}
	for i := range groups {
		build(i)
	}
}

// Objective is the belief about the objective at point j.
func (f *Forecast) Objective(j int) engine.Belief { return f.batches[0].Belief(0, j) }

// Sample draws the objective at all the points.
func (f *Forecast) Sample(random *rand.Rand) []float64 { return f.batches[0].Sampler()(0, random) }

// eachLimit visits the belief about every limit's reading at point j, with the limit itself.
func (f *Forecast) eachLimit(j int, visit func(g *group, k int, b engine.Belief, limit float64)) {
	for i, g := range f.model.groups {
		for k, r := range g.readings {
			if r < 0 {
				break
			}
			b := f.batches[i].Belief(k, j)
			if f.model.task.Safe {
				noise := g.gp.Noise(k)
				// Under drift the model lags behind, and readings keep running above it.
				b.Mean += min(noise, 0.05) * 4 * max(f.model.bias[r]-0.3, 0)
				b.SD = cautious(b.SD, noise)
			}
			visit(g, k, b, g.warps[k].apply(0))
		}
	}
}

// cautious widens the deviation of a safety reading, in units of the margin. It adds a clearance, so
// that the run settles where noisy readings, and not only their mean, keep the limit. And it doubles
// where the model extrapolates, since losses that grow exponentially have no Gaussian tail. Uncertainty
// that is mostly noise does have one, and is eased.
func cautious(sd, noise float64) float64 {
	const doubledAt = 0.15
	clearance := min(noise/2, 0.05)
	sd = math.Sqrt(sd*sd + clearance*clearance)
	return sd * (1 + min(max(sd-0.55*noise, 0)/doubledAt, 1)) * (1 - 0.2*noisiness(noise))
}

// Excess is the worst limit's mean + beta·SD past its bound at point j; −Inf without limits.
func (f *Forecast) Excess(j int, beta float64) float64 {
	worst := math.Inf(-1)
	f.eachLimit(j, func(_ *group, _ int, b engine.Belief, limit float64) { worst = max(worst, b.Mean+beta*b.SD-limit) })
	return worst
}

// LogFeasibility is the log probability that every limit holds at point j.
func (f *Forecast) LogFeasibility(j int) (sum float64) {
	f.eachLimit(j, func(_ *group, _ int, b engine.Belief, limit float64) {
		value, _, _ := acquire.LogPI(b, limit)
		sum += value
	})
	return sum
}

// Uncertainty is the largest deviation of any reading at point j, as a share of its prior deviation
// (LineBO paper, eq. 5).
func (f *Forecast) Uncertainty(j int) (largest float64) {
	for i, g := range f.model.groups {
		if g.readings[0] != failureReading {
			largest = max(largest, f.batches[i].Belief(0, j).SD/g.gp.Outputs[0].Scale)
		}
	}
	return largest
}

// Admissible reports whether point j may be recommended: in a safe run, whether it is safe.
func (f *Forecast) Admissible(j int) bool {
	beta := 1.0
	if f.model.task.Safe {
		beta = f.model.SafetyBeta()
	}
	return f.holds(j, beta)
}

func (f *Forecast) holds(j int, beta float64) bool {
	return !f.model.fencedOff(f.Points[j]) && f.Excess(j, beta) <= 0 && !f.Fails(j)
}

// Describe returns the prediction at point j in the task's units.
func (f *Forecast) Describe(j int) engine.Prediction {
	m := f.model
	p := engine.Prediction{
		Objective: m.InUnits(f.Objective(j)), Limits: make([]engine.Belief, len(m.task.Limits)), Beta: m.SafetyBeta(),
	}
	f.eachLimit(j, func(g *group, k int, b engine.Belief, _ float64) {
		p.Limits[g.readings[k]] = g.warps[k].band(b, p.Beta)
	})
	p.Safe = f.holds(j, p.Beta)
	return p
}

// InUnits converts a belief about the objective from the model's units to the task's.
func (m *Model) InUnits(b engine.Belief) engine.Belief { return m.groups[0].warps[0].belief(b) }

// FromUnits converts a value of the objective from the task's units to the model's.
func (m *Model) FromUnits(y float64) float64 { return m.groups[0].warps[0].apply(y) }

// Noise is the objective's noise deviation, in the model's units.
func (m *Model) Noise() float64 { return m.groups[0].gp.Noise(0) }

// Objective is the objective's process, in the model's units.
func (m *Model) Objective() *gp.GP { return m.groups[0].gp }

// SlopeInformation returns, for every point, how much measuring it would narrow the objective's
// difference between points a and b.
func (f *Forecast) SlopeInformation(a, b int) []float64 {
	gains := f.batches[0].Contrast(a, b)
	for j, covariance := range gains {
		gains[j] = math.Abs(covariance) / math.Hypot(f.Objective(j).SD, f.model.Noise())
	}
	return gains
}
