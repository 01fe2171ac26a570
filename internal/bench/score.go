package bench

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// Run is the score of one method on one problem with one seed. The recommendation is judged on the
// machine as it is at the end, and each measurement on the machine of its own time.
type Run struct {
	Seed uint64 `json:"seed"`
	// Chosen is the method that ran, which is never auto.
	Chosen string `json:"chosen"`
	// Feasible is true if there was a recommendation and it truly holds every limit. If not, Regret
	// is at least that of the start, or without a start that of the worst of many random points.
	Feasible bool    `json:"feasible"`
	Regret   float64 `json:"regret"`
	// GapClosed is the share of the start's first regret that is gone; nil without a start.
	GapClosed      *float64 `json:"gap_closed"`
	Evaluations    int      `json:"evaluations"`
	TrueViolations int      `json:"true_violations"`
	Seconds        float64  `json:"seconds"`
	// Value is the true objective at the recommendation; nil if there is none.
	Value *float64 `json:"value"`
	// Covered says whether Value is within two reported deviations of the reported value. It is nil
	// for exact readings, and if no deviation was reported.
	Covered *bool `json:"covered"`
	// Delivered is the mean true objective of the last half of the measurements; nil unless the machine changes.
	Delivered *float64 `json:"delivered"`
	// Alarmed is true if the run ended with a warning of drift, of an outage or of a change.
	Alarmed bool `json:"alarmed"`
	// Error says why the run ended early, if it failed.
	Error string `json:"error,omitempty"`

	// curve holds the regret after some of the measurements.
	curve []float64
}

// CurveSteps spreads at most 100 measurement numbers from the first to the last.
func CurveSteps(budget int) []int {
	steps := make([]int, min(budget, 100))
	for k := range steps {
		steps[k] = 1 + k*(budget-1)/max(len(steps)-1, 1)
	}
	return steps
}

func score(def *objectives.Definition, s sessions.Summary, history []record.Measurement, steps []int) *Run {
	j := judge{def, def.Problem.Task(s.Budget, s.Seed)}
	if def.Problem.Several() {
		run := scoreFront(s, history, steps)
		run.Covered = j.covered(s)
		return run
	}
	end := def.Truth.At(s.Taken())
	gap := j.forfeit(def.Truth.At(0))
	forfeit := max(gap, j.forfeit(end))
	run := &Run{Seed: s.Seed, Chosen: s.Method, Regret: forfeit, Evaluations: s.Evaluations, TrueViolations: s.TrueViolations}
	if s.Best != nil {
		truth := end.Observe(&j.task, s.Best.X)
		run.Regret, run.Feasible = end.Regret(&j.task, s.Best.X), truth.Feasible()
		if !run.Feasible {
			run.Regret = max(run.Regret, forfeit)
		}
		run.Value, run.Covered = new(j.task.Objective.Orient(truth.Y)), j.covered(s)
	}
	if def.Problem.Start != nil && gap > 0 {
		run.GapClosed = new(1 - run.Regret/gap)
	}
	if def.Truth.Change != nil && len(history) > 0 {
		run.Delivered = new(j.delivered(history))
	}
	run.traceCurve(steps, history, forfeit)
	return run
}

func (run *Run) traceCurve(steps []int, history []record.Measurement, forfeit float64) {
	for _, step := range steps {
		regret := run.Regret
		if step < len(history) {
			// Below 0 the recommendation was past a limit; NaN says that there was none.
			if regret = history[step-1].Regret; !(regret >= 0) {
				regret = forfeit
			}
		}
		run.curve = append(run.curve, regret)
	}
}

// scoreFront takes as the regret the share of the hypervolume that is missed: all of it without a front.
func scoreFront(s sessions.Summary, history []record.Measurement, steps []int) *Run {
	run := &Run{Seed: s.Seed, Chosen: s.Method, Regret: 1, Evaluations: s.Evaluations, TrueViolations: s.TrueViolations}
	if s.Best != nil {
		run.Regret, run.Feasible = s.Best.Regret, true
	}
	run.traceCurve(steps, history, 1)
	return run
}

// judge knows a problem's truth.
type judge struct {
	def  *objectives.Definition
	task engine.Task
}

// covered is Run.Covered, for the first objective.
func (j *judge) covered(s sessions.Summary) *bool {
	name, truth := j.task.Objective.Name, j.def.Truth
	noisy := func(reading string) bool { return truth.Noise[reading] > 0 }
	if s.Best == nil || !engine.Finite(s.Best.SD) || !noisy(name) && !slices.ContainsFunc(j.task.Derived.Parts(name), noisy) {
		return nil
	}
	value := j.task.Objective.Orient(truth.At(s.Taken()).Observe(&j.task, s.Best.X).Y)
	return new(math.Abs(s.Best.Objective-value) <= 2*s.Best.SD)
}

// forfeit is the regret of a run that has nothing feasible to show. It does not depend on the method.
func (j *judge) forfeit(machine objectives.State) float64 {
	if start := j.def.Problem.Start; start != nil {
		return machine.Regret(&j.task, start)
	}
	worst, random := math.Inf(-1), engine.Stream(j.task.Seed, math.MinInt)
	for range 200 {
		worst = max(worst, machine.Regret(&j.task, j.task.Space.Decode(j.task.Draw(random))))
	}
	return worst
}

// delivered takes a measurement's number for its step, which holds while none is void.
func (j *judge) delivered(history []record.Measurement) float64 {
	var values []float64
	for i := len(history) / 2; i < len(history); i++ {
		values = append(values, j.def.Truth.At(i + 1).Readings(history[i].X)[j.task.Objective.Name])
	}
	return stat.Mean(values, nil)
}
