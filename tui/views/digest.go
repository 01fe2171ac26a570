package views

import (
	"slices"

	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
	"github.com/vernier/vernier/tui/plot"
)

// series names one figure of a measurement.
type series int

const (
	readingSeries series = iota
	bestSeries
	regretSeries
	boundSeries
	deliveredSeries
	seriesCount
)

func figuresOf(r *record.Measurement) [seriesCount]float64 {
	return [...]float64{r.Objective, r.BestReading, r.Regret, r.RegretBound, r.Delivered}
}

// ownMeasurements leaves out the imported rows, which are not steps of the run.
func ownMeasurements(s *sessions.Snapshot) []record.Measurement {
	all := s.Measurements
	if first := s.Imported; first == 0 || first <= len(all) && !slices.ContainsFunc(all[first:], isImported) {
		return all[first:]
	}
	return slices.DeleteFunc(slices.Clone(all), isImported) // some were added on the way
}

func isImported(m record.Measurement) bool { return m.Imported }

// mostGroups bounds a digest's size. Even half of it is more than a screen has columns.
const mostGroups = 1024

// digest keeps the extremes of each group of consecutive measurements, so that a frame costs the
// same however long the run is. Measurements may be added or, in a replay, removed only at the end.
type digest struct {
	groups []group
	// A group holds 1<<shift measurements; seen counts those taken in.
	shift, seen int
}

type group struct {
	extents                  [seriesCount]plot.Extent
	failed, crossed, suspect bool
}

// update takes in the measurements that are new.
func (d *digest) update(all []record.Measurement) {
	if whole := len(all) >> d.shift; len(all) < d.seen && 2*whole > mostGroups {
		d.groups, d.seen = d.groups[:whole], whole<<d.shift
	} else if len(all) < d.seen {
		*d = digest{}
	}
	for len(all) > mostGroups<<d.shift {
		*d = digest{shift: d.shift + 1}
	}
	for ; d.seen < len(all); d.seen++ {
		if d.seen>>d.shift == len(d.groups) {
			d.groups = append(d.groups, group{})
		}
		g, r := &d.groups[len(d.groups)-1], &all[d.seen]
		g.failed, g.crossed = g.failed || r.Failure != "", g.crossed || r.Crossed
		g.suspect = g.suspect || r.Suspect != ""
		for s, value := range figuresOf(r) {
			g.extents[s].Add(value)
		}
	}
}

// step is the number of group i's first measurement.
func (d *digest) step(i int) float64 { return float64(i<<d.shift + 1) }

// points lists a series by step.
func (d *digest) points(s series) (steps, values []float64) {
	steps, values = make([]float64, 0, 2*len(d.groups)), make([]float64, 0, 2*len(d.groups))
	for i := range d.groups {
		e := &d.groups[i].extents[s]
		if e.Any {
			steps, values = append(steps, d.step(i)), append(values, e.High)
		}
		if e.Low < e.High {
			steps, values = append(steps, d.step(i)), append(values, e.Low)
		}
	}
	return steps, values
}
