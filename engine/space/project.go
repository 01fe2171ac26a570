package space

import (
	"math"
	"slices"
)

// plane is the constraint offset + Σ weights[k]·x[knobs[k]] ≤ 0, or = 0.
type plane struct {
	knobs   []int
	weights []float64
	offset  float64
	equal   bool
}

// projection finds the nearest point within bounds and planes, where distance along knob i is counted
// in scales[i].
type projection struct {
	low, high, scales []float64
	planes            []plane
}

const (
	// One plane takes one sweep. Several converge geometrically, or never if they exclude each other.
	mostSweeps = 300
	// The sweeps end when none moves a knob by more than this share of its scale.
	settledMove = 1e-15
	// They have stalled when the planes undo all but this share of each other's moves.
	stalledShare = 3e-3
	// A sweep's change is carried on up to mostExtrapolated times as far, unless it is small enough to be roundoff.
	leastExtrapolated, mostExtrapolated = 1e-14, 1000
)

// of projects a point, and counts the sweeps that it took. If no point satisfies all the planes, the result
// breaks some. An ascent that has stalled starts afresh once, which tells a plateau from a contradiction.
func (p *projection) of(point []float64) (x []float64, sweeps int) {
	x, sweeps, stalled := p.ascend(point)
	if !stalled {
		return x, sweeps
	}
	x, more, _ := p.ascend(x)
	return x, sweeps + more
}

// ascend raises the dual by one plane's multiplier at a time (Hildreth, 1957), with the bounds kept exactly.
func (p *projection) ascend(point []float64) (x []float64, sweeps int, stalled bool) {
	// pushed is the point, pushed back by each plane's multiplier, and x is that within the bounds.
	pushed, x := slices.Clone(point), slices.Clone(point)
	multipliers := make([]float64, len(p.planes))
	for moved := math.Inf(1); moved > settledMove && !stalled && sweeps < mostSweeps; sweeps++ {
		moved = 0
		before := slices.Clone(multipliers)
		for j := range p.planes {
			c := &p.planes[j]
			push := p.push(c, pushed)
			if !c.equal {
				push = max(push, -multipliers[j])
			}
			multipliers[j] += push
			for k, i := range c.knobs {
				if p.low[i] < p.high[i] {
					pushed[i] -= push * p.rate(c, k)
					moved = max(moved, math.Abs(push*c.weights[k]*p.scales[i]))
				}
			}
		}
		if sweeps > 0 && moved > leastExtrapolated {
			p.extrapolate(pushed, multipliers, before)
		}
		gained := 0.0
		for i := range x {
			was := x[i]
			x[i] = min(max(pushed[i], p.low[i]), p.high[i])
			if p.scales[i] > 0 {
				gained = max(gained, math.Abs(x[i]-was)/p.scales[i])
			}
		}
		stalled = moved > settledMove && gained < max(stalledShare*moved, settledMove)
	}
	return x, sweeps, stalled
}

// extrapolate carries on a sweep's change of the multipliers for as long as the dual rises. Between two
// planes at a sharp angle, that saves hundreds of sweeps.
func (p *projection) extrapolate(pushed, multipliers, before []float64) {
	sum, most := plane{equal: true}, float64(mostExtrapolated)
	for j, c := range p.planes {
		change := multipliers[j] - before[j]
		if !c.equal && change < 0 {
			most = min(most, -multipliers[j]/change)
		}
		sum.add(c, change)
	}
	further := min(max(p.push(&sum, pushed), 0), most)
	for j := range multipliers {
		multipliers[j] += further * (multipliers[j] - before[j])
	}
	for k, i := range sum.knobs {
		pushed[i] -= further * p.rate(&sum, k)
	}
}

// add adds a multiple of another plane.
func (c *plane) add(other plane, times float64) {
	c.offset += times * other.offset
	for k, i := range other.knobs {
		at := slices.Index(c.knobs, i)
		if at < 0 {
			at, c.knobs, c.weights = len(c.knobs), append(c.knobs, i), append(c.weights, 0)
		}
		c.weights[at] += times * other.weights[k]
	}
}

// rate is how fast a plane's multiplier moves its k-th knob.
func (p *projection) rate(c *plane, k int) float64 {
	scale := p.scales[c.knobs[k]]
	return c.weights[k] * scale * scale
}

// push returns the change of a plane's multiplier that brings x onto it, or as near as the bounds let it.
// The excess falls with the multiplier, and is linear between the values at which a knob meets a bound.
func (p *projection) push(c *plane, x []float64) float64 {
	excess := func(push float64) float64 {
		sum := c.offset
		for k, i := range c.knobs {
			sum += c.weights[k] * min(max(x[i]-push*p.rate(c, k), p.low[i]), p.high[i])
		}
		return sum
	}
	now := excess(0)
	if math.Abs(now) <= sumTolerance*p.size(c, x) {
		return 0
	}
	var kinks []float64
	for k, i := range c.knobs {
		for _, bound := range [2]float64{p.low[i], p.high[i]} {
			if rate := p.rate(c, k); rate != 0 && p.low[i] < p.high[i] && (x[i]-bound)/rate*now > 0 {
				kinks = append(kinks, math.Abs((x[i]-bound)/rate))
			}
		}
	}
	slices.Sort(kinks)
	from := 0.0
	for _, kink := range kinks {
		to := math.Copysign(kink, now)
		then := excess(to)
		if then*now <= 0 {
			return from + (to-from)*now/(now-then)
		}
		from, now = to, then
	}
	if !c.equal && now < 0 {
		return math.Inf(-1) // the plane is out of reach, and pushes nothing
	}
	return from
}

// size is that of a plane's terms at x, which sets the roundoff in their sum.
func (p *projection) size(c *plane, x []float64) float64 {
	size := math.Abs(c.offset)
	for k, i := range c.knobs {
		size += math.Abs(c.weights[k] * min(max(x[i], p.low[i]), p.high[i]))
	}
	return size
}

// slopeStep is the step of a finite difference, in the unit cube.
const slopeStep = 1e-6

// tangent returns the plane that touches a rule at x, and the rule's value there. It reports false if the
// rule has none, or does not apply.
func (r *Rule) tangent(s Space, x Point) (c plane, value float64, ok bool) {
	value, applies := r.value(s, x)
	if !applies || r.Relation == True || !finite(value) {
		return c, value, false
	}
	c = plane{knobs: r.Knobs, weights: r.Weights, offset: value, equal: r.Relation == Zero}
	if c.weights == nil {
		c.weights = r.slopes(s, x, value)
	}
	for k, i := range c.knobs {
		c.offset -= c.weights[k] * x[i]
	}
	return c, value, true
}

func (r *Rule) slopes(s Space, x Point, value float64) []float64 {
	slopes, settings := make([]float64, len(r.Knobs)), s.settings(r.Knobs, x)
	for k, i := range r.Knobs {
		at, step := settings[k], slopeStep*s[i].scale(x[i])
		if at+step > s[i].High {
			step = -step
		}
		settings[k] = at + step
		if slope := (r.Eval(settings) - value) / step; finite(slope) {
			slopes[k] = slope
		}
		settings[k] = at
	}
	return slopes
}

func finite(x float64) bool { return x-x == 0 }

// scale is the change of the setting per unit of the cube, near x. It is 0 if there is no such slope.
func (v *Variable) scale(x float64) float64 {
	switch {
	case v.Labels != nil || v.Count() == 1:
		return 0
	case v.Levels != nil:
		k := min(max(int(v.position(x)), 0), len(v.Levels)-2)
		return (v.Levels[k+1] - v.Levels[k]) * float64(len(v.Levels))
	case v.inCells():
		return v.Step * float64(v.Count())
	case v.Log:
		return x * (math.Log(v.High) - math.Log(v.Low))
	}
	return v.High - v.Low
}

// unrounded is Decode, but it leaves a number between the settings of its grid.
func (v *Variable) unrounded(u float64) float64 {
	switch position := u*float64(v.Count()) - 0.5; {
	case v.Labels != nil || v.Count() <= 1:
		return v.Decode(u)
	case v.Levels != nil:
		k := min(max(int(position), 0), len(v.Levels)-2)
		return v.Levels[k] + (position-float64(k))*(v.Levels[k+1]-v.Levels[k])
	case v.inCells():
		return v.Low + position*v.Step
	}
	return v.Low * math.Pow(v.High/v.Low, u)
}

func (s Space) unrounded(u []float64) Point {
	x := make(Point, len(s))
	for i := range s {
		x[i] = s[i].unrounded(u[i])
	}
	return x
}

func (s Space) scales(x Point) []float64 {
	scales := make([]float64, len(s))
	for i := range s {
		scales[i] = s[i].scale(x[i])
	}
	return scales
}
