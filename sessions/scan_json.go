package sessions

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/sessions/journal"
	"github.com/vernier/vernier/sessions/record"
)

// The names of these fields are public: see docs/commands.md.
type (
	scanJSON struct {
		Knob   string          `json:"knob"`
		Origin any             `json:"origin"`
		Best   any             `json:"best"`
		Safe   []any           `json:"safe,omitempty"`
		Points []scanPointJSON `json:"points"`
	}
	scanPointJSON struct {
		Setting      any                 `json:"setting"`
		Measurements int                 `json:"measurements"`
		Within       bool                `json:"within"`
		Readings     map[string]*float64 `json:"readings"`
		Errors       map[string]*float64 `json:"errors"`
	}
)

// ScannedReadings lists what a scan shows: the objectives, and then the other readings with limits.
func ScannedReadings(problem *engine.Problem) []string {
	return (&objectives.Definition{Problem: *problem}).ReadingNames()
}

// newScanJSON is nil for a run without a scan.
func newScanJSON(problem *engine.Problem, scan *record.Scan, profile *record.Profile) *scanJSON {
	if scan == nil {
		return nil
	}
	v := &problem.Space[scan.Knob]
	out := &scanJSON{Knob: v.Name, Origin: v.Value(scan.Origin[scan.Knob]), Points: []scanPointJSON{}}
	if profile.Best != nil {
		out.Best = v.Value(profile.Best.Setting)
	}
	if len(problem.Constraints) > 0 && v.Labels == nil && engine.Finite(profile.SafeLow) {
		out.Safe = []any{v.Value(profile.SafeLow), v.Value(profile.SafeHigh)}
	}
	for _, point := range profile.Points {
		out.Points = append(out.Points, scanPointJSON{v.Value(point.Setting), len(point.Measurements), point.Within, map[string]*float64{}, map[string]*float64{}})
	}
	for _, name := range ScannedReadings(problem) {
		for i, b := range profile.Curve(name) {
			out.Points[i].Readings[name], out.Points[i].Errors[name] = journal.Optional(b.Mean), journal.Optional(b.SD)
		}
	}
	return out
}
