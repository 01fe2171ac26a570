package sessions

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/sessions/internal/panics"
	"github.com/vernier/vernier/sessions/internal/planner"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// Summary is the outcome of a run so far.
type Summary struct {
	Problem         *engine.Problem
	Method, Journal string
	Seed            uint64

	Budget int
	record.Counts
	// Simulated is true if TrueViolations and the best point's Regret are known.
	Simulated bool
	Best      *record.Best
	// Resolution is the least change of the objective worth showing; NaN if unknown.
	Resolution float64

	// Start is the first setting and Present the last one sent; nil if there is none.
	Start, Present engine.Point
	// Standing is where the machine was read to be, if that is not where it was last sent.
	Standing engine.Point
	// AtBest is true if Present is the recommendation; Unanswered, if it has no result.
	AtBest, Unanswered bool
	// Changes is the logbook of what the operator changed or noted.
	Changes []record.Change
	// Exhausted is true if the run ended early with nothing left to measure.
	Exhausted bool
	// Asked is true if the run goes on by ask and tell.
	Asked bool
	// Interrupted is true if a signal or a lost terminal cut the run short.
	Interrupted bool
}

func newSummary(r *record.Record, best *record.Best) Summary {
	s := Summary{
		Problem: r.Problem, Changes: r.Logbook, Method: r.Chosen, Journal: r.Path, Seed: r.Task.Seed,
		Budget: r.Task.Budget, Counts: r.Counts, Simulated: r.Definition.Truth != nil,
		Best: best, Resolution: resolution(r.Measurements),
		Start: r.Start(), Standing: r.Standing, Unanswered: r.Unanswered(),
		AtBest: best != nil && slices.Equal(r.Present(), r.Trials.SettingFor(best.X)),
	}
	if r.Last != nil {
		s.Present, s.Asked = r.Last.X, r.Last.Question
	}
	return s
}

func (c *core) summary() Summary {
	s := newSummary(c.record, c.method.recommendation())
	s.Exhausted, s.Interrupted = c.method.exhausted, c.end != nil && c.end.interrupted
	return s
}

// Summarise sums up a recorded run. If the run was killed or is still going, its recommendation is
// rebuilt from the results. Should that fail, the summary holds the last one recorded.
func Summarise(ctx context.Context, r *record.Record) (summary Summary, err error) {
	summary = newSummary(r, r.Best)
	if r.BestCurrent || len(r.Measurements) == 0 {
		return summary, nil
	}
	defer panics.Recover(&err, "the method")
	plan, err := methods.Choose(r.Chosen, r.Task, r.Settings)
	if err != nil {
		return summary, err
	}
	best, err := planner.Recommend(ctx, &planner.Optimizer{}, planner.NewSituation(r, plan, nil))
	switch {
	case err != nil:
		return summary, err
	case best == nil:
		return newSummary(r, nil), nil
	}
	best.Regret = r.Regret(best.X)
	return newSummary(r, &best.Best), nil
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
		out.Best = &best{s.Problem.Space.Values(b.X), journal.Optional(b.Objective), journal.Optional(b.SD)}
		if s.Simulated {
			out.Regret = journal.Optional(b.Regret)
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
