package tune

import (
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
)

// Problem is a problem that has been checked. It never changes, and any number of runs may share it.
type Problem struct{ def *objectives.Definition }

// Spec states a problem in Go. Its fields mean what the keys of a problem file do.
type Spec struct {
	_ struct{}

	Name      string
	Variables []Variable
	// Rules hold between the variables, such as "a + b + c == 100". No setting that breaks one is proposed.
	Rules []string
	// Objective names the reading to minimise, or with Maximize to maximise.
	Objective string
	Maximize  bool
	// Target, unless nil, is the value to bring the objective to. Results then give the distance from it.
	Target *float64
	// Objectives lists 2 to 4 in place of those three fields. The Result then has a Front.
	Objectives []Objective
	// Derived holds formulas by name, each usable wherever a reading is. They are not told, but calculated.
	Derived map[string]string
	// Constraints make the run a safe one, which needs a Start for every variable.
	Constraints []Constraint
	// AllowViolations lets the run cross limits while it searches, as `safe: false` does.
	AllowViolations bool
	// Observables name readings that are recorded but not tuned.
	Observables []string
	// Noise holds the standard deviations that are known, by reading; 0 says exact.
	Noise map[string]float64
	// Stop ends the search before its budget is spent.
	Stop Stop
}

// Stop holds rules of which any one ends the search. A safe run then still parks at its best point.
type Stop struct {
	_ struct{}

	// Reaches, unless nil, is a value of the objective that is good enough; with a Target, a distance.
	Reaches *float64
	// After, if not 0, is the most time to take.
	After time.Duration
	// Stalls, if not 0, is the most measurements in a row without a gain.
	Stalls int
}

// Variable is one knob: a range from Low to High, or else a list of Values.
type Variable struct {
	_ struct{}

	Name, Unit string
	Low, High  float64
	// Log searches the range on a logarithmic scale.
	Log bool
	// Step, if not 0, is the spacing of a grid that starts at Low.
	Step float64
	// Values lists numbers, strings or booleans.
	Values []any
	// Start is measured first. Give it for every active variable or for none.
	Start any
	// MaxStep, if not 0, bounds the change between two consecutive settings.
	MaxStep float64
	// When, if not empty, is a condition on other variables, such as "mode == 'deep'". While it is false,
	// the variable is left out of the settings.
	When string
}

// Constraint bounds a reading, on one side or both: Constraint{Name: "loss", High: new(0.5)}.
type Constraint struct {
	_ struct{}

	Name      string
	Low, High *float64
}

// LoadProblem reads a problem file. Its evaluator may be left out, and is never started.
func LoadProblem(path string) (*Problem, error) {
	def, err := problemfile.Load(path)
	if err != nil {
		return nil, err
	}
	return &Problem{def}, nil
}

// position is the place in a file that NewProblem's caller never sees.
var position = regexp.MustCompile(`(?m)^problem:\d+:\d+: `)

// NewProblem checks a Spec as a problem file is checked. The error lists every fault, in the
// words of the file's keys.
func NewProblem(spec Spec) (*Problem, error) {
	goals, reference, err := spec.objectives()
	if err != nil {
		return nil, err
	}
	document, err := spec.document(goals, reference)
	if err != nil {
		return nil, fmt.Errorf("the problem holds a value that is no finite number, string or boolean: %w", err)
	}
	def, err := problemfile.Parse("problem", document, "")
	if err != nil {
		return nil, errors.New(position.ReplaceAllString(err.Error(), ""))
	}
	return &Problem{def}, nil
}

// document writes the Spec as a problem file.
func (s Spec) document(goals, reference members) ([]byte, error) {
	var variables, constraints members
	for _, v := range s.Variables {
		variables = append(variables, member{v.Name, v.fields()})
	}
	for _, c := range s.Constraints {
		constraints = append(constraints, member{c.Name, c.form()})
	}
	return json.Marshal(struct {
		Name        string             `json:"name,omitempty"`
		Variables   members            `json:"variables,omitempty"`
		Rules       []string           `json:"rules,omitempty"`
		Objectives  members            `json:"objectives"`
		Reference   members            `json:"reference,omitempty"`
		Constraints members            `json:"constraints,omitempty"`
		Observables []string           `json:"observables,omitempty"`
		Derived     map[string]string  `json:"derived,omitempty"`
		Noise       map[string]float64 `json:"noise,omitempty"`
		Safe        bool               `json:"safe"`
		Stop        members            `json:"stop,omitempty"`
	}{s.Name, variables, s.Rules, goals, reference, constraints, s.Observables, s.Derived, s.Noise, len(constraints) > 0 && !s.AllowViolations, s.Stop.fields()})
}

func (s Stop) fields() (rules members) {
	if s.Reaches != nil {
		rules = append(rules, member{"reaches", s.Reaches})
	}
	if s.After != 0 {
		rules = append(rules, member{"after", s.After.String()})
	}
	if s.Stalls != 0 {
		rules = append(rules, member{"stalls", s.Stalls})
	}
	return rules
}

func (v Variable) fields() any {
	var domain []float64
	if v.Values == nil || v.Low != 0 || v.High != 0 {
		domain = []float64{v.Low, v.High}
	}
	return struct {
		Domain  []float64 `json:"domain,omitempty"`
		Values  []any     `json:"values,omitzero"`
		Log     bool      `json:"log,omitempty"`
		Step    float64   `json:"step,omitempty"`
		Start   any       `json:"start,omitempty"`
		MaxStep float64   `json:"max_step,omitempty"`
		When    string    `json:"when,omitempty"`
		Unit    string    `json:"unit,omitempty"`
	}{domain, v.Values, v.Log, v.Step, v.Start, v.MaxStep, v.When, v.Unit}
}

func (c Constraint) form() []any {
	switch {
	case c.Low == nil:
		return []any{"less_than", c.High}
	case c.High == nil:
		return []any{"greater_than", c.Low}
	}
	return []any{"bounds", c.Low, c.High}
}

// members is a JSON object that keeps its order, and a repeated name for the reader to report.
type members []member

type member struct {
	name  string
	value any
}

func (ms members) MarshalJSON() ([]byte, error) {
	texts := make([]string, len(ms))
	for i, m := range ms {
		single, err := json.Marshal(map[string]any{m.name: m.value})
		if err != nil {
			return nil, err
		}
		texts[i] = string(single[1 : len(single)-1])
	}
	return []byte("{" + strings.Join(texts, ",") + "}"), nil
}
