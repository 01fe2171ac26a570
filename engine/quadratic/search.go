package quadratic

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/qp"
)

// Search is a trust-region method for exact readings, whose region takes the shape of the valley. It
// works around the best reading, whoever proposed it.
type Search struct {
	box engine.Box
	xs  [][]float64
	// ys holds the objective's readings, and excesses the limits'.
	ys       []float64
	excesses [][]float64
	// best indexes the lowest reading within the limits, as the first one is.
	best int
	// region has the trust region as its unit ball.
	region Metric
	// failed is true after a Newton step that gained too little.
	failed bool
	// barren counts the steps since the last that gained.
	barren int
}

// Step is a proposal of a Search.
type Step struct {
	X []float64
	// Newton is false for a probe: a step that is taken only to learn the slope.
	Newton bool

	// promise is the gain that the quadratic expects over the reading from, and region the next one.
	promise float64
	from    int
	region  Metric
}

const (
	// These are in ranges. A step below leastRadius is too short to show a bend.
	firstRadius, mostRadius, leastRadius = 0.3, 0.9, 1e-5
	// A step that gains the share goodRatio of its promise lets the region grow to growth times its length.
	// One below poorRatio has failed.
	goodRatio, poorRatio, growth = 0.6, 0.05, 2.3
	// The region shrinks slowly, or it would close in on a valley's floor before the valley's direction is
	// known: to keptShare after a short step and failedShare after a failure. After barrenSteps without
	// a gain it shrinks to barrenShare.
	keptShare, failedShare, barrenShare, barrenSteps = 0.92, 0.8, 0.5, 4
	// A new best point more than farJump radii away widens the region.
	farJump = 3
	// After a failure a probe comes next, if the slope's deviation over its length is above the share
	// toleratedError of the promise. It is at least probeLength radii long.
	toleratedError, probeLength = 0.35, 0.75
	// A fit looks at the nearest neighboursPerCoefficient readings for each of a quadratic's, up to
	// mostNeighbours, and adapts its variances searchRounds times.
	neighboursPerCoefficient, mostNeighbours, searchRounds = 2.2, 150, 5
	// Each step moves the region's shape by the power shapeRate of the curvatures, of which none counts as
	// less than the share leastShape of their mean.
	shapeRate, leastShape = 0.22, 0.02
)

// searchPrior is in the units of the nearest readings: their median distance and rise.
var searchPrior = prior{
	usual:    variances{slope: 2, isotropic: 1, ownBend: 1.5, coupling: 0.06, cubic: 5e-4, ripple: 3e-4, farness: 1e-5},
	strength: variances{slope: 1, isotropic: 1, ownBend: 0.005, coupling: 0.01},
}

// NewSearch returns a search of the box. Known, unless nil, gives the first region its shape.
func NewSearch(box engine.Box, known engine.Coupling) *Search {
	s := &Search{box: box, region: PerKnob(difference(box.High, box.Low)).scaled(firstRadius)}
	if known != nil {
		shape := fromForm(formOf(known), math.Inf(1))
		s.region = shape.scaled(firstRadius / shape.longest())
	}
	return s
}

// Radius is about the longest step that the search would take, in ranges.
func (s *Search) Radius() float64 { return s.region.longest() }

// Tell records a finite reading, and the excess over each limit. Those before the first within the limits are dropped.
func (s *Search) Tell(x []float64, y float64, excesses ...float64) {
	feasible := !slices.ContainsFunc(excesses, func(g float64) bool { return g > 0 })
	if len(s.ys) == 0 && !feasible {
		return
	}
	if len(s.ys) > 0 && y < s.ys[s.best] && feasible {
		if jump := s.region.Length(difference(x, s.xs[s.best])) / farJump; jump > 1 {
			s.region = s.region.scaled(min(jump, max(firstRadius/s.region.longest(), 1)))
		}
		s.best = len(s.ys)
	}
	s.xs, s.ys, s.excesses = append(s.xs, x), append(s.ys, y), append(s.excesses, excesses)
}

// Judge adapts the trust region to the reading at a step, which is NaN if there was none. Tell follows.
func (s *Search) Judge(step *Step, y float64) {
	length := step.region.Length(difference(step.X, s.xs[step.from]))
	gain := s.ys[step.from] - y
	ratio, radius := gain/step.promise, 1.0
	s.barren++
	if gain > 0 {
		s.barren = 0
	}
	s.failed = step.Newton && !(ratio > poorRatio)
	switch {
	case math.IsNaN(y) || s.failed && s.barren > barrenSteps:
		radius = barrenShare
	case s.failed:
		radius = failedShare
	case step.Newton && ratio > goodRatio:
		radius = max(keptShare, growth*length)
	case step.Newton:
		radius = max(keptShare, length)
	}
	s.region = step.region.scaled(radius)
}

// Forget drops the readings, which are of another function. The region keeps its shape.
func (s *Search) Forget() { *s = Search{box: s.box, region: s.region} }

// Next proposes a step, or nil if it has no new point. Snap moves a point of the box to the nearest that is
// allowed. Next changes nothing.
func (s *Search) Next(snap func([]float64) []float64) *Step {
	near := s.neighbours(0)
	f := s.fit(near, func(j int) float64 { return s.ys[j] })
	if f == nil {
		return nil
	}
	centre, d := s.xs[s.best], s.region.Dim()
	step := &Step{X: s.withinLimits(f, near), Newton: true, from: s.best, region: reshaped(s.region, f.curvature)}
	z := f.frame.Whiten(difference(step.X, centre))
	gain := f.gain(z)
	step.promise = f.unit * gain
	if blind := len(f.y) < d || !(gain > 0); blind || s.failed {
		spreads, directions := eigen(f.slopeCovariance())
		length := max(floats.Norm(z, 2), probeLength*f.radius)
		if blind || length*math.Sqrt(max(floats.Sum(spreads), 0)) > toleratedError*gain {
			z = mat.Col(nil, d-1, directions)
			floats.Scale(math.Copysign(length, -floats.Dot(f.gradient, z)), z)
			step.X, step.Newton = s.probe(f.frame.Step(z)), false
		}
	}
	if !engine.Finite(floats.Sum(s.clamp(step.X))) {
		return nil
	}
	if step.X = snap(step.X); engine.IndexOfPoint(s.xs, step.X) >= 0 {
		return nil
	}
	return step
}

// withinLimits returns the Newton step that keeps a quadratic of each limit one deviation inside it, by cutting
// planes (Kelley, 1960). A limit that no near reading has crossed is left out.
func (s *Search) withinLimits(objective *localFit, near []int) (x []float64) {
	const mostRounds = 12
	centre, frame, within := s.xs[s.best], objective.frame, qp.Polytope{Low: s.box.Low, High: s.box.High}
	limits := make([]*localFit, len(s.excesses[s.best]))
	for k := range limits {
		if slices.ContainsFunc(near, func(j int) bool { return s.excesses[j][k] > 0 }) {
			limits[k] = s.fit(near, func(j int) float64 { return s.excesses[j][k] })
		}
	}
	for round, cuts := 0, -1; round < mostRounds && cuts < len(within.Slabs); round++ {
		x, cuts = objective.newton(frame, centre, within, objective.radius), len(within.Slabs)
		z := frame.Whiten(difference(x, centre))
		for k, f := range limits {
			if f == nil {
				continue
			}
			margin := math.Sqrt(max(f.spreads(describe([][]float64{x}, centre, frame))[0], 0))
			if excess := s.excesses[s.best][k]/f.unit - f.gain(z); excess+margin/2 > 0 {
				normal := frame.pullBackSlope(f.slopeAt(z))
				within.Slabs = append(within.Slabs, qp.Slab{Normal: normal, Low: math.Inf(-1), High: floats.Dot(normal, x) - excess - margin})
			}
		}
	}
	return x
}

// Coupling is the curvature at the best point; nil while the readings are too few to fix it.
func (s *Search) Coupling() engine.Coupling {
	d := s.region.Dim()
	f := s.fit(s.neighbours(leastRadius), func(j int) float64 { return s.ys[j] })
	if f == nil || len(s.ys) <= coefficients(d) {
		return nil
	}
	values, vectors := eigen(f.curvature)
	least := leastShape * floats.Norm(values, 1) / float64(d)
	return couplingOf(f.frame.pullBack(spectral(values, vectors, func(v float64) float64 { return max(v, least) })), f.unit)
}

// coefficients counts those of a quadratic in d knobs, but the constant.
func coefficients(d int) int { return d * (d + 3) / 2 }

// localFit is a quadratic through the best reading. Its steps are whitened by frame, in which the trust
// region has that radius, and its rises are counted in unit.
type localFit struct {
	*regression
	expansion
	frame        Metric
	radius, unit float64
}

// fit takes one reading of some neighbours. It returns nil if they allow no fit.
func (s *Search) fit(near []int, reading func(j int) float64) *localFit {
	if len(near) == 0 {
		return nil
	}
	xs, rises, sizes := make([][]float64, len(near)), make([]float64, len(near)), make([]float64, len(near))
	for k, j := range near {
		xs[k], rises[k] = s.xs[j], reading(j)-reading(s.best)
		sizes[k] = math.Abs(rises[k])
	}
	few := min(len(xs), 2*s.region.Dim())
	length := s.region.Length(difference(xs[few/2], s.xs[s.best]))
	f := &localFit{frame: s.region.scaled(length), radius: 1 / length, unit: cmp.Or(slices.Sorted(slices.Values(sizes[:few]))[few/2], floats.Max(sizes))}
	floats.Scale(1/f.unit, rises)
	f.regression = newRegression(describe(xs, s.xs[s.best], f.frame), searchPrior.usual)
	f.y = rises
	if !f.fit(&searchPrior, searchRounds) {
		return nil
	}
	f.expansion = f.expand(f.frame)
	return f
}

// neighbours indexes the readings nearest to the best one beyond a gap, nearest first.
func (s *Search) neighbours(gap float64) (near []int) {
	// Older readings than the latest remembered are passed over, so that a long run's steps stay level.
	const remembered = 4 * mostNeighbours
	first := max(len(s.xs)-remembered, 0)
	most := min(int(neighboursPerCoefficient*float64(coefficients(s.region.Dim())))+2, mostNeighbours)
	lengths, order := make([]float64, len(s.xs)-first), make([]int, len(s.xs)-first)
	for j, x := range s.xs[first:] {
		lengths[j] = s.region.Length(difference(x, s.xs[s.best]))
	}
	floats.Argsort(lengths, order)
	for _, j := range order {
		if len(near) < most && floats.Distance(s.xs[first+j], s.xs[s.best], 2) > gap {
			near = append(near, first+j)
		}
	}
	return near
}

// probe takes a step from the best point, or the opposite one if the box cuts it much shorter.
func (s *Search) probe(step []float64) []float64 {
	const muchShorter = 0.7
	centre := s.xs[s.best]
	ahead, back := s.clamp(floats.AddTo(make([]float64, len(step)), centre, step)), s.clamp(difference(centre, step))
	if floats.Distance(ahead, centre, 2) < muchShorter*floats.Distance(back, centre, 2) || engine.IndexOfPoint(s.xs, ahead) >= 0 {
		return back
	}
	return ahead
}

func (s *Search) clamp(x []float64) []float64 {
	for i := range x {
		x[i] = min(max(x[i], s.box.Low[i]), s.box.High[i])
	}
	return x
}

// reshaped moves a region part of the way towards a curvature in its own coordinates, and keeps its volume.
func reshaped(region Metric, curvature *mat.SymDense) Metric {
	values, vectors := eigen(curvature)
	mean := floats.Norm(values, 1) / float64(len(values))
	if !(mean > 0) {
		return region
	}
	for k, v := range values {
		values[k] = shapeRate * math.Log(max(math.Abs(v)/mean, leastShape))
	}
	floats.AddConst(-floats.Sum(values)/float64(len(values)), values)
	return fromForm(region.pullBack(spectral(values, vectors, math.Exp)), mostRadius)
}
