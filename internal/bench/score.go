package bench

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// Run is the score of one method on one problem with one seed.
type Run struct {
	Seed uint64 `json:"seed"`
	// Chosen is the method that ran, which is never auto.
	Chosen string `json:"chosen"`
	// Feasible is true if there was a recommendation and it truly holds every limit. If not, Regret
	// is at least that of the start, or without a start that of the worst of many random points.
	Feasible bool    `json:"feasible"`
	Regret   float64 `json:"regret"`
	// GapClosed is the share of the start's regret that is gone; nil without a start.
	GapClosed      *float64 `json:"gap_closed"`
	Evaluations    int      `json:"evaluations"`
	TrueViolations int      `json:"true_violations"`
	Seconds        float64  `json:"seconds"`
	// Error says why the run ended early, if it failed.
	Error string `json:"error,omitempty"`

	// curve holds the regret at each of curveSteps.
	curve []float64
}

// curveSteps spreads at most 100 measurement numbers from the first to the last.
func curveSteps(budget int) []int {
	steps := make([]int, min(budget, 100))
	for k := range steps {
		steps[k] = 1 + k*(budget-1)/max(len(steps)-1, 1)
	}
	return steps
}

func score(def *objectives.Definition, s sessions.Summary, history []record.Measurement) *Run {
	j := judge{def, def.Problem.Task(s.Budget, s.Seed)}
	forfeit := j.forfeit()
	run := &Run{Seed: s.Seed, Chosen: s.Method, Regret: forfeit, Evaluations: s.Evaluations, TrueViolations: s.TrueViolations}
	if s.Best != nil {
		if run.Regret, run.Feasible = j.regret(s.Best.X); !run.Feasible {
			run.Regret = max(run.Regret, forfeit)
		}
	}
	if def.Problem.Start != nil && forfeit > 0 {
		run.GapClosed = new(1 - run.Regret/forfeit)
	}
	for _, step := range curveSteps(s.Budget) {
		regret := run.Regret
		if step < len(history) {
			// Below 0 the recommendation was past a limit; NaN says that there was none.
			if regret = history[step-1].Regret; !(regret >= 0) {
				regret = forfeit
			}
		}
		run.curve = append(run.curve, regret)
	}
	return run
}

// judge knows a problem's truth.
type judge struct {
	def  *objectives.Definition
	task engine.Task
}

func (j *judge) regret(x engine.Point) (regret float64, feasible bool) {
	o := j.task.Observe(x, j.def.Truth.Readings(x), false)
	return o.Y - j.task.Objective.Orient(j.def.Truth.Optimum), o.Feasible()
}

// forfeit is the regret of a run that has nothing feasible to show. It does not depend on the method.
func (j *judge) forfeit() float64 {
	if start := j.def.Problem.Start; start != nil {
		regret, _ := j.regret(start)
		return regret
	}
	worst, random := math.Inf(-1), engine.Stream(j.task.Seed, math.MinInt)
	for range 200 {
		regret, _ := j.regret(j.task.Space.Decode(j.task.Draw(random)))
		worst = max(worst, regret)
	}
	return worst
}
