package planner

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/guard"
	"github.com/vernier/vernier/sessions/record"
)

const (
	// clearlyBetter is the lead, in deviations, by which a point displaces the one where a run has parked.
	clearlyBetter = 2
	// recentRepeats is how many trials are searched for repeats of the best point. It keeps the cost level.
	recentRepeats = 50
	// trackedTrials is how many are searched for the point that a tracking run recommends. Its model has
	// forgotten older ones, and the run may be endless.
	trackedTrials = 1000
	// sameMean is the share of the repeats' deviation within which two means count as the same.
	sameMean = 1e-3
	// overconfidence is the factor by which a method must understate that mean's deviation to be overruled.
	overconfidence = 10
)

// Recommend returns the method's best point in the user's units, without its regret; nil if there is none.
func Recommend(ctx context.Context, o *Optimizer, s *Situation) (*record.Best, error) {
	if err := o.Update(ctx, s); err != nil {
		return nil, err
	}
	if finder, ok := engine.As[engine.FrontFinder](o.Method); ok && s.Problem.Several() {
		return recommendTradeoff(ctx, finder, s)
	}
	if best := s.confirmedBest(); best != nil {
		return best, nil
	}
	estimate, err := o.Method.Best(ctx)
	if estimate == nil || err != nil {
		return nil, err
	}
	if estimate, err = preferParked(ctx, o, s, estimate); err != nil {
		return nil, err
	}
	best := &record.Best{Objective: s.Task.Objective.Estimated(estimate.Mean), SD: estimate.SD}
	best.X, err = s.settings(estimate.X)
	if err == nil && s.Task.Safe && s.PastLimit(best.X) {
		return recommendNearestKept(ctx, o, s, best.X)
	}
	if fromRepeats := s.standardError(best); fromRepeats > overconfidence*best.SD {
		best.SD = fromRepeats
	}
	return best, err
}

// standardError is the deviation of a best value that is the mean of differing repeats, or else 0. A
// method gives such a mean as exact until it has learned the noise.
func (s *Situation) standardError(best *record.Best) float64 {
	var repeats []float64
	for _, t := range s.Trials[max(len(s.Trials)-recentRepeats, 0):] {
		if !t.Failed && !t.Excluded && !t.Void() && slices.Equal(t.Reached, best.X) {
			repeats = append(repeats, t.Readings[s.Task.Objective.Name])
		}
	}
	if len(repeats) < 2 || slices.Min(repeats) == slices.Max(repeats) {
		return 0
	}
	mean, sd := stat.MeanStdDev(repeats, nil)
	if !engine.Finite(sd) || math.Abs(mean-best.Objective) > sameMean*sd {
		return 0
	}
	return stat.StdErr(sd, float64(len(repeats)))
}

// recommendNearestKept stands in for a best point whose latest reading was past a limit.
func recommendNearestKept(ctx context.Context, o *Optimizer, s *Situation, x engine.Point) (*record.Best, error) {
	router := &guard.Router{Space: s.Task.Space, Rules: s.Task.Rules, Trials: s.Trials, Ranges: s.Ranges}
	trial := s.Trials.Latest(router.NearestKept(x))
	if trial == nil || trial.Failed {
		return nil, nil
	}
	best := &record.Best{X: trial.X, Objective: trial.Readings[s.Task.Objective.Name], SD: math.NaN()}
	prediction, err := o.Predict(ctx, trial.U)
	if prediction != nil {
		best.Objective, best.SD = s.Task.Objective.Estimated(prediction.Objective.Mean), prediction.Objective.SD
	}
	return best, err
}

// settings converts a recommended point of the unit cube into set points.
func (s *Situation) settings(u []float64) (x engine.Point, err error) {
	if old := s.Best; old != nil && slices.Equal(s.Task.Space.Encode(old.X), u) {
		return old.X, nil
	}
	oldest := 0
	if s.Task.Track {
		oldest = max(len(s.Trials)-trackedTrials, 0)
	}
	for i := len(s.Trials) - 1; i >= oldest; i-- {
		if t := &s.Trials[i]; engine.SamePoint(t.U, u) {
			return s.Task.Space.Round(t.Reached), nil
		}
	}
	row := s.importedAt(u)
	x, err = guard.Round(s.Task.Space, u, s.Start, row)
	x = guard.Admit(s.Domain(), x, s.Start, row)
	if s.NeedsPerson && err == nil && row == nil {
		x = guard.AdmitForHand(s.Domain(), x, nil, s.Start)
	}
	return x, err
}

// justParked returns the trial that ended the run's parking, if it was sound; or else nil. On a front, the point of a
// confirmation counts as parked at.
func (s *Situation) justParked() *record.Trial {
	if s.Pairs.Stand() && s.Problem.Several() {
		if t := s.Trials.Latest(s.Pairs.Best); t != nil && t.Feasible() {
			return t
		}
	}
	last := s.Trials.Newest()
	if s.Remaining > 0 && !s.Stopping || last == nil || last.Purpose != record.Park || last.Walk || !last.Feasible() {
		return nil
	}
	return last
}

// preferParked keeps the point where a run has just parked as its recommendation, if the last
// reading there was sound. Otherwise that reading's noise could tip the choice to a near equal
// that the machine has no budget left to go to. On a machine that stays as it is left, an untried
// point never displaces it.
func preferParked(ctx context.Context, o *Optimizer, s *Situation, best *engine.Estimate) (*engine.Estimate, error) {
	last := s.justParked()
	if last == nil || engine.SamePoint(last.U, best.X) {
		return best, nil
	}
	prediction, err := o.Predict(ctx, last.U)
	if prediction == nil || err != nil {
		return best, err
	}
	there := prediction.Objective
	if there.Mean-best.Mean <= clearlyBetter*math.Hypot(there.SD, best.SD) || s.ReadsSettings && !s.measured(best.X) {
		there.SD = max(there.SD, best.SD) // it too was chosen for looking best
		return &engine.Estimate{X: last.U, Belief: there}, nil
	}
	return best, nil
}

// Reassess brings up to date the value of a recorded best point, which a journal holds only as it
// was when the point became the best.
func Reassess(ctx context.Context, o *Optimizer, s *Situation) (*record.Best, error) {
	if s.Best == nil {
		return nil, nil
	}
	best := *s.Best
	if confirmed := s.confirmedBest(); confirmed != nil && slices.Equal(confirmed.X, best.X) {
		best.Objective, best.SD = confirmed.Objective, confirmed.SD
		return &best, nil
	}
	if s.Problem.Several() {
		return &best, nil // a front is recorded whenever it gains or loses a point
	}
	estimate, err := o.Method.Best(ctx)
	if estimate == nil || err != nil {
		return &best, err
	}
	belief := estimate.Belief
	if u := s.Task.Space.Encode(best.X); !engine.SamePoint(u, estimate.X) {
		prediction, err := o.Predict(ctx, u)
		if prediction == nil || err != nil {
			return &best, err
		}
		belief = engine.Belief{Mean: prediction.Objective.Mean, SD: max(prediction.Objective.SD, belief.SD)}
	}
	best.Objective, best.SD = s.Task.Objective.Estimated(belief.Mean), belief.SD
	return &best, nil
}
