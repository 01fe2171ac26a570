package gp

import (
	"cmp"
	"math"
	"slices"

	"github.com/vernier/vernier/engine/descend"
	"github.com/vernier/vernier/engine/linalg"
)

// Covariate is an input that cannot be chosen, such as time. As it changes by c, the function moves by
// c·Shift among the other inputs, and loses likeness by Lengthscale: the kernel sees (x − c·Shift, c).
type Covariate struct {
	Lengthscale float64
	// Shift has an entry for each other input, whose prior is Gaussian about 0 with the deviation ShiftWidth.
	Shift      []float64
	ShiftWidth float64
	// Origin is a typical value, from which c counts. Present stands in where a point gives none.
	Origin, Present float64
	// The function may also change in level and in height, if all points that are added or asked about lie at the Origin.
	// LevelWidth is the deviation of the first, as a share of the scale. Readings at c count e^(c·Gain) times, and Gain has
	// the prior deviation GainWidth.
	LevelWidth, Gain, GainWidth float64
}

// SetPresent changes the covariates' Present values. A Batch made before keeps the old ones.
func (g *GP) SetPresent(values []float64) {
	g.Covariates = slices.Clone(g.Covariates)
	for k := range g.Covariates {
		g.Covariates[k].Present = values[k]
	}
}

// addLevels adds the covariates' changes of level to the lower triangle of a kernel matrix.
func (p *Params) addLevels(kernel, scaled linalg.Matrix) {
	for k, c := range p.Covariates {
		values, width := scaled.Row(scaled.Rows-len(p.Covariates)+k), c.LevelWidth*c.Lengthscale
		for i := 0; width > 0 && i < kernel.Rows; i++ {
			linalg.AddScaled(kernel.Row(i)[:i+1], width*width*values[i], values[:i+1])
		}
	}
}

// gain is the factor on the readings of point i.
func (p *Params) gain(scaled linalg.Matrix, i int) float64 {
	factor := 1.0
	for k, c := range p.Covariates {
		if c.Gain != 0 {
			factor *= math.Exp(c.Gain * c.Lengthscale * scaled.At(scaled.Rows-len(p.Covariates)+k, i))
		}
	}
	return factor
}

// moving adds covariates to a metric. A fit varies that metric's numbers, and then for each covariate
// its log lengthscale, its shift and its gain, the last two in widths.
type moving struct {
	inner      metric
	covariates []Covariate
}

// inputs is the number of those that are not covariates.
func (m moving) inputs() int { return len(m.covariates[0].Shift) }

func (m moving) rank() int { return m.inner.rank() + len(m.covariates) }

// value is covariate k at a point, from its origin.
func (m moving) value(x []float64, k int) float64 {
	if at := m.inputs() + k; at < len(x) {
		return x[at] - m.covariates[k].Origin
	}
	return m.covariates[k].Present - m.covariates[k].Origin
}

func (m moving) shift(dst, x []float64) []float64 {
	copy(dst, x)
	for k, c := range m.covariates {
		linalg.AddScaled(dst, -m.value(x, k), c.Shift)
	}
	return dst
}

func (m moving) apply(x []float64) []float64 {
	mapped := m.inner.apply(m.shift(make([]float64, m.inputs()), x))
	for k, c := range m.covariates {
		mapped = append(mapped, m.value(x, k)/c.Lengthscale)
	}
	return mapped
}

func (m moving) applyAll(dst linalg.Matrix, xs [][]float64) {
	size := m.inputs()
	shifted, memory := make([][]float64, len(xs)), make([]float64, len(xs)*size)
	for j, x := range xs {
		shifted[j] = m.shift(memory[j*size:][:size], x)
	}
	m.inner.applyAll(dst, shifted)
	for k, c := range m.covariates {
		row := dst.Row(m.inner.rank() + k)
		for j, x := range xs {
			row[j] = m.value(x, k) / c.Lengthscale
		}
	}
}

// pullBack gives the gradient by the other inputs alone.
func (m moving) pullBack(dst, g []float64) { m.inner.pullBack(dst, g[:m.inner.rank()]) }

// split parts a fit's numbers into the inner metric's and each covariate's.
func (m moving) split(theta []float64) (inner []float64, own [][]float64) {
	each := 2 + m.inputs()
	first := len(theta) - each*len(m.covariates)
	return theta[:first], slices.Collect(slices.Chunk(theta[first:], each))
}

func (m moving) search(prior *Prior) ([]float64, descend.Search) {
	// The bounds only keep a wild trial finite.
	const widths = 30
	theta, s := m.inner.search(prior)
	add := func(value, width float64) {
		theta = append(theta, min(max(value/cmp.Or(width, 1), -widths), widths))
		s.Low, s.High = append(s.Low, -widths), append(s.High, widths)
	}
	for k, c := range m.covariates {
		theta = appendLog(theta, &s, c.Lengthscale, prior.Covariates[k])
		for _, shift := range c.Shift {
			add(shift, c.ShiftWidth)
		}
		add(c.Gain, c.GainWidth)
	}
	return theta, s
}

func (m moving) with(params Params, theta []float64) Params {
	inner, own := m.split(theta)
	params = m.inner.with(params, inner)
	params.Covariates = slices.Clone(m.covariates)
	for k, numbers := range own {
		c := &params.Covariates[k]
		c.Lengthscale, c.Shift, c.Gain = math.Exp(numbers[0]), make([]float64, m.inputs()), c.GainWidth*numbers[1+m.inputs()]
		linalg.AddScaled(c.Shift, c.ShiftWidth, numbers[1:1+m.inputs()])
	}
	return params
}

// differentiate takes the gradient by a shift from Σ Mᵢⱼ(zᵢ − zⱼ)(cᵢ − cⱼ), by the two halves of that form.
func (m moving) differentiate(gradient []float64, e *evidence) {
	inner, own := m.split(gradient)
	m.inner.differentiate(inner, e)
	sums, byMapped := e.pairSums(e.scaled), make([]float64, m.inner.rank())
	for k, c := range m.covariates {
		values, ofValues := e.scaled.Row(len(byMapped)+k), sums.Row(len(byMapped)+k)
		own[k][0] = linalg.Dot(ofValues, values)
		for axis := range byMapped {
			byMapped[axis] = (linalg.Dot(sums.Row(axis), values) + linalg.Dot(ofValues, e.scaled.Row(axis))) / 2 * c.Lengthscale * c.ShiftWidth
		}
		m.inner.pullBack(own[k][1:1+m.inputs()], byMapped)
		// The gradient by the gain has the Jacobian's term too. The caller multiplies all by the number of outputs.
		byGain := 0.0
		for i := 0; c.GainWidth > 0 && i < len(e.xs); i++ {
			gain := e.params.gain(e.scaled, i)
			for j, y := range e.ys {
				byGain += values[i] * (e.weights.At(j, i)*y[i]*gain/e.params.Outputs[j].Scale - 1)
			}
		}
		own[k][1+m.inputs()] = byGain * c.Lengthscale * c.GainWidth / float64(len(e.ys))
	}
}

func (m moving) penalty(prior *Prior, theta, gradient []float64) float64 {
	inner, own := m.split(theta)
	innerGradient, ownGradient := m.split(gradient)
	total := m.inner.penalty(prior, inner, innerGradient)
	for k, numbers := range own {
		value, slope := prior.Covariates[k].penalty(numbers[0])
		total += value + linalg.Dot(numbers[1:], numbers[1:])/2
		ownGradient[k][0] += slope
		linalg.AddScaled(ownGradient[k][1:], 1, numbers[1:])
	}
	return total
}
