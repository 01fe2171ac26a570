package space

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Domain is the settings that may be sent: on the variables' grids, within the ranges and keeping the
// rules, with inactive knobs at rest.
type Domain struct {
	Space Space
	Rules Rules
	// Low and High are the ends of the ranges. For a discrete knob they lie on its grid.
	Low, High Point
}

// Domain returns the domain of the rules within the variables' own bounds.
func (s Space) Domain(rules Rules) Domain {
	d := Domain{s, rules, make(Point, len(s)), make(Point, len(s))}
	for i := range s {
		d.Low[i], d.High[i] = s[i].Low, s[i].Round(s[i].High)
	}
	return d
}

// Narrowed returns a copy whose ranges may be changed.
func (d Domain) Narrowed() Domain {
	d.Low, d.High = slices.Clone(d.Low), slices.Clone(d.High)
	return d
}

// Tied lists the knobs that any rule or condition concerns, in order.
func (d Domain) Tied() []int {
	knobs := d.Rules.Knobs()
	for i, v := range d.Space {
		if v.When != nil {
			knobs = append(append(knobs, i), v.When.Knobs...)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(knobs)))
}

// Smooth lists the knobs that can take a short step in any direction together. They are free and ordered, on no
// coarse grid, and tied to the others by sloped inequalities at most.
func (d Domain) Smooth() (knobs []int) {
	// A knob on a grid needs so many settings to follow a slanted line.
	const fewestSettings = 30
	d.Rules = slices.DeleteFunc(slices.Clone(d.Rules), func(r Rule) bool {
		return r.Relation != Zero && r.Relation != True && !r.counts(d.Space, d.Low)
	})
	tied := d.Tied()
	for i, v := range d.Space {
		if d.Low[i] < d.High[i] && v.Labels == nil && (v.Count() == 0 || v.Count() >= fewestSettings) && !slices.Contains(tied, i) {
			knobs = append(knobs, i)
		}
	}
	return knobs
}

func (d Domain) clamp(x Point) Point {
	x = slices.Clone(x)
	for i := range x {
		x[i] = min(max(x[i], d.Low[i]), d.High[i])
	}
	return x
}

// The effort of a search is counted in tangents of rules, which take about a microsecond for each
// knob. Nearest is called for hundreds of candidates a step, and Find once.
const nearestEffort, findEffort = 1000, 100_000

// Nearest returns a point of the domain near x, or nil if it finds none. A point of the domain is its own
// nearest. Distance is that of the unit cube, and is the least possible for linear rules on continuous knobs.
func (d Domain) Nearest(x Point) Point { return d.search(x, nearestEffort) }

// Repair is Nearest without the random tries, and so is quick to give up.
func (d Domain) Repair(x Point) Point {
	r := newRepair(d)
	r.effort = r.share()
	return r.from(x)
}

// Find is Nearest with far more patience, from the middle if x is nil. Its error names the fewest rules
// that it cannot satisfy together.
func (d Domain) Find(x Point) (Point, error) {
	if x == nil {
		x = d.Space.Decode(slices.Repeat([]float64{0.5}, len(d.Space)))
	}
	if found := d.search(x, findEffort); found != nil {
		return found, nil
	}
	for _, text := range d.Rules.Texts() {
		fewer := d
		fewer.Rules = slices.DeleteFunc(slices.Clone(d.Rules), func(r Rule) bool { return r.Text == text })
		if fewer.search(x, findEffort/10) == nil {
			d = fewer
		}
	}
	return nil, d.explain()
}

func (d Domain) explain() error {
	var texts, ranges []string
	for _, text := range d.Rules.Texts() {
		texts = append(texts, strconv.Quote(text))
	}
	for _, i := range d.Rules.Knobs() {
		switch v := &d.Space[i]; {
		case d.Low[i] == d.High[i]:
			ranges = append(ranges, v.Name+" at "+v.Text(d.Low[i]))
		case v.Step > 0:
			ranges = append(ranges, fmt.Sprintf("%s from %.10g to %.10g in steps of %.10g", v.Name, d.Low[i], d.High[i], v.Step))
		case v.Labels == nil:
			ranges = append(ranges, fmt.Sprintf("%s from %.10g to %.10g", v.Name, d.Low[i], d.High[i]))
		}
	}
	what := "to the candidates"
	if len(texts) == 1 {
		what = "the rule " + texts[0]
	} else if len(texts) > 1 {
		what = "the rules " + strings.Join(texts, " and ") + " together"
	}
	if ranges != nil {
		what += ", with " + strings.Join(ranges, ", ")
	}
	return fmt.Errorf("no setting was found that keeps %s", what)
}

// firstSpread is the deviation, as a share of the ranges, of a search's first random try. Each further one
// is spreadGrowth times as wide, until they cover the ranges.
const firstSpread, spreadGrowth = 0.02, 1.3

// search repairs x or, failing that, random points ever farther from it.
func (d Domain) search(x Point, effort int) Point {
	x = d.clamp(x)
	if rounded := d.Space.Round(x); d.Rules.Hold(d.Space, rounded) {
		return rounded
	}
	if c := d.Rules.Candidates(); c != nil {
		return d.nearestCandidate(c, x, effort)
	}
	if off, changed := d.switchedOff(x); changed {
		if found := off.Repair(x); found != nil {
			return found
		}
	}
	r := newRepair(d)
	random, try, share := randomAt(x), x, r.share()
	for spread := firstSpread; effort > 0; spread *= spreadGrowth {
		r.effort = min(effort, share)
		effort -= r.effort
		if found := r.from(try); found != nil {
			return found
		}
		effort += r.effort
		try = d.scatter(x, spread, random)
	}
	return nil
}

// scatter moves the knobs that the rules name at random, within their ranges.
func (d Domain) scatter(x Point, spread float64, random *rand.Rand) Point {
	x = slices.Clone(x)
	for _, i := range d.Rules.Knobs() {
		v := &d.Space[i]
		low, high := v.Encode(d.Low[i]), v.Encode(d.High[i])
		u := v.Encode(x[i]) + spread*(high-low)*random.NormFloat64()
		if spread > 1 {
			u = low + (high-low)*random.Float64()
		}
		x[i] = v.Decode(u)
	}
	return d.clamp(x)
}

// randomAt is a random source that follows from a point, so that a search can be repeated.
func randomAt(x []float64) *rand.Rand {
	const prime = 1099511628211 // FNV's
	key := uint64(0)
	for _, value := range x {
		key = (key ^ math.Float64bits(value)) * prime
	}
	return rand.New(rand.NewPCG(key, key>>32))
}
