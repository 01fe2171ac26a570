package model

import (
	"math"
	"math/rand/v2"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
)

// Forecast is the model at a fixed set of points. Beliefs are in the model's units, which order points
// as the readings do.
type Forecast struct {
	Points   [][]float64
	model    *Model
	absorbed int
	batches  []*gp.Batch
	// These are worked out when first needed.
	behindLoss []bool
	shiftSD    []float64
	before     *Forecast
}

// parallelWork is the size n²·points of a forecast from which the processes are worth a core each.
const parallelWork = 5e5

// Forecast returns the model at the points. It takes over the memory of old, unless that is nil.
func (m *Model) Forecast(old *Forecast, points [][]float64) *Forecast {
	f := &Forecast{Points: points, model: m, absorbed: m.absorbed}
	if old != nil {
		f.batches = old.batches
	}
	f.rebuild()
	return f
}

// Find returns the index of x among the points, or −1.
func (f *Forecast) Find(x []float64) int { return engine.IndexOfPoint(f.Points, x) }

// Update follows the model after a Sync: in O(n) a point and result, unless a GP was rebuilt or
// has covariates.
func (f *Forecast) Update() {
	if f.absorbed == f.model.absorbed {
		return
	}
	f.absorbed, f.behindLoss, f.shiftSD, f.before = f.model.absorbed, nil, nil, nil
	current := len(f.batches) == len(f.model.processes) && f.model.present == nil
	for i, p := range f.model.processes {
		current = current && f.batches[i].Of(p.GP)
	}
	if !current {
		f.rebuild()
		return
	}
	for _, batch := range f.batches {
		batch.Update()
	}
}

func (f *Forecast) rebuild() {
	processes, old := f.model.processes, f.batches
	f.batches = make([]*gp.Batch, len(processes))
	copy(f.batches, old)
	build := func(i int) { f.batches[i] = processes[i].Recycle(f.batches[i], f.Points) }
	if n := processes[0].Len(); n*n*len(f.Points) > parallelWork {
		engine.Each(len(processes), build)
		return
	}
	for i := range processes {
		build(i)
	}
}

// Objective is the belief about the objective at point j.
func (f *Forecast) Objective(j int) engine.Belief {
	b := f.batches[0].Belief(0, j)
	if shift := f.model.shift; shift != nil {
		if f.shiftSD == nil {
			for _, x := range f.Points {
				f.shiftSD = append(f.shiftSD, shift.sd(x))
			}
		}
		b.SD = math.Hypot(b.SD, f.shiftSD[j])
	}
	return b
}

// Sample draws the objective at all the points.
func (f *Forecast) Sample(random *rand.Rand) []float64 { return f.batches[0].Sampler()(0, random) }

// EachLimit visits the belief about every limit's reading at point j: output k of process p.
func (f *Forecast) EachLimit(j int, visit func(p *Process, k int, b engine.Belief)) {
	for i, p := range f.model.processes {
		for k, r := range p.Readings {
			if r.IsLimit() {
				visit(p, k, f.batches[i].Belief(k, j))
			}
		}
	}
}

// Uncertainty is the largest deviation of any reading at point j, as a share of its prior deviation
// (LineBO paper, eq. 5).
func (f *Forecast) Uncertainty(j int) (largest float64) {
	for i, p := range f.model.processes {
		if p.Readings[0] != Failure {
			largest = max(largest, f.batches[i].Belief(0, j).SD/p.Outputs[0].Scale)
		}
	}
	return largest
}

// SlopeInformation returns, for every point, how much measuring it would narrow the objective's
// difference between points a and b.
func (f *Forecast) SlopeInformation(a, b int) []float64 {
	gains := f.batches[0].Contrast(a, b)
	for j, covariance := range gains {
		gains[j] = math.Abs(covariance) / math.Hypot(f.Objective(j).SD, f.model.Noise())
	}
	return gains
}

// InUnits converts a belief about the objective from the model's units to the task's.
func (m *Model) InUnits(b engine.Belief) engine.Belief { return m.Objective().InUnits(0, b) }

// Claim is InUnits for a point that was picked as the best, whose deviation it widens.
func (m *Model) Claim(b engine.Belief) engine.Belief {
	b.SD *= m.SelectionFactor()
	if m.drifting { // the posterior takes the fitted velocity for exact
		b.SD = math.Hypot(b.SD, m.TrackingLoss())
	}
	return m.InUnits(b)
}

// SelectionFactor widens the deviation of the best of n rivals. A model that takes some noise for
// structure favours the luckiest, and the largest of n errors is about √(2 ln n) deviations. Near an
// optimum each knob offers one rival.
func (m *Model) SelectionFactor() float64 {
	return math.Sqrt(1 + 2*math.Log(float64(max(min(m.repeats.Points(), len(m.task.Box.Free())), 1))))
}

// FromUnits converts a value of the objective from the task's units to the model's.
func (m *Model) FromUnits(y float64) float64 { return m.Objective().Warps[0].Apply(y) }

// Noise is the objective's noise deviation, in the model's units.
func (m *Model) Noise() float64 { return m.Objective().Noise(0) }

// LengthscaleAlong is the distance that counts as one lengthscale along a direction of length 1.
func (p *Process) LengthscaleAlong(direction []float64) float64 { return 1 / p.Distance(direction) }
