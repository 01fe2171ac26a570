package tree

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/gp"
	"github.com/vernier/vernier/engine/internal/sequence"
)

// model is BaMSOO's Gaussian process. It holds usable values only.
type model struct {
	run    *sequence.Run
	window int
	xs     [][]float64
	ys     []float64
	// seen counts all points ever added. The next fit is at due.
	seen, due int

	prior  gp.Prior
	params gp.Params
	// posterior is of (y − origin)/unit. It is nil until the values differ.
	posterior    *gp.GP
	origin, unit float64
}

func newModel(run *sequence.Run, s engine.Settings) *model {
	lengthscale := gp.LogNormal{Median: 0.2 * math.Sqrt(float64(run.Dim)), Width: 1, Min: 0.005, Max: 50}
	if l := s.Number("lengthscale", 0); l > 0 {
		lengthscale = gp.Fixed(l)
	}
	return &model{
		run: run, window: int(s.Number("window", 300)), due: min(2*run.Dim+4, 30),
		prior: gp.Prior{
			Lengthscales: slices.Repeat([]gp.LogNormal{lengthscale}, run.Dim),
			Nugget:       gp.LogNormal{Median: 1e-12, Width: 5, Min: 1e-13, Max: 1},
			Outputs:      []gp.OutputPrior{{Scale: gp.LogNormal{Median: 0.5, Width: 1.5, Min: 1e-3, Max: 1e3}, FitMean: true}},
		},
		params: gp.Params{
			Kernel: gp.KernelNamed(s["kernel"]), Lengthscales: slices.Repeat([]float64{lengthscale.Median}, run.Dim),
			Nugget: 1e-10, Outputs: []gp.Output{{Mean: 0.5, Scale: 0.5}},
		},
	}
}

// rounded is the point that measuring at u would reach.
func (m *model) rounded(u []float64) []float64 { return m.run.Locate(m.run.Point(u)) }

func (m *model) add(u []float64, y float64) {
	if !sequence.Usable(y) {
		return
	}
	x := m.rounded(u)
	m.xs, m.ys, m.seen = append(m.xs, x), append(m.ys, y), m.seen+1
	full := len(m.xs) > m.window
	if full {
		m.thin()
	}
	switch low, high := m.run.Span(); {
	case m.seen >= m.due && high > low:
		m.origin, m.unit = low, high-low
		m.fit()
		m.condition()
	case m.posterior != nil && full:
		m.condition()
	case m.posterior != nil:
		m.posterior.Add(x, (y-m.origin)/m.unit)
	}
}

// predict returns NaNs while there is no model, which rule nothing out.
func (m *model) predict(u []float64) engine.Belief {
	if m.posterior == nil {
		return engine.Belief{Mean: math.NaN(), SD: math.NaN()}
	}
	b := m.posterior.Predict(m.rounded(u))[0]
	return engine.Belief{Mean: m.origin + m.unit*b.Mean, SD: m.unit * b.SD}
}

func (m *model) scaled() []float64 {
	ys := make([]float64, len(m.ys))
	for i, y := range m.ys {
		ys[i] = (y - m.origin) / m.unit
	}
	return ys
}

func (m *model) fit() {
	var fitted gp.Params
	m.run.Compute(func(ctx context.Context) {
		// The only error is the context's, after which Compute calls again.
		fitted, _, _ = gp.Fit(ctx, m.params, m.prior, 25, m.xs, m.scaled())
	})
	m.params, m.due = fitted, m.seen+max(m.seen/8, 2)
}

func (m *model) condition() { m.posterior = gp.New(m.params, m.xs, m.scaled()) }

// thin frees a quarter of the window. It keeps the best half, and then the points farthest from those
// kept, so that the model still knows where not to look.
func (m *model) thin() {
	order := make([]int, len(m.ys))
	floats.ArgsortStable(slices.Clone(m.ys), order)
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(order))
	xs, ys := make([][]float64, m.window*3/4), make([]float64, m.window*3/4)
	for k := range xs {
		next := order[k]
		if k >= m.window/2 {
			next = floats.MaxIdx(gaps)
		}
		xs[k], ys[k] = m.xs[next], m.ys[next]
		for i, x := range m.xs {
			gaps[i] = min(gaps[i], floats.Distance(x, xs[k], 1))
		}
	}
	m.xs, m.ys = xs, ys
}
