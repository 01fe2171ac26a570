package acquire

import (
	"context"
	"math"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/utility"
)

const (
	// A candidate costs a formula's value at each draw, so there are fewer than usual.
	wideCount, nearCount = 64, 96
	// Climbs go by a few draws of their own, which are new at each step. All of the utility's then judge
	// the finalists, so that none wins by suiting those few.
	climbDraws, climbEvaluations, finalists = 16, 30, 5
	// A climb on the parts' means is cheaper by the step, and has farther to go.
	meanEvaluations = 150
	// A promise is tested if it is worth so many times the highest expected improvement.
	promiseFactor = 5
)

// Formula is the Acquisition for a formula: its expected improvement over draws of the parts.
//
// That looks one step ahead, so along a narrow, curved valley it creeps: any long step lands on a side. Where
// the parts' means promise far more, their best point is measured instead, as Gauss-Newton would. The step
// after that can then put right what it has missed.
type Formula struct {
	Task    *engine.Task
	Utility *utility.Formula
}

func (Formula) String() string { return "expected improvement, or the optimum of the models' means" }

// Choose implements Acquisition.
func (a Formula) Choose(ctx context.Context, r Round) engine.Proposal {
	models := a.Utility.Models()
	defer models.Assume(slices.Concat(r.Pending, r.Rejected), math.Inf(-1))()
	wide, near := r.Region.Wide(wideCount, r.Random), r.Region.Near(nearCount, r.Random)
	gain := a.improvement(r.Pending)

	starts := a.Utility.Anchors()
	if r.Present != nil && (starts == nil || r.Region.To(starts[0]) > 1) {
		starts = append(starts, r.Present)
	}
	promising := first(r.maximise(ctx, gain.function(nil, meanEvaluations), wide, 1, starts...))

	rough, thorough := gain.function(utility.Normals(r.Random, climbDraws, len(models)), climbEvaluations), gain.function(a.Utility.Draws, 0)
	var points [][]float64
	if promising.x != nil {
		points = append(points, promising.x)
	}
	for _, set := range [][][]float64{wide, near} {
		ranked := r.maximise(ctx, rough, set, 1)
		for _, c := range ranked[:min(len(ranked), finalists)] {
			points = append(points, c.x)
		}
	}
	expected := first(r.rank(thorough, points))
	if promising.score > math.Log(promiseFactor)+expected.score {
		return engine.Proposal{X: promising.x, Why: "where the readings' models put the optimum"}
	}
	return engine.Proposal{X: expected.x, Why: "highest expected improvement of the formula"}
}

// Show implements Acquisition.
func (a Formula) Show(s *engine.Survey, points [][]float64) {
	a.improvement(nil).function(a.Utility.Draws, 0).show(s, words["ei"].name, points)
}

// improvement sets the value to beat: the best point's, or what is expected of a pending one.
func (a Formula) improvement(pending [][]float64) *improvement {
	// An edge is as wide as softShare of its output's deviation at the best point. A formula of the knobs
	// alone has none, and one without a value has no scale at all: they get leastShare.
	const softShare, leastShare, beta = 0.1, 1e-9, 2
	recent := a.Utility.Models().Recent()
	im, centre := &improvement{task: a.Task, models: a.Utility.Models(), best: math.NaN()}, recent[len(recent)-1].X
	if best := a.Utility.Best(); best != nil {
		im.best, centre = best.Mean, best.X
	}
	predictions := a.Utility.Predict(append([][]float64{centre}, pending...), beta)
	for _, b := range append([]engine.Belief{predictions[0].Objective}, predictions[0].Limits...) {
		width := max(softShare*b.SD, leastShare*math.Abs(b.Mean))
		if !(width > 0) {
			width = leastShare
		}
		im.softness = append(im.softness, width)
	}
	for _, p := range predictions[1:] {
		if p.Safe && p.Objective.Mean < im.best {
			im.best = p.Objective.Mean
		}
	}
	return im
}
