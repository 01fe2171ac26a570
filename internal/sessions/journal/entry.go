// Package journal is the file of a run: append-only JSON Lines, a header and then entries.
// docs/journal.md describes the format, which every later release must go on reading.
package journal

import (
	"encoding/json"
	"time"
)

// Format is the version of the files written here, and the newest that can be read.
const Format = 1

// Header is the first line: all that is needed to understand the rest.
type Header struct {
	Format int       `json:"format"`
	Time   time.Time `json:"time,omitzero"`
	// Problem is a problem file in JSON, and Dir the folder in which its programs start.
	Problem json.RawMessage `json:"problem"`
	Dir     string          `json:"dir,omitempty"`
	// VariableOrder lists the variables' names, since not every tool keeps the order of JSON keys.
	VariableOrder []string `json:"variable_order,omitempty"`
	Builtin       string   `json:"builtin,omitempty"`
	// Method is what was asked for, perhaps auto; Chosen is the method that ran.
	Method   string            `json:"method"`
	Chosen   string            `json:"chosen"`
	Settings map[string]string `json:"settings"`
	Seed     uint64            `json:"seed"`
	Budget   int               `json:"budget"`
	Approval bool              `json:"approval,omitempty"`
}

// Kind says what an entry records, and so which of its fields are set.
type Kind string

const (
	// Line comes before the first move along it: Line, Origin, Direction, Oracle.
	Line Kind = "line"
	// Move is a setting about to be sent: ID, X, Asked, Why, Purpose, Walk, Line, RegretBound.
	Move Kind = "move"
	// Result answers the move with the same ID: Readings, Reached, Failure.
	Result Kind = "result"
	// Best is the recommendation: X, Objective, SD. Without X there is none.
	Best Kind = "best"
	// Reject is a proposal that was not measured: X, Asked, Why.
	Reject Kind = "reject"
	// Method replaces the method and all of its settings: Method, Chosen, Settings.
	Method Kind = "method"
	// Approval turns approval of each step on or off: On.
	Approval Kind = "approval"
	// Budget sets the total number of measurements: Budget.
	Budget Kind = "budget"
	// Action is for the logbook, and changes nothing that a resumed run needs: Action, Why.
	Action Kind = "action"
)

// Entry is any line after the first. Settings are held by name, in the user's units.
type Entry struct {
	Kind Kind      `json:"kind"`
	Time time.Time `json:"time,omitzero"`
	// Who made the decision. It is empty for the run's own progress.
	Who    string `json:"who,omitempty"`
	Action string `json:"action,omitempty"`
	// Key is the fingerprint of the ssh key whose command caused the entry, and KeyName its comment.
	Key     string `json:"key,omitempty"`
	KeyName string `json:"key_name,omitempty"`

	ID int            `json:"id,omitempty"`
	X  map[string]any `json:"x,omitempty"`
	// Asked is the method's proposal in the unit cube, if X differs from it.
	Asked   map[string]float64 `json:"asked,omitempty"`
	Why     string             `json:"why,omitempty"`
	Purpose string             `json:"purpose,omitempty"`
	// Walk marks a step on the way to a point farther than max_step allows.
	Walk        bool     `json:"walk,omitempty"`
	Line        int      `json:"line,omitempty"`
	RegretBound *float64 `json:"regret_bound,omitempty"`
	// Expected and ExpectedSD are the model's belief about the objective before a move is measured.
	Expected   *float64 `json:"expected,omitempty"`
	ExpectedSD *float64 `json:"expected_sd,omitempty"`

	Readings map[string]float64 `json:"readings,omitempty"`
	Reached  map[string]any     `json:"reached,omitempty"`
	Failure  string             `json:"failure,omitempty"`

	// Origin and Direction are in the unit cube.
	Origin    map[string]float64 `json:"origin,omitempty"`
	Direction map[string]float64 `json:"direction,omitempty"`
	Oracle    string             `json:"oracle,omitempty"`

	Objective *float64 `json:"objective,omitempty"`
	SD        *float64 `json:"sd,omitempty"`

	Method   string            `json:"method,omitempty"`
	Chosen   string            `json:"chosen,omitempty"`
	Settings map[string]string `json:"settings,omitempty"`
	On       *bool             `json:"on,omitempty"`
	Budget   int               `json:"budget,omitempty"`
}
