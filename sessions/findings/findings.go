// Package findings puts a run's verdict into the user's terms. The summary, the JSON, the screen and the report
// all show what it gives.
package findings

import (
	"context"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/verdict"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/record"
)

// A longer run is judged by its first and its latest results.
const (
	firstResults  = 1000
	latestResults = 4000
)

// Run is a record at one moment. Any goroutine may read it while the run goes on.
type Run struct {
	record.Setup
	record.Results
	// Start and Best are nil if there is none.
	Start engine.Point
	Best  *record.Best
}

// Findings is a run's verdict.
type Findings struct {
	*verdict.Verdict
	run Run
	// Pairs counts the fresh pairs on which the gain rests; 0 if it rests on the model.
	Pairs int
	// contradicted is true if the latest readings at the best point have lost the gain.
	contradicted bool
}

// Judge works out the verdict, which may take some tenths of a second. It is nil without a best point.
func (r Run) Judge(ctx context.Context) (f *Findings, err error) {
	if r.Best == nil {
		return nil, nil
	}
	defer panics.Recover(&err, "the verdict")
	space := r.Task.Space
	r.Start = space.Round(r.Start)
	e := verdict.Evidence{Task: &r.Task, Results: r.believed(), Best: space.Encode(r.Best.X)}
	if r.Start != nil {
		e.Start = space.Encode(r.Start)
	}
	gain, low, high, pairs := r.PairedGain(r.Task.Objective)
	switch best := space.Round(r.Best.X); {
	case pairs >= record.LeastPairs && slices.Equal(best, r.Pairs.Best):
		e.Paired = &verdict.Gain{Mean: gain, Low: low, High: high}
	case !(high < 0 && slices.Equal(best, r.Start)): // else the pairs are why the start is the best point
		pairs = 0
	}
	v, err := verdict.Judge(ctx, e)
	if err != nil {
		return nil, err
	}
	f = &Findings{Verdict: v, run: r, Pairs: pairs}
	if f.contradicted = v.Gain.Clear() && f.hasLostGain(); f.contradicted {
		v.Gain.Low = 0
	}
	return f, nil
}

// believed lists the results that the method heeds.
func (r *Run) believed() (results []engine.Observation) {
	for i := range r.Feedback {
		f := &r.Feedback[i]
		skipped := i >= firstResults && i < len(r.Feedback)-latestResults
		if !skipped && f.Rejected == nil && !f.Excluded && !f.Void && r.Suspects[f.Observation.Index] == "" {
			results = append(results, f.Observation)
		}
	}
	return results
}

// hasLostGain reports whether the run ends on suspect readings that are nearer the start's value than the best's,
// where the best was expected. Against fresh pairs, one such reading may be a glitch.
func (f *Findings) hasLostGain() bool {
	r, needed := &f.run, 1
	if f.Pairs > 0 {
		needed = 2
	}
	objective := r.Task.Objective
	for _, m := range slices.Backward(r.Measurements) {
		switch {
		case m.Suspect == "":
			return false
		case !slices.Equal(m.X, r.Best.X):
		case !(objective.Orient(m.Readings[objective.Name]-r.Best.Objective) > f.Gain.Mean/2):
			return false
		case needed == 1:
			return true
		default:
			needed--
		}
	}
	return false
}
