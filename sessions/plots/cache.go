package plots

import (
	"maps"
	"slices"
	"time"
)

// A run that could go on rests from plots for restFactor times as long as the last ones took, and
// for leastRest at least. So plots take about a tenth of a long run.
const (
	restFactor = 9
	leastRest  = 50 * time.Millisecond
)

// Version changes whenever a plot might: with a change of the run, a result or a new step.
type Version struct{ Revision, Feedback, Offers int }

// Cache holds the plots that clients are looking at, and says when they are due to be drawn again.
type Cache struct {
	// Plots is shared with snapshots, so it is replaced and never changed.
	Plots  map[Request]*Plot
	wanted []Request
	// fresh holds the requests whose plots show the version.
	fresh   []Request
	version Version
	// cost is the time that the last drawing took, and drawn when it ended.
	cost  time.Duration
	drawn time.Time
}

// Want says what clients look at, and drops the other plots.
func (c *Cache) Want(requests []Request) {
	c.wanted = requests
	c.fresh = slices.DeleteFunc(c.fresh, func(r Request) bool { return !slices.Contains(requests, r) })
	kept := map[Request]*Plot{}
	for _, request := range requests {
		if plot := c.Plots[request]; plot != nil {
			kept[request] = plot
		}
	}
	c.Plots = kept
}

// Due returns the requests to draw now, or else the time until some are due, if any will be. Idle is
// how long the run is sure to have no use for the model.
func (c *Cache) Due(now time.Time, version Version, idle time.Duration) (requests []Request, wait time.Duration) {
	if version != c.version {
		c.version, c.fresh = version, nil
	}
	stale := slices.DeleteFunc(slices.Clone(c.wanted), func(r Request) bool { return slices.Contains(c.fresh, r) })
	if len(stale) == 0 {
		return nil, 0
	}
	isNew := slices.ContainsFunc(stale, func(r Request) bool { return c.Plots[r] == nil })
	rest := c.drawn.Add(max(restFactor*c.cost, leastRest)).Sub(now)
	if rest > 0 && idle <= c.cost && !isNew {
		return nil, rest
	}
	return stale, 0
}

// Store takes the plots that Due last asked for, which were drawn between two times.
func (c *Cache) Store(drawn map[Request]*Plot, began, ended time.Time) {
	c.cost, c.drawn = ended.Sub(began), ended
	c.fresh = slices.AppendSeq(c.fresh, maps.Keys(drawn))
	plots := map[Request]*Plot{}
	maps.Copy(plots, c.Plots)
	maps.Copy(plots, drawn)
	c.Plots = plots
}
