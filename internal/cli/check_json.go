package cli

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// problemJSON is what `check --json` prints.
type problemJSON struct {
	Name      string         `json:"name"`
	Variables []variableJSON `json:"variables"`
	// Objective is the first. Objectives lists them all, if there are several.
	Objective   objectiveJSON      `json:"objective"`
	Objectives  []objectiveJSON    `json:"objectives,omitempty"`
	Reference   map[string]float64 `json:"reference,omitempty"`
	Constraints []constraintJSON   `json:"constraints"`
	Rules       []string           `json:"rules,omitempty"`
	Candidates  int                `json:"candidates,omitempty"`
	Observables []string           `json:"observables"`
	Derived     map[string]string  `json:"derived,omitempty"`
	Constants   map[string]any     `json:"constants,omitempty"`
	Linked      map[string]string  `json:"linked_variables,omitempty"`
	Noise       map[string]float64 `json:"noise,omitempty"`
	Safe        bool               `json:"safe"`
	// Observations counts the earlier measurements that the problem brings.
	Observations int             `json:"observations"`
	Method       string          `json:"method"`
	Settings     engine.Settings `json:"settings"`
	Budget       int             `json:"budget"`
	Notes        []string        `json:"notes"`
	Parts        []partJSON      `json:"parts,omitempty"`
	// Channels comes with --connect.
	Channels []channelJSON `json:"channels,omitempty"`
}

// variableJSON's Domain holds the two bounds, or all values of a list without an order.
type variableJSON struct {
	Name     string  `json:"name"`
	Domain   []any   `json:"domain"`
	Values   []any   `json:"values,omitempty"`
	Log      bool    `json:"log,omitempty"`
	Step     float64 `json:"step,omitempty"`
	Start    any     `json:"start,omitempty"`
	MaxStep  float64 `json:"max_step,omitempty"`
	When     string  `json:"when,omitempty"`
	PerBatch bool    `json:"per_batch,omitempty"`
	Unit     string  `json:"unit,omitempty"`
	// With Relative, Domain holds the hard limits.
	Relative *objectives.Relative `json:"relative,omitempty"`
}

type objectiveJSON struct {
	Name  string `json:"name"`
	Sense string `json:"sense"`
}

type constraintJSON struct {
	Name string   `json:"name"`
	Low  *float64 `json:"low"`
	High *float64 `json:"high"`
}

type partJSON struct {
	Part string `json:"name"`
	Text string `json:"text"`
	Off  bool   `json:"off"`
}

func (c *checked) forJSON() problemJSON {
	problem := &c.Problem
	out := problemJSON{
		Name: problem.Name, Rules: problem.Rules.Texts(), Constraints: []constraintJSON{}, Observables: append([]string{}, c.Observables...),
		Constants: c.Constants, Linked: c.Linked, Noise: problem.Noise, Safe: problem.Safe && len(problem.Constraints) > 0,
		Method: c.plan.Spec.Name, Settings: c.plan.Settings, Budget: c.budget, Notes: c.notes, Observations: len(c.Imported),
	}
	if candidates := problem.Rules.Candidates(); candidates != nil {
		out.Candidates = candidates.Len()
	}
	out.Objective, out.Reference = objectiveJSON{problem.Objective.Name, sense(problem.Objective)}, problem.Reference
	if problem.Several() {
		for _, objective := range problem.Objectives() {
			out.Objectives = append(out.Objectives, objectiveJSON{objective.Name, sense(objective)})
		}
	}
	for i, v := range problem.Space {
		variable := variableJSON{
			Name: v.Name, Domain: []any{v.Low, v.High}, Values: listedValues(&v), Log: v.Log, Step: v.Step, MaxStep: v.MaxStep, Unit: v.Unit,
			Relative: c.Knobs[v.Name].Relative, PerBatch: v.PerBatch,
		}
		if v.Labels != nil {
			variable.Domain = v.Labels
		}
		if v.When != nil {
			variable.When = v.When.Text
		}
		if c.start() != nil && problem.Space.Active(i, problem.Start) {
			variable.Start = v.Value(problem.Start[i])
		}
		out.Variables = append(out.Variables, variable)
	}
	for _, constraint := range problem.Constraints {
		out.Constraints = append(out.Constraints, constraintJSON{constraint.Name, finiteOrNil(constraint.Low), finiteOrNil(constraint.High)})
	}
	out.Derived = map[string]string{}
	for _, derived := range problem.Derived {
		out.Derived[derived.Name] = derived.Formula
	}
	for _, role := range c.plan.Roles() {
		out.Parts = append(out.Parts, partJSON(role))
	}
	if c.connection != nil {
		out.Channels = c.connection.channels
	}
	return out
}
