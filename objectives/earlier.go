package objectives

import "time"

// EarlierRun is what a new run takes from an earlier one, as its journal keeps it. Settings and readings go by name.
type EarlierRun struct {
	// Source is the name of its journal, and Began tells it from any other run.
	Source string    `json:"source"`
	Began  time.Time `json:"began"`
	// Best is the setting that it recommended, if any.
	Best map[string]any `json:"best,omitempty"`
	Rows []EarlierRow   `json:"rows"`
}

// EarlierRow is one of its measurements that worked.
type EarlierRow struct {
	X        map[string]any     `json:"x"`
	Readings map[string]float64 `json:"readings"`
}
