package record

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/pareto"
	"github.com/vernier/vernier/sessions/journal"
)

// leastGain is the share of the gain so far by which the best value must improve to count as a gain.
// Without it, exact readings that creep towards an optimum would never stall.
const leastGain = 0.001

// leastFrontGain is the same for a front, as a share of its width. A continuous front always has room
// for one more point between two others.
const leastFrontGain = 0.01

// Progress is what the rules of a problem's stop section go by.
type Progress struct {
	// Stopping says which rule has ended the search, and is empty if none has. More budget lifts it.
	// After a corrected answer the rules are judged again.
	Stopping string
	// Lifted is true once more budget has done so. The clock and the count of a stall then start again.
	Lifted bool
	// gainedAt is the count of Evaluations at the last gain. First and best are the values, to be
	// minimised, that the first recommendation and the best since were sure to reach.
	gainedAt    int
	first, best float64
	started     bool
	// restsOn is the Index of the newest measurement at that gain.
	restsOn int
	// reached holds such values of several objectives, for each point that was a gain.
	reached [][]float64
	// elapsed is the time that the run had taken by the entry at latest.
	elapsed time.Duration
	latest  time.Time
}

// Elapsed is the time that the run has taken, but for that between a stop and a resume.
func (p *Progress) Elapsed(now time.Time) time.Duration {
	if p.latest.IsZero() {
		return 0
	}
	return p.elapsed + max(now.Sub(p.latest), 0)
}

// Stalled reports whether the recommendation has not improved for as many measurements as the problem allows.
func (r *Record) Stalled() bool {
	most := r.Definition.Stop.Stalls
	return most > 0 && r.Evaluations-r.gainedAt >= most
}

func (p *Progress) follow(e journal.Entry, evaluations int) {
	if !e.Time.IsZero() {
		if e.Action != journal.Resume && e.Kind != journal.Amend {
			p.elapsed = p.Elapsed(e.Time)
		}
		p.latest = e.Time
	}
	switch {
	case e.Kind == journal.Finish:
		p.Stopping = cmp.Or(e.Why, "a rule of stop held")
	case e.Kind == journal.Budget && p.Stopping != "":
		p.Stopping, p.Lifted, p.elapsed, p.gainedAt = "", true, 0, evaluations
	case e.Kind == journal.Replace:
		p.Stopping = ""
	}
	// A best value that rested on a wrong result might never be beaten, so the count of a stall begins again.
	if withdraws(e) && p.started && e.Measurement <= p.restsOn {
		p.best, p.reached, p.gainedAt = math.Inf(1), nil, evaluations
	}
}

// amended has the rules judged again, for another problem. The clock starts again only if the search had ended.
func (p *Progress) amended(evaluations int, sameReadings bool) {
	if p.Stopping != "" {
		p.elapsed = 0
	}
	*p = Progress{Lifted: p.Lifted && sameReadings, gainedAt: evaluations, elapsed: p.elapsed, latest: p.latest}
}

// withdraws reports whether an entry takes back what the model was told.
func withdraws(e journal.Entry) bool {
	switch e.Kind {
	case journal.Exclude, journal.ExcludeRange, journal.SetAside, journal.Restart, journal.Correct, journal.Replace, journal.Undo:
		return true
	}
	return e.Kind == journal.Suspect && e.Why != ""
}

// recommend takes a new best point. One deviation is held against it, so that a lucky reading is no gain.
func (p *Progress) recommend(task *engine.Task, best *Best, evaluations, newest int) {
	var gained bool
	if len(task.Others) > 0 {
		gained = p.recommendFront(task, best.Front)
	} else {
		gained = p.recommendValue(best.AtLeast(task.Objective))
	}
	if gained {
		p.started, p.gainedAt, p.restsOn = true, evaluations, newest
	}
}

func (p *Progress) recommendValue(value float64) (gained bool) {
	if !p.started {
		p.first, p.best = value, math.Inf(1)
	}
	gained = value < p.best-leastGain*(p.first-p.best)
	if gained {
		p.first, p.best = max(p.first, value), value
	}
	return gained
}

// recommendFront counts as a gain a point that no earlier gain comes close to matching in every objective.
func (p *Progress) recommendFront(task *engine.Task, front []Tradeoff) (gained bool) {
	var points [][]float64
	for _, t := range front {
		var values []float64
		for k, objective := range task.Objectives() {
			values = append(values, objective.Orient(t.Objectives[k].Mean)+t.Objectives[k].SD)
		}
		points = append(points, values)
	}
	gains := pareto.Beyond(p.reached, points, leastFrontGain)
	if gains != nil {
		p.reached = slices.Concat(p.reached, gains)
	}
	return gains != nil
}

// AtLeast is the value, as methods minimise it, one deviation worse than the estimate.
func (b *Best) AtLeast(objective engine.Objective) float64 {
	if math.IsNaN(b.SD) {
		return objective.Orient(b.Objective)
	}
	return objective.Orient(b.Objective) + b.SD
}
