package quadratic

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/linalg"
	"github.com/vernier/vernier/engine/qp"
)

// Readings are what a Quadratic is fitted to.
type Readings struct {
	X [][]float64
	Y []float64
	// Noise is a positive estimate of their deviation.
	Noise float64
	// Centre is the best point.
	Centre []float64
	Box    engine.Box
	// Scarce says that the run will not have EnoughReadings. A Known metric then keeps its shape, and any
	// other is shrunk towards its diagonal.
	Scarce bool
}

// EnoughReadings reports whether so many noisy readings can tell the whole coupling of so many knobs.
// With fewer, a free fit follows the noise.
func EnoughReadings(readings, knobs int) bool {
	const readingsPerCoefficient = 1.3
	return float64(readings) >= readingsPerCoefficient*float64(coefficients(knobs))
}

// Quadratic is a fit to noisy readings. It is never changed once made: each fit gives the next.
type Quadratic struct {
	// Metric gives length 1 to the steps that worsen the objective by Rise, from its minimum. Readings
	// that far out tell the shape best.
	Metric Metric
	Rise   float64
	// Coupled is true once the readings have shown that knobs act together. Until then the metric has
	// one length for each knob.
	Coupled bool
	// Shrunk is true if it was fitted to scarce readings, under shrunkPrior.
	Shrunk bool
	// Minimum is the lowest point near the centre; nil before the first fit.
	Minimum []float64
	// Noise is the deviation of a reading. Misfit is that of all that is no quadratic, one step out, as
	// a share of the rise.
	Noise, Misfit float64

	known      bool
	headroom   int
	regression *regression
	// centre and frame are the regression's coordinates.
	centre []float64
	frame  Metric
}

const (
	// A step should rise by riseNoises times the noise, or by riseOfGain times the gain still expected
	// if that is more. It stays within the share riseOfDepth of a well's depth.
	riseNoises, riseOfGain, riseOfDepth = 25, 0.5, 0.4
	// longestStep is in ranges. A random step has only a small part of any one axis, so it is shorter.
	longestStep = 1.5
	// A fit moves the metric by the power metricRate of each curvature, taken to lie within these bounds.
	metricRate, leastCurvature, mostCurvature = 0.75, 0.1, 100
	// The minimum is sought within newtonReach steps, with no curvature below newtonCurvature.
	newtonReach, newtonCurvature = 1.5, 0.15
)

// freePrior is in units of the rise, and of steps of length 1.
var freePrior = prior{
	usual:    variances{level: 10, slope: 1, isotropic: 1, ownBend: 0.1, coupling: 0.1, cubic: 1e-4, ripple: 1e-4, farness: 1e-6},
	strength: variances{level: 1, slope: 1, isotropic: 1, ownBend: 0.05, coupling: 0.05, noise: 3},
	// The metric was fitted to the same readings, so they always seem to bear it out. Without this floor,
	// soft directions would never be found.
	leastCoupling: 0.35,
	evidence:      3,
}

// shrunkPrior expects the curvature of the metric's diagonal, so a combination of knobs stays stiff or soft only
// while the readings insist: the metric is a diagonal plus a few such combinations. The quadratic's
// variances are fixed. Left to adapt, they would grow until they undid that mean.
var shrunkPrior = prior{
	usual:    variances{level: 10, slope: 0.5, isotropic: 0.1, ownBend: 0.1, coupling: 0.1, cubic: 1e-4, ripple: 1e-4, farness: 1e-6},
	strength: variances{level: 1, slope: fixed, isotropic: fixed, ownBend: fixed, coupling: fixed, noise: 3},
	ownMean:  1,
	// With few readings for each coefficient, the odds of uncoupled knobs wander up to about e⁵.
	evidence: 8,
}

// fixed is a prior's strength that no readings can overcome.
const fixed = 1e6

// Guess returns a quadratic to fit from, with the lengths of a first step for each knob.
func Guess(lengths []float64, noise float64) *Quadratic {
	return &Quadratic{Metric: PerKnob(lengths), Rise: riseNoises * noise, Noise: noise, headroom: firstHeadroom}
}

// Known returns the quadratic of a coupling that an earlier run found.
func Known(c engine.Coupling, noise float64) *Quadratic {
	form, rise := formOf(c), riseNoises*noise
	form.ScaleSym(1/rise, form)
	return &Quadratic{Metric: fromForm(form, longestStep), Rise: rise, Noise: noise, Coupled: true, known: true, headroom: firstHeadroom}
}

// Carry returns the quadratic for a later run of the same machine: its metric, but not its minimum.
func (b *Quadratic) Carry() *Quadratic {
	return &Quadratic{Metric: b.Metric, Rise: b.Rise, Noise: b.Noise, Misfit: b.Misfit, Coupled: b.Coupled, known: true, headroom: b.headroom}
}

// Coupling states the metric in the objective's units.
func (b *Quadratic) Coupling() engine.Coupling { return couplingOf(b.Metric.form(), b.Rise) }

// Fit returns the quadratic that follows b, given all the readings so far. It returns b if they defeat it.
func (b *Quadratic) Fit(data Readings) *Quadratic {
	p, shrunk := freePrior, data.Scarce && !b.known
	if shrunk {
		p = shrunkPrior
	}
	p.usual[noise] = math.Pow(data.Noise/b.Rise, 2)
	r, headroom := b.regress(data, &p)
	if r == nil {
		return b
	}
	next := &Quadratic{
		Coupled: b.Coupled || evidenceOfCoupling(r, &p) > p.evidence,
		Noise:   b.Rise * math.Sqrt(r.variances[noise]), Misfit: math.Sqrt(r.variances[cubic] + r.variances.rough(1)),
		Shrunk: shrunk, known: b.known, headroom: headroom, regression: r, centre: data.Centre, frame: b.Metric,
	}
	e := r.expand(b.Metric)
	values, vectors := eigen(e.curvature)
	e.curvature = symmetric(spectral(values, vectors, func(v float64) float64 { return max(v, newtonCurvature) }))
	next.Minimum = e.newton(b.Metric, data.Centre, qp.Polytope{Low: data.Box.Low, High: data.Box.High}, newtonReach)
	gain := b.Rise * e.gain(b.Metric.Whiten(difference(next.Minimum, data.Centre)))
	rise := min(max(riseNoises*data.Noise, riseOfGain*gain), riseOfDepth*newCeiling(data.Y, data.Noise, headroom).depth)
	next.Rise = min(max(rise, b.Rise/2), 2*b.Rise)
	rate := metricRate
	if data.Scarce && b.known {
		rate = 0
	}
	form := b.Metric.pullBack(spectral(values, vectors, func(v float64) float64 {
		return b.Rise / next.Rise * math.Pow(min(max(v, leastCurvature), mostCurvature), rate)
	}))
	if !next.Coupled {
		form = diagonal(form)
	}
	next.Metric = fromForm(form, longestStep)
	return next
}

// regress adapts the last fit's variances, and tries the headroom one up and one down. The regression is
// nil if none could be solved.
func (b *Quadratic) regress(all Readings, p *prior) (r *regression, headroom int) {
	// A variance that has faded can come back from the share leastShare of its usual value. Each fit goes
	// on from the last, so one round will do by the time that a round is costly.
	const leastShare, firstRounds, costlyFrom = 1e-3, 4, 150
	data, start, rounds := belowPlateau(all), p.usual, firstRounds
	if b.regression != nil {
		for t, v := range b.regression.variances {
			start[t] = max(v, leastShare*p.usual[t])
		}
		start[noise], rounds = p.usual[noise], 2
		if len(data.Y) >= costlyFrom {
			rounds = 1
		}
	}
	r = newRegression(describe(data.X, data.Centre, b.Metric), start)
	r.ownMean = p.ownMean
	cost := func(headroom int) float64 {
		jacobian := newCeiling(all.Y, data.Noise, headroom).load(r, data.Y, b.Rise)
		r.solve()
		return r.cost - jacobian
	}
	lowest := cost(b.headroom)
	for ; rounds > 0 && r.solved(); rounds-- {
		r.adapt(p)
		if b.Coupled {
			r.variances[coupling] = max(r.variances[coupling], p.leastCoupling)
		}
		lowest = cost(b.headroom)
	}
	for _, other := range []int{b.headroom + 1, b.headroom - 1} {
		if other >= leastHeadroom && other <= mostHeadroom && cost(other) < lowest {
			return r, other
		}
	}
	cost(b.headroom)
	if !r.solved() {
		return nil, 0
	}
	return r, b.headroom
}

// evidenceOfCoupling is the log odds of a solved regression against the best one without that term.
func evidenceOfCoupling(r *regression, p *prior) float64 {
	const rounds = 2
	plain := *r
	plain.factor, plain.variances[coupling] = linalg.New(len(r.y), len(r.y)), 0
	if !plain.fit(p, rounds) {
		return 0
	}
	return plain.cost - r.cost
}

// Variances returns the quadratic's at each of the points: the higher, the more a reading there would
// teach.
func (b *Quadratic) Variances(points [][]float64) []float64 {
	if b.regression == nil {
		return make([]float64, len(points))
	}
	return b.regression.spreads(describe(points, b.centre, b.frame))
}

func diagonal(a *mat.SymDense) *mat.SymDense {
	kept := mat.NewSymDense(a.SymmetricDim(), nil)
	for i := range a.SymmetricDim() {
		kept.SetSym(i, i, a.At(i, i))
	}
	return kept
}
