package sessions

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
)

// Summary is the outcome of a run so far.
type Summary struct {
	Problem         *engine.Problem
	Method, Journal string
	Seed            uint64

	// Violations counts the measurements with a reading past a limit.
	Budget, Evaluations, Failed, Violations int
	// Imported counts the earlier measurements, which are in none of the other counts.
	Imported int
	// TrueViolations counts those truly past one, which is known if Simulated.
	TrueViolations int
	Simulated      bool
	Best           *Best
	// Resolution is the least change of the objective worth showing; NaN if unknown.
	Resolution float64

	// Start is the first setting and Present the last one sent; nil if there is none.
	Start, Present engine.Point
	// Standing is where the machine was read to be, if that is not where it was last sent.
	Standing engine.Point
	// AtBest is true if Present is the recommendation; Unanswered, if it has no result.
	AtBest, Unanswered bool
	// Changes is the logbook of what the operator changed or noted.
	Changes []Change
	// Exhausted is true if the run ended early with nothing left to measure.
	Exhausted bool
	// Asked is true if the run goes on by ask and tell.
	Asked bool
	// Interrupted is true if a signal or a lost terminal cut the run short.
	Interrupted bool
}

// start is the problem's start, or else the first setting measured.
func (c *record) start() engine.Point {
	if c.def.Problem.Start == nil && len(c.visits) > 0 {
		return c.visits[0].x
	}
	return c.def.Problem.Start
}

func (c *record) summarise(best *Best) Summary {
	var sent engine.Point
	if c.last != nil {
		sent = c.last.x
	}
	return Summary{
		Problem: c.problem, Changes: c.logbook, Method: c.chosen, Journal: c.path, Seed: c.task.Seed,
		Budget: c.task.Budget, Evaluations: c.evaluations, Failed: c.failed, Violations: c.violations, Imported: c.imported,
		TrueViolations: c.trueViolations, Simulated: c.def.Truth != nil, Best: best, Resolution: resolution(c.measurements),
		Start: c.start(), Present: sent, Standing: c.standing(), Unanswered: c.unanswered(),
		Asked:  c.questioned,
		AtBest: best != nil && slices.Equal(c.present(), recommend(best, c.visits).send),
	}
}

// Summary sums up a recorded run. If the run was killed or is still going, its recommendation is
// rebuilt from the results. Should that fail, the summary holds the last one recorded.
func (c *Record) Summary(ctx context.Context) (summary Summary, err error) {
	summary = c.summarise(c.best)
	if c.bestCurrent || len(c.measurements) == 0 {
		return summary, nil
	}
	defer recoverTo(&err, "the method")
	plan, err := methods.Choose(c.chosen, c.task, c.settings)
	if err != nil {
		return summary, err
	}
	best, err := new(model).recommend(ctx, c.situation(plan, nil))
	switch {
	case err != nil:
		return summary, err
	case best == nil:
		return c.summarise(nil), nil
	}
	best.Regret = c.regret(best.X)
	return c.summarise(&best.Best), nil
}

// MarshalJSON writes the object that --json prints.
func (s Summary) MarshalJSON() ([]byte, error) {
	type best struct {
		X         map[string]any `json:"x"`
		Objective *float64       `json:"objective"`
		SD        *float64       `json:"sd"`
	}
	type truth struct {
		Regret         *float64 `json:"regret"`
		TrueViolations int      `json:"true_violations"`
	}
	out := struct {
		Problem     string `json:"problem"`
		Method      string `json:"method"`
		Seed        uint64 `json:"seed"`
		Budget      int    `json:"budget"`
		Evaluations int    `json:"evaluations"`
		Failed      int    `json:"failed"`
		Violations  int    `json:"violations"`
		Imported    int    `json:"imported,omitempty"`
		Journal     string `json:"journal"`
		Best        *best  `json:"best"`
		*truth
		LastSent map[string]any `json:"last_sent"`
		Standing map[string]any `json:"standing,omitempty"`
	}{s.Problem.Name, s.Method, s.Seed, s.Budget, s.Evaluations, s.Failed, s.Violations, s.Imported, s.Journal, nil, nil, nil, nil}
	if s.Simulated {
		out.truth = &truth{TrueViolations: s.TrueViolations}
	}
	if b := s.Best; b != nil {
		out.Best = &best{s.Problem.Space.Values(b.X), orNull(b.Objective), orNull(b.SD)}
		if s.Simulated {
			out.Regret = orNull(b.Regret)
		}
	}
	if s.Present != nil {
		out.LastSent = s.Problem.Space.Values(s.Present)
	}
	if s.Standing != nil {
		out.Standing = s.Problem.Space.Values(s.Standing)
	}
	return json.Marshal(out)
}
