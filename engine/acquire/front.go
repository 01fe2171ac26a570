package acquire

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/model"
	"github.com/vernier/vernier/engine/utility"
)

// Where no reference is given, it lies beyond the front by so many of its widths. A near one would leave unfound
// an end that is far worse in another objective. With noise a far one would have the ends measured again and again.
const exactMargin, noisyMargin = 3, 1

// Front is the Acquisition for several objectives: the expected gain in hypervolume.
type Front struct {
	Task    *engine.Task
	Utility *utility.Front
}

func (Front) String() string { return "expected gain in hypervolume" }

// Choose implements Acquisition.
func (a Front) Choose(ctx context.Context, r Round) engine.Proposal {
	defer a.Utility.Models().Assume(slices.Concat(r.Pending, r.Rejected), math.Inf(-1))()
	why := "add most to the front"
	if len(a.Utility.Anchors()) == 0 {
		why = "look for a setting within the limits"
	}
	return engine.Proposal{X: r.best(ctx, a.function(r.Pending)), Why: why}
}

// Show adds nothing: a survey is of the first objective alone.
func (a Front) Show(*engine.Survey, [][]float64) {}

// function counts what is expected of the pending points as part of the front.
func (a Front) function(pending [][]float64) function {
	models, front := a.Utility.Models(), a.Utility.Values()
	if len(front) == 0 {
		return constrained(models, func() gain { return noGain }, false)
	}
	for _, beliefs := range models.At(pending) {
		means := make([]float64, len(beliefs))
		for k, b := range beliefs {
			means[k] = b.Mean
		}
		front = append(front, means)
	}
	reference, widths := a.Utility.Span()
	margin := float64(exactMargin)
	if models.Noisy() {
		margin = noisyMargin
	}
	floats.AddScaled(reference, 1+margin, widths)
	for k, given := range a.Task.Reference {
		if !math.IsNaN(given) {
			reference[k] = given
		}
	}
	var warps []model.Warp
	for _, p := range models.Processes() {
		warps = append(warps, p.Warps[0])
	}
	return constrained(models, newVolumeGain(front, reference, widths, warps).logExpected, false)
}
