package record

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/journal"
)

// MaxScanPoints is more than a screen has columns.
const MaxScanPoints = 1001

// Scan is a sweep of one knob, with the others where they stood.
type Scan struct {
	Beginning
	Knob int
	// Settings are those to measure, in rising order.
	Settings []float64
	// Returning is true once the sweep is over. The scan then goes to its Origin or, with ToBest, to its best setting.
	Returning, ToBest bool
	// CalledOff is true if the operator has ended the sweep.
	CalledOff bool
	// Outcome is empty while the scan is under way.
	Outcome string
	// Moves is that of a multiknob.
	Moves map[int]float64
	// Swept and End count the run's measurements at the end of the sweep, and of the scan.
	Swept, End int
}

// At is the point of the scan at which its knob has a setting.
func (s *Scan) At(space engine.Space, setting float64) engine.Point {
	x := slices.Clone(s.Origin)
	x[s.Knob] = setting
	for i, weight := range s.Moves {
		x[i] = space[i].Round(x[i] + weight*(setting-s.Origin[s.Knob]))
	}
	return space.Rest(x)
}

// Holds reports whether x differs from the scan's origin in the scanned knob alone, and in those that it moves.
func (s *Scan) Holds(space engine.Space, x engine.Point) bool {
	if x == nil {
		return false
	}
	const roundoff = 1e-9 // of a range: a walk keeps a multiknob's rules by projection
	for i, setting := range s.At(space, x[s.Knob]) {
		if math.Abs(x[i]-setting) > roundoff*(space[i].High-space[i].Low) {
			return false
		}
	}
	return true
}

// NewScan returns a scan of a knob that would begin now, without its settings.
func (r *Record) NewScan(knob int) *Scan {
	scan := &Scan{Beginning: r.beginning(), Knob: knob, Moves: r.Definition.Moves(knob)}
	scan.Origin = r.scanOrigin()
	return scan
}

func (r *Record) beginScan(e journal.Entry) (text string, err error) {
	knob, err := r.Knob(e.Name)
	if err != nil {
		return "", err
	}
	scan := r.NewScan(knob)
	scan.ToBest = e.On != nil && *e.On
	v, low, high := &r.Task.Space[scan.Knob], journal.Number(e.Low), journal.Number(e.High)
	switch {
	case e.Points < 2 || e.Points > MaxScanPoints:
		return "", fmt.Errorf("a scan cannot have %d points: give a number from 2 to %d", e.Points, MaxScanPoints)
	case !(low >= v.Low && low < high && high <= v.High):
		return "", fmt.Errorf("a scan of %s needs a low end below its high end, both from %s to %s", v.Name, v.Text(v.Low), v.Text(v.High))
	}
	scan.Settings, r.Scan = ScanSettings(v, low, high, e.Points), scan
	text = fmt.Sprintf("asked for a scan of %s from %s to %s, at %d points", v.Name, v.Text(low), v.Text(high), len(scan.Settings))
	if r.Here() == nil {
		text += ", from the middle of every range, since there is no start"
	}
	return text, nil
}

// scanOrigin is where a scan would begin now. Without a start, that is the middle of the ranges.
func (r *Record) scanOrigin() engine.Point {
	if x := r.Here(); x != nil {
		return x
	}
	return r.Task.Space.Rest(r.Ranges.Clamp(r.Task.Space.Decode(slices.Repeat([]float64{0.5}, r.Task.Dim()))))
}

// ScanSettings spreads so many settings of a knob evenly, or fewer if its grid has fewer. A choice has all of its own.
func ScanSettings(v *engine.Variable, low, high float64, points int) (settings []float64) {
	if v.Labels != nil {
		points = len(v.Labels)
	}
	from, to := v.Encode(low), v.Encode(high)
	for k := range points {
		x := v.Decode(from + (to-from)*float64(k)/float64(points-1))
		if spacing := (high - low) / float64(points-1); v.Count() == 0 && k > 0 && k < points-1 {
			if v.Log {
				spacing = x / float64(points)
			}
			unit := int(math.Floor(math.Log10(spacing))) - 2 // a person may have to set it
			x, _ = strconv.ParseFloat(fmt.Sprintf("%.0fe%d", x/math.Pow10(unit)+0, unit), 64)
		}
		settings = append(settings, v.Round(min(max(x+0, low), high)))
	}
	if v.Count() == 0 {
		settings[0], settings[points-1] = low, high
	}
	return slices.Compact(settings)
}

// turnScan ends the sweep. A scan that is over is taken up again, to go to its best setting.
func (r *Record) turnScan(toBest, byOperator bool) (text string, err error) {
	if r.Scan == nil || r.Restore != nil {
		return "", errors.New("there is no scan")
	}
	scan := *r.Scan
	if !scan.Returning {
		scan.Swept, scan.CalledOff = cmp.Or(scan.End, r.Count()), byOperator && r.Scanning()
	}
	scan.Returning, scan.ToBest, scan.Outcome, scan.End = true, toBest, "", 0
	r.Scan = &scan
	if toBest {
		return "asked for the scan's best setting", nil
	}
	return "ended the scan's sweep", nil
}

// Profile is what a scan has measured, by rising setting.
type Profile struct {
	Points []ScanPoint
	// Best is the point whose objective read best among those that kept the limits, or nil.
	Best *ScanPoint
	// SafeLow and SafeHigh bound the unbroken run of points about the origin that kept the limits. They are NaN if there
	// is none.
	SafeLow, SafeHigh float64
	problem           *engine.Problem
}

// ScanPoint is the measurements of a scan at one setting.
type ScanPoint struct {
	Setting      float64
	Measurements []*Measurement
	// Within is true if each of them read every limit, and kept it.
	Within bool
}

// Profile sums up those of a run's measurements that belong to the scan.
func (s *Scan) Profile(problem *engine.Problem, all []Measurement) *Profile {
	last := len(all)
	if s.Outcome != "" {
		last = Before(all, s.End+1)
	}
	p := &Profile{SafeLow: math.NaN(), SafeHigh: math.NaN(), problem: problem}
	for i := Before(all, s.Measurements+1); i < last; i++ {
		if m := &all[i]; !m.Excluded && !m.Imported && s.Holds(problem.Space, m.X) {
			p.add(m.X[s.Knob], m)
		}
	}
	objective, best := problem.Objective, math.Inf(1)
	for i := range p.Points {
		// The way back does not count, or it would move the setting that it leads to.
		swept := ScanPoint{Measurements: slices.DeleteFunc(slices.Clone(p.Points[i].Measurements), func(m *Measurement) bool {
			return s.Returning && m.Index > s.Swept || m.Failure != ""
		})}
		if mean, _ := swept.Mean(objective.Name); p.Points[i].Within && objective.Orient(mean) < best {
			p.Best, best = &p.Points[i], objective.Orient(mean)
		}
	}
	origin, _ := p.find(s.Origin[s.Knob])
	for i := origin; i < len(p.Points) && p.Points[i].Within; i++ {
		p.SafeHigh = p.Points[i].Setting
	}
	for i := origin; i >= 0 && !math.IsNaN(p.SafeHigh) && p.Points[i].Within; i-- {
		p.SafeLow = p.Points[i].Setting
	}
	return p
}

func (p *Profile) find(setting float64) (i int, found bool) {
	return slices.BinarySearchFunc(p.Points, setting, func(point ScanPoint, x float64) int {
		if math.Abs(point.Setting-x) <= 1e-14*math.Abs(x) { // a repeat comes through the unit cube
			return 0
		}
		return cmp.Compare(point.Setting, x)
	})
}

func (p *Profile) add(setting float64, m *Measurement) {
	i, found := p.find(setting)
	if !found {
		p.Points = slices.Insert(p.Points, i, ScanPoint{Setting: setting, Within: true})
	}
	point := &p.Points[i]
	point.Measurements = append(point.Measurements, m)
	for _, c := range p.problem.Constraints {
		x, read := m.Readings[c.Name]
		point.Within = point.Within && read && x >= c.Low && x <= c.High
	}
}

// Mean is that of a reading's n values at the point, and NaN if there are none.
func (p *ScanPoint) Mean(name string) (mean float64, n int) {
	for _, m := range p.Measurements {
		if x, read := m.Readings[name]; read {
			n++
			mean += (x - mean) / float64(n)
		}
	}
	if n == 0 {
		return math.NaN(), 0
	}
	return mean, n
}

// Curve gives a reading's mean at each point, and its standard error. That goes by the declared noise, or else by the
// scan's repeats, pooled over its points. It is NaN without either.
func (p *Profile) Curve(name string) []engine.Belief {
	curve, counts := make([]engine.Belief, len(p.Points)), make([]int, len(p.Points))
	squares, freedom := 0.0, 0
	for i := range p.Points {
		curve[i].Mean, counts[i] = p.Points[i].Mean(name)
		freedom += max(counts[i]-1, 0)
		for _, m := range p.Points[i].Measurements {
			if x, read := m.Readings[name]; read {
				squares += (x - curve[i].Mean) * (x - curve[i].Mean)
			}
		}
	}
	noise, declared := p.problem.Noise[name]
	if !declared {
		noise = math.Sqrt(squares / float64(freedom))
	}
	for i := range curve {
		curve[i].SD = noise / math.Sqrt(float64(counts[i]))
	}
	return curve
}
