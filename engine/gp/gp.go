// Package gp is Gaussian-process regression (Rasmussen and Williams, algorithm 2.1).
//
// All work is done on correlations and standardised readings, so the size of the readings does not
// matter. Several outputs can share one kernel, and with it one Cholesky factor.
package gp

import (
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
)

// Params are the hyperparameters.
type Params struct {
	Kernel Kernel
	// Distances are measured by one lengthscale for each input or, if FullMetric is not empty, as
	// ‖U(x − x′)‖ with that upper triangular U.
	Lengthscales []float64
	FullMetric   linalg.Matrix
	// Choices, unless nil, goes with Lengthscales. It holds the number of values of each input that has no
	// order, which own equal cells of the unit interval, and 0 for the others.
	Choices []int
	// Mixing, unless empty, is a square matrix that multiplies the first inputs before the lengthscales
	// divide them. It lets the kernel follow coupled knobs.
	Mixing linalg.Matrix
	// Nugget is the noise variance as a share of the signal variance.
	Nugget float64
	// NoiseFactors, unless nil, multiplies it for each point.
	NoiseFactors []float64
	// Covariates follow the other inputs. A point may leave them out.
	Covariates []Covariate
	Outputs    []Output
}

// Output is one reading's prior mean and deviation.
type Output struct{ Mean, Scale float64 }

// Noise is the deviation of an output's noise.
func (p *Params) Noise(output int) float64 { return p.Outputs[output].Scale * math.Sqrt(p.Nugget) }

// nuggetAt is the nugget of point i.
func (p *Params) nuggetAt(i int) float64 {
	if p.NoiseFactors == nil {
		return p.Nugget
	}
	return max(p.Nugget*p.NoiseFactors[i], smallestNugget)
}

// spreadNoise gives each point of a kernel matrix its own nugget.
func (p *Params) spreadNoise(kernel linalg.Matrix) {
	for i := range p.NoiseFactors {
		kernel.Set(i, i, 1+p.nuggetAt(i))
	}
}

// GP is a posterior. Its questions may be asked concurrently, but not during Add or Truncate.
type GP struct {
	// Params must not be changed. Its Nugget may be above the one asked for; see New.
	Params
	n int
	// scaled has one column per point, mapped by the metric.
	scaled linalg.Matrix
	factor linalg.Matrix
	// whitened has one row per output: L⁻¹(y − mean)/scale.
	whitened linalg.Matrix
}

const (
	// smallestNugget keeps repeated points from making the kernel matrix singular.
	smallestNugget = 1e-13
	// hopelessNugget ends the search for one that works: only NaNs can defeat it.
	hopelessNugget = 1e6
)

// New conditions the prior on finite readings: ys[k][i] is output k at xs[i]. If the points are too
// close for the nugget, the nugget is raised until the factorisation works.
func New(params Params, xs [][]float64, ys ...[]float64) *GP {
	n, room := len(xs), len(xs)+len(xs)/4+8
	g := &GP{
		Params: params, n: n, factor: linalg.New(room, room),
		scaled: linalg.New(params.metric().rank(), room), whitened: linalg.New(len(params.Outputs), room),
	}
	g.metric().applyAll(g.scaled, xs)
	for g.Nugget = max(g.Nugget, smallestNugget); ; g.Nugget *= 10 {
		factor := g.factor.Slice(0, n, 0, n)
		correlations(factor, linalg.Matrix{}, g.Kernel, g.scaled, g.Nugget)
		g.spreadNoise(factor)
		g.addLevels(factor, g.scaled)
		if linalg.Cholesky(factor) || !(g.Nugget < hopelessNugget) {
			break
		}
	}
	for k, y := range ys {
		row := g.whitened.Row(k)[:n]
		for i := range row {
			row[i] = (y[i]*g.gain(g.scaled, i) - g.Outputs[k].Mean) / g.Outputs[k].Scale
		}
		linalg.SolveLowerVec(g.factor, row)
	}
	return g
}

// Len is the number of points.
func (g *GP) Len() int { return g.n }

// Add conditions on one more point, in O(n²).
func (g *GP) Add(x []float64, y ...float64) { g.AddProbed(g.Probe(x), y...) }

// AddProbed is Add in O(n), for a point that was probed since the last change.
func (g *GP) AddProbed(p Probe, y ...float64) {
	n := g.n
	g.scaled, g.factor, g.whitened = g.scaled.Grown(len(p.scaled), n+1), g.factor.Grown(n+1, n+1), g.whitened.Grown(len(y), n+1)
	row := g.factor.Row(n)[:n]
	copy(row, p.v)
	// In exact arithmetic the pivot is at least the nugget. Where rounding says otherwise, the
	// point is given the extra noise that covers the rounding.
	variance := 1 - linalg.Dot(row, row)
	if g.NoiseFactors != nil {
		g.NoiseFactors = append(g.NoiseFactors[:n:n], p.NoiseFactor)
	}
	pivot := math.Sqrt(max(variance, -100*variance) + g.nuggetAt(n))
	g.factor.Set(n, n, pivot)
	for i, z := range p.scaled {
		g.scaled.Set(i, n, z)
	}
	for k, out := range g.Outputs {
		g.whitened.Set(k, n, ((y[k]-out.Mean)/out.Scale-linalg.Dot(row, g.whitened.Row(k)))/pivot)
	}
	g.n++
}

// Truncate forgets all but the first n points, which undoes Add.
func (g *GP) Truncate(n int) { g.n = min(g.n, n) }

// Probe is the belief about each output at a point, with the work that adding the point would repeat.
type Probe struct {
	Beliefs []engine.Belief
	// NoiseFactor is 1 unless the caller changes it. Only a GP with NoiseFactors heeds it.
	NoiseFactor float64
	scaled, v   []float64
}

// Predict returns the belief about each output at x.
func (g *GP) Predict(x []float64) []engine.Belief { return g.Probe(x).Beliefs }

// Probe is Predict for a point that may be added next.
func (g *GP) Probe(x []float64) Probe {
	scaled, v := g.metric().apply(x), make([]float64, g.n)
	g.correlate(v, nil, scaled)
	linalg.SolveLowerVec(g.factor, v)
	sd := deviation(linalg.Dot(v, v))
	beliefs := make([]engine.Belief, len(g.Outputs))
	for k, out := range g.Outputs {
		beliefs[k] = engine.Belief{Mean: out.Mean + out.Scale*linalg.Dot(v, g.whitened.Row(k)), SD: out.Scale * sd}
	}
	return Probe{beliefs, 1, scaled, v}
}

// Fitted returns an output's posterior mean at each of the points, given its readings y.
func (g *GP) Fitted(output int, y []float64) []float64 {
	means := g.weights(output)
	for i, weight := range means {
		means[i] = y[i] - g.Outputs[output].Scale*g.nuggetAt(i)*weight/g.gain(g.scaled, i)
	}
	return means
}

// weights is K⁻¹(y − mean)/scale.
func (g *GP) weights(output int) []float64 {
	weights := append([]float64(nil), g.whitened.Row(output)[:g.n]...)
	linalg.SolveUpperVec(g.factor, weights)
	return weights
}

// correlate fills dst with the correlations between a mapped point and the first points.
func (g *GP) correlate(dst, slopes, scaled []float64) {
	linalg.SquaredDistances(dst, g.scaled, scaled)
	g.Kernel.Correlate(dst, slopes)
}

// deviation is the standardised posterior deviation, given the share of variance explained.
func deviation(explained float64) float64 { return math.Sqrt(max(1-explained, 1e-16)) }

// correlations fills the lower triangle of dst, and of slopes unless it is empty, for the first
// columns of scaled.
func correlations(dst, slopes linalg.Matrix, kernel Kernel, scaled linalg.Matrix, nugget float64) {
	x := make([]float64, scaled.Rows)
	for j := range dst.Rows {
		// Whole vectors are quicker than a ragged end.
		row := dst.Row(j)[:min((j+4)&^3, dst.Cols)]
		linalg.SquaredDistances(row, scaled, column(x, scaled, j))
		if slopes.Rows > 0 {
			kernel.Correlate(row, slopes.Row(j))
		} else {
			kernel.Correlate(row, nil)
		}
		row[j] = 1 + nugget
	}
}

func column(dst []float64, m linalg.Matrix, j int) []float64 {
	for i := range dst {
		dst[i] = m.Data[i*m.Stride+j]
	}
	return dst
}

// Misfit is rᵀK⁻¹r for other readings at the same points, about their best constant mean. It lets
// one factor compare several transformations of the readings.
func (g *GP) Misfit(y []float64) float64 {
	r, ones := slices.Clone(y), slices.Repeat([]float64{1}, g.n)
	linalg.SolveLowerVec(g.factor, r)
	linalg.SolveLowerVec(g.factor, ones)
	linalg.AddScaled(r, -linalg.Dot(ones, r)/linalg.Dot(ones, ones), ones)
	return linalg.Dot(r, r)
}

// LogLikelihood is the log density of the readings, up to a constant (Rasmussen and Williams, eq. 2.30).
func (g *GP) LogLikelihood() (sum float64) {
	for k, out := range g.Outputs {
		for i, r := range g.whitened.Row(k)[:g.n] {
			sum -= r*r/2 + math.Log(out.Scale*g.factor.At(i, i)/g.gain(g.scaled, i))
		}
	}
	return sum
}
