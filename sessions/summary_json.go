package sessions

import (
	"encoding/json"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/findings"
	"github.com/vernier/vernier/sessions/journal"
)

// The names and the order of these fields are public: see docs/commands.md.
type (
	summaryJSON struct {
		Problem     string         `json:"problem"`
		Method      string         `json:"method"`
		Seed        uint64         `json:"seed"`
		Budget      int            `json:"budget"`
		Evaluations int            `json:"evaluations"`
		Failed      int            `json:"failed"`
		Violations  int            `json:"violations"`
		Imported    int            `json:"imported,omitempty"`
		OnlyOnDisk  int            `json:"only_on_disk,omitempty"`
		Journal     string         `json:"journal"`
		Best        *bestJSON      `json:"best"`
		Front       []tradeoffJSON `json:"front,omitzero"`
		*truthJSON
		LastSent    map[string]any `json:"last_sent"`
		Standing    map[string]any `json:"standing,omitempty"`
		Void        int            `json:"void"`
		Aside       int            `json:"set_aside,omitempty"`
		LastReading *readingJSON   `json:"last_reading"`
		Warnings    []string       `json:"warnings"`
		Stopped     string         `json:"stopped,omitempty"`
		Scan        *scanJSON      `json:"scan,omitempty"`
		Earlier     *carriedJSON   `json:"earlier,omitempty"`
		Outcome     string         `json:"outcome,omitempty"`
		State       string         `json:"state,omitempty"`
		Reason      string         `json:"reason,omitempty"`
		*controlJSON
		findings.JSON
	}
	controlJSON struct {
		InControl *userJSON `json:"in_control"`
	}
	userJSON struct {
		Name string `json:"name"`
		Key  string `json:"key"`
	}
	bestJSON struct {
		X         map[string]any `json:"x"`
		Objective *float64       `json:"objective"`
		SD        *float64       `json:"sd"`
		objectivesJSON
		Picked    bool              `json:"picked,omitempty"`
		Candidate map[string]string `json:"candidate,omitempty"`
	}
	truthJSON struct {
		Regret         *float64 `json:"regret"`
		TrueViolations int      `json:"true_violations"`
	}
	readingJSON struct {
		X         map[string]any     `json:"x"`
		Objective *float64           `json:"objective"`
		Readings  map[string]float64 `json:"readings"`
	}
)

// MarshalJSON writes the object that --json prints.
func (s Summary) MarshalJSON() ([]byte, error) {
	values := func(x engine.Point) map[string]any {
		if x == nil {
			return nil
		}
		return s.Problem.Space.Values(x)
	}
	out := summaryJSON{
		Problem: s.Problem.Name, Method: s.Method, Seed: s.Seed, Budget: s.Budget, Journal: s.Journal,
		Evaluations: s.Evaluations, Failed: s.Failed, Violations: s.Violations, Imported: s.Imported, Void: s.Void, OnlyOnDisk: s.Gaps.Dropped, Aside: s.Aside,
		Front: frontJSON(s.Problem, s.Best),
		Scan:  newScanJSON(s.Problem, s.Scan, s.Profile), Outcome: s.Outcome, Earlier: s.Carried.json(s.Problem.Space, s.Best),
		Stopped: s.Stopping, LastSent: values(s.Present), Standing: values(s.Standing), Warnings: append([]string{}, s.Warnings...),
	}
	if s.Simulated {
		out.truthJSON = &truthJSON{TrueViolations: s.TrueViolations}
	}
	if b := s.Best; b != nil {
		out.Best = &bestJSON{values(b.X), journal.Optional(b.Objective), journal.Optional(b.SD), newObjectivesJSON(s.Problem, b.Index, b.Objectives), b.Picked, s.Problem.Rules.Candidates().Values(b.X)}
		if s.Simulated {
			out.Regret = journal.Optional(b.Regret)
		}
	}
	if m := s.LastReading; m != nil {
		out.LastReading = &readingJSON{values(m.X), journal.Optional(m.Objective), m.Readings}
	}
	if s.Live {
		out.State, out.Reason = s.State.String(), s.Reason
		out.controlJSON = &controlJSON{}
	}
	if s.Live && s.InControl.Screen != 0 {
		out.InControl = &userJSON{s.InControl.Name, s.InControl.Key}
	}
	found, err := s.Judge()
	if out.JSON = found.JSON(); err != nil {
		out.Warnings = append(out.Warnings, "there is no verdict: "+err.Error())
	}
	return json.Marshal(out)
}
