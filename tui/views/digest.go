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

// stepCount counts the run's own measurements.
func stepCount(s *sessions.Snapshot) int {
	if n := len(s.Measurements); n > 0 {
		return s.Measurements[n-1].Index - s.Imported
	}
	return 0
}

// digest keeps the extremes of each group of consecutive steps, so that a frame costs the same however long
// the run is. Measurements may be added or, in a replay, removed only at the end.
type digest struct {
	groups []group
	// A group spans 1<<shift steps; seen counts the measurements taken in.
	shift, seen int
	// imports holds the Index of each imported row among those.
	imports []int
}

type group struct {
	extents                  [seriesCount]plot.Extent
	failed, crossed, suspect bool
}

// update takes in the measurements that are new. Of those that a long run has dropped, it marks the faults.
func (d *digest) update(s *sessions.Snapshot) {
	shift := 0
	for stepCount(s) > mostGroups<<shift {
		shift++
	}
	if shift != d.shift || len(s.Measurements) < d.seen {
		*d = digest{shift: shift}
	}
	fresh := d.seen == 0
	for ; d.seen < len(s.Measurements); d.seen++ {
		m := &s.Measurements[d.seen]
		if m.Imported {
			d.imports = append(d.imports, m.Index)
			continue
		}
		g := d.groupOf(m.Index)
		g.failed, g.crossed, g.suspect = g.failed || m.Failure != "", g.crossed || m.Crossed, g.suspect || m.Suspect != ""
		for series, value := range figuresOf(m) {
			g.extents[series].Add(value)
		}
	}
	for i := 0; fresh && i < len(s.Gaps.Faults); i++ {
		if f := s.Gaps.Faults[i]; !f.Excluded {
			g := d.groupOf(f.Index)
			g.failed, g.crossed = g.failed || f.Failed, g.crossed || f.Crossed
		}
	}
}

func (d *digest) groupOf(index int) *group {
	imported, _ := slices.BinarySearch(d.imports, index)
	i := max(index-imported-1, 0) >> d.shift
	for len(d.groups) <= i {
		d.groups = append(d.groups, group{})
	}
	return &d.groups[i]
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
