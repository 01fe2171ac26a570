// Package exchange carries a run's results to other programs.
package exchange

import (
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions"
	"github.com/vernier/vernier/sessions/record"
)

// columnNames gives each column a name of its own.
type columnNames struct {
	list  []string
	taken map[string]bool
}

// userColumns leaves the user's names alone, since they are claimed first. It also keeps the
// constants' names from later columns, which a reader would take for them.
func userColumns(def *objectives.Definition, knobs, readings []string) *columnNames {
	names := &columnNames{taken: map[string]bool{}}
	for _, name := range slices.Concat(knobs, readings) {
		names.claim(name)
	}
	for name := range def.Constants {
		names.taken[strings.ToLower(name)] = true
	}
	return names
}

// claim adds a column, with as many "_" after its name as make that new.
func (c *columnNames) claim(name string) string {
	for c.taken[name] {
		name += "_"
	}
	c.taken[name], c.list = true, append(c.list, name)
	return name
}

// knobNames lists the variables, and then the knobs and constants that an amendment has dropped or changed.
func knobNames(def *objectives.Definition, measurements []record.Measurement) []string {
	return slices.Concat(def.Problem.Space.Names(), record.FormerNames(def.Problem.Space, measurements))
}

// setting is a measurement's value in the column k of those names, or nil. X is its settings, as sent or as reported.
func setting(def *objectives.Definition, m *record.Measurement, x engine.Point, k int, name string) any {
	space := def.Problem.Space
	switch former, is := m.Former[name]; {
	case is:
		return former.Reported
	case k >= len(space):
		return def.Constants[name]
	case space.Active(k, x):
		return space[k].Value(x[k])
	}
	return nil
}

// readingNames lists the problem's readings in file order, then any others that came. A knob that is an objective
// has its column already.
func readingNames(def *objectives.Definition, measurements []record.Measurement) []string {
	names := def.Problem.ObjectiveNames()
	for _, c := range def.Problem.Constraints {
		names = append(names, c.Name)
	}
	others := map[string]float64{}
	for _, m := range measurements {
		maps.Copy(others, m.Readings)
	}
	seen := map[string]bool{}
	for _, d := range def.Problem.Derived {
		seen[d.Name] = slices.Contains(def.Problem.Space.Names(), d.Name)
	}
	return slices.DeleteFunc(slices.Concat(names, def.Observables, slices.Sorted(maps.Keys(others))), func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}

func status(m *record.Measurement) string {
	switch {
	case m.Excluded:
		return "excluded"
	case m.Failure != "":
		return "failed"
	case m.Suspect != "":
		return "suspect"
	}
	return "ok"
}

func timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.Format("2006-01-02T15:04:05.000Z07:00")
}

// WriteJSON writes one object: the problem, the summary and the measurements.
func WriteJSON(w io.Writer, def *objectives.Definition, summary sessions.Summary, measurements []record.Measurement) error {
	type row struct {
		Index    int                `json:"index"`
		Status   string             `json:"status"`
		X        map[string]any     `json:"x"`
		Readings map[string]float64 `json:"readings"`
		Crossed  bool               `json:"crossed"`
		Imported bool               `json:"imported,omitempty"`
		Failure  string             `json:"failure,omitempty"`
		Suspect  string             `json:"suspect,omitempty"`
		Misfit   string             `json:"misfit,omitempty"`
		Why      string             `json:"why,omitempty"`
		Time     string             `json:"time,omitempty"`
		Original *original          `json:"original,omitempty"`
		Notes    []string           `json:"notes,omitempty"`
	}
	problem, err := problemfile.Marshal(def)
	if err != nil {
		return err
	}
	rows := make([]row, len(measurements))
	for i, m := range measurements {
		if m.Readings == nil {
			m.Readings = map[string]float64{}
		}
		rows[i] = row{m.Index, status(&m), m.Settings(def.Problem.Space), m.Readings, m.Crossed, m.Imported, m.Failure, m.Suspect, m.Misfit, m.Why, timestamp(m.Time), originalOf(&m), m.Notes}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(struct {
		Problem      json.RawMessage  `json:"problem"`
		Summary      sessions.Summary `json:"summary"`
		Measurements []row            `json:"measurements"`
		Changes      []change         `json:"changes,omitempty"`
	}{problem, summary, rows, changes(summary.Changes)})
}
