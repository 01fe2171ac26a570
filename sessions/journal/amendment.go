package journal

import "encoding/json"

// Amendment is the problem of a run from an Amend entry on. The fields that it shares with a Header mean the same.
type Amendment struct {
	Problem        json.RawMessage       `json:"problem,omitempty"`
	Dir            string                `json:"dir,omitempty"`
	VariableOrder  []string              `json:"variable_order,omitempty"`
	ObjectiveOrder []string              `json:"objective_order,omitempty"`
	Domains        map[string][2]float64 `json:"domains,omitempty"`
	// Assumed holds the value that a knob had in the results which do not say, and for a knob or a constant
	// that the problem no longer has, the value at which results still hold.
	Assumed map[string]any `json:"assumed,omitempty"`
	// From is the setting at which the search starts from here on, if that is not the problem's start.
	From map[string]any `json:"from,omitempty"`
	// Changes says in words how the problem differs from the one before.
	Changes []string `json:"changes,omitempty"`
}
