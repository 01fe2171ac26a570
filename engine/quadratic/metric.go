// Package quadratic learns how knobs are coupled. It fits a Bayesian quadratic to the readings around
// the best point, in coordinates where all steps of one length cost the same, and then moves those
// coordinates towards the quadratic's own.
package quadratic

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
)

// MostKnobs bounds the cost of a fit, which grows with their cube.
const MostKnobs = 50

// Metric measures a step s by ‖Ws‖. It is never changed once made.
type Metric struct {
	// whiten is W. The columns of its inverse, steps, are conjugate steps of length 1.
	whiten, steps *mat.Dense
}

// PerKnob returns the metric without coupling, in which each of the lengths counts as 1.
func PerKnob(lengths []float64) Metric {
	d := len(lengths)
	m := Metric{mat.NewDense(d, d, nil), mat.NewDense(d, d, nil)}
	for i, length := range lengths {
		m.whiten.Set(i, i, 1/length)
		m.steps.Set(i, i, length)
	}
	return m
}

// fromForm returns the metric in which a step's squared length is sᵀ·form·s. No step of length 1 is
// longer than longest, nor shorter than the longest by more than the factor mostAspect.
func fromForm(form *mat.SymDense, longest float64) Metric {
	const mostAspect = 1e5
	values, vectors := eigen(form)
	least := max(1/(longest*longest), floats.Max(values)/(mostAspect*mostAspect))
	return Metric{
		whiten: spectral(values, vectors, func(v float64) float64 { return math.Sqrt(max(v, least)) }),
		steps:  spectral(values, vectors, func(v float64) float64 { return 1 / math.Sqrt(max(v, least)) }),
	}
}

// Dim is the number of knobs.
func (m Metric) Dim() int { return m.whiten.RawMatrix().Rows }

// form is WᵀW.
func (m Metric) form() *mat.SymDense {
	var form mat.SymDense
	form.SymOuterK(1, m.whiten.T())
	return &form
}

// Whiten returns Ws.
func (m Metric) Whiten(s []float64) []float64 { return times(m.whiten, s) }

// Step undoes Whiten.
func (m Metric) Step(z []float64) []float64 { return times(m.steps, z) }

// Length is ‖Ws‖.
func (m Metric) Length(s []float64) float64 { return floats.Norm(m.Whiten(s), 2) }

// Stiffness is the length of a unit step of each knob alone.
func (m Metric) Stiffness() []float64 {
	stiffness := make([]float64, m.Dim())
	for i := range stiffness {
		stiffness[i] = mat.Norm(m.whiten.ColView(i), 2)
	}
	return stiffness
}

// Mixing returns the matrix M for which dividing Ms by one length for each knob gives the metric. It is
// the identity where knobs are not coupled, and it keeps each knob's own length.
func (m Metric) Mixing() *mat.Dense {
	form, stiffness := m.form(), m.Stiffness()
	for i, a := range stiffness {
		for j, b := range stiffness[:i+1] {
			form.SetSym(i, j, form.At(i, j)/(a*b))
		}
	}
	values, vectors := eigen(form)
	mixing := spectral(values, vectors, func(v float64) float64 { return math.Sqrt(max(v, 0)) })
	mixing.Apply(func(i, j int, v float64) float64 { return v * stiffness[j] / stiffness[i] }, mixing)
	return mixing
}

// Within returns the metric whose steps of length 1 also move no knob further than its length. Nil
// bounds none.
func (m Metric) Within(lengths []float64) Metric {
	if lengths == nil {
		return m
	}
	form := m.form()
	for i, length := range lengths {
		form.SetSym(i, i, form.At(i, i)+1/(length*length))
	}
	return fromForm(form, math.Inf(1))
}

// longest is about that of the steps of length 1.
func (m Metric) longest() float64 { return mat.Norm(m.steps, 2) }

// scaled returns the metric in which what had that length has length 1.
func (m Metric) scaled(length float64) Metric {
	var whiten, steps mat.Dense
	whiten.Scale(1/length, m.whiten)
	steps.Scale(length, m.steps)
	return Metric{&whiten, &steps}
}

// pullBack returns WᵀFW: a form of whitened steps, as a form of the steps themselves.
func (m Metric) pullBack(form mat.Matrix) *mat.SymDense { return congruent(form, m.whiten) }

// pullBackSlope is the same for a gradient.
func (m Metric) pullBackSlope(gradient []float64) []float64 {
	var slope mat.VecDense
	slope.MulVec(m.whiten.T(), mat.NewVecDense(len(gradient), gradient))
	return slope.RawVector().Data
}

// congruent returns BᵀFB for a symmetric F.
func congruent(form, basis mat.Matrix) *mat.SymDense {
	var half, whole mat.Dense
	half.Mul(form, basis)
	whole.Mul(basis.T(), &half)
	return symmetric(&whole)
}

func symmetric(a *mat.Dense) *mat.SymDense {
	return mat.NewSymDense(a.RawMatrix().Rows, a.RawMatrix().Data)
}

// formOf gives a knob of which nothing is known the others' mean curvature.
func formOf(c engine.Coupling) *mat.SymDense {
	form, known := mat.NewSymDense(len(c), nil), 0.0
	for i, row := range c {
		for j, entry := range row[:i+1] {
			form.SetSym(i, j, entry)
		}
		if row[i] > 0 {
			known++
		}
	}
	mean := mat.Trace(form) / known
	for i, row := range c {
		if !(row[i] > 0) {
			form.SetSym(i, i, mean)
		}
	}
	return form
}

// couplingOf multiplies a form by unit. It returns nil unless the result is finite and not zero.
func couplingOf(form *mat.SymDense, unit float64) engine.Coupling {
	if size := unit * mat.Norm(form, 1); !(size > 0 && engine.Finite(size)) {
		return nil
	}
	c := make(engine.Coupling, form.SymmetricDim())
	for i := range c {
		c[i] = mat.Row(nil, i, form)
		floats.Scale(unit, c[i])
	}
	return c
}

// eigen returns increasing eigenvalues, and their vectors as columns. A matrix that is not finite counts
// as the identity.
func eigen(a *mat.SymDense) ([]float64, *mat.Dense) {
	var (
		decomposition mat.EigenSym
		vectors       mat.Dense
	)
	if !engine.Finite(floats.Sum(a.RawSymmetric().Data)) || !decomposition.Factorize(a, true) {
		ones := make([]float64, a.SymmetricDim())
		floats.AddConst(1, ones)
		return ones, PerKnob(ones).whiten
	}
	decomposition.VectorsTo(&vectors)
	return decomposition.Values(nil), &vectors
}

// spectral returns V·f(Λ)·Vᵀ.
func spectral(values []float64, vectors *mat.Dense, f func(float64) float64) *mat.Dense {
	mapped := make([]float64, len(values))
	for k, v := range values {
		mapped[k] = f(v)
	}
	var half, whole mat.Dense
	half.Apply(func(_, k int, v float64) float64 { return v * mapped[k] }, vectors)
	whole.Mul(&half, vectors.T())
	return &whole
}

func times(a *mat.Dense, x []float64) []float64 {
	product := make([]float64, len(x))
	for i := range product {
		product[i] = floats.Dot(a.RawRowView(i), x)
	}
	return product
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }
