package sessions

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
)

// A run that could go on rests from looks for restFactor times as long as the last ones took, and
// for leastRest at least. So looks take about a tenth of a long run.
const (
	restFactor = 9
	leastRest  = 50 * time.Millisecond
)

// gallery is the pictures that clients are looking at. They are worked out while the method has
// nothing else to do, during a measurement too.
type gallery struct {
	offered Kind
	wanted  []Look
	// sights is shared with snapshots, so it is replaced and never changed.
	sights map[Look]*Sight
	// fresh holds the looks whose sights show the moment seen.
	fresh []Look
	seen  moment

	// looking delivers the work under way, which has the model to itself; it is nil if there is none.
	looking     chan viewing
	stopLooking context.CancelFunc
	lookCost    time.Duration
	lookedAt    time.Time
}

// moment changes whenever a picture might.
type moment struct{ revision, lessons, offers int }

// viewing is the outcome of some looks. Sights is nil if they were cancelled.
type viewing struct {
	sights map[Look]*Sight
	cost   time.Duration
}

// want drops the sights that nobody looks at any more.
func (g *gallery) want(looks []Look) {
	g.wanted = looks
	g.fresh = slices.DeleteFunc(g.fresh, func(look Look) bool { return !slices.Contains(looks, look) })
	kept := map[Look]*Sight{}
	for _, look := range looks {
		if sight := g.sights[look]; sight != nil {
			kept[look] = sight
		}
	}
	g.sights = kept
}

// look starts on the pictures that are out of date, if the model is free. Idle is how long the run
// is sure to have no use for the model. A positive result is the time until they are due.
func (r *Run) look(idle time.Duration) time.Duration {
	if len(r.wanted) == 0 || r.looking != nil || !r.assessed || r.ending || r.job != nil && !r.job.measuring {
		return 0
	}
	if now := (moment{r.revision, len(r.lessons), r.offers}); now != r.seen {
		r.seen, r.fresh = now, nil
	}
	stale := slices.DeleteFunc(slices.Clone(r.wanted), func(look Look) bool { return slices.Contains(r.fresh, look) })
	if len(stale) == 0 {
		return 0
	}
	isNew := slices.ContainsFunc(stale, func(look Look) bool { return r.sights[look] == nil })
	if rest := time.Until(r.lookedAt.Add(max(restFactor*r.lookCost, leastRest))); rest > 0 && idle <= r.lookCost && !isNew {
		return rest
	}
	var line *engine.Line
	if step := cmp.Or(r.sent, r.next); step != nil {
		line = step.journey.proposal.Line
	}
	s, m := r.scene(r.situation(r.plan, r.recommended), line), r.model
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan viewing, 1)
	r.looking, r.stopLooking = done, cancel
	go func() {
		began := time.Now()
		sights, err := s.see(ctx, m, stale)
		if err != nil {
			sights = nil
		}
		done <- viewing{sights, time.Since(began)}
	}()
	return 0
}

// hang puts finished pictures on show.
func (g *gallery) hang(v viewing) {
	g.stopLooking()
	g.looking, g.lookCost, g.lookedAt = nil, v.cost, time.Now()
	if v.sights != nil {
		g.fresh = slices.AppendSeq(g.fresh, maps.Keys(v.sights))
		sights := map[Look]*Sight{}
		maps.Copy(sights, g.sights)
		maps.Copy(sights, v.sights)
		g.sights = sights
	}
}

// abandonLooks cancels the work under way, if any.
func (g *gallery) abandonLooks() {
	if g.looking != nil {
		g.stopLooking()
	}
}
