// Package exchange carries a run's results to other programs.
package exchange

import (
	"cmp"
	"encoding/json"
	"io"
	"iter"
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

// Rows yields a run's measurements in order. An export goes through them several times, and keeps none.
type Rows = iter.Seq[*record.Measurement]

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

// userNames lists the knobs and the readings that have a column, and counts the measurements. The knobs are the variables, and
// then the knobs and constants that an amendment has dropped or changed.
func userNames(def *objectives.Definition, measurements Rows) (knobs, readings []string, count int) {
	all := record.Measurement{Readings: map[string]float64{}, Former: map[string]record.Setting{}}
	for m := range measurements {
		maps.Copy(all.Readings, m.Readings)
		maps.Copy(all.Former, m.Former)
		count++
	}
	space := def.Problem.Space
	return slices.Concat(space.Names(), record.FormerNames(space, []record.Measurement{all})), readingNames(def, all.Readings), count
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
func readingNames(def *objectives.Definition, others map[string]float64) []string {
	names := def.Problem.ObjectiveNames()
	for _, c := range def.Problem.Constraints {
		names = append(names, c.Name)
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
func WriteJSON(w io.Writer, def *objectives.Definition, summary sessions.Summary, measurements Rows) error {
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
	// The rows are written one by one, so the object around them is too.
	put := func(before, indent string, value any) {
		text, wrong := json.MarshalIndent(value, indent, "  ")
		if err = cmp.Or(err, wrong); err == nil {
			_, err = w.Write(append([]byte(before), text...))
		}
	}
	put("{\n  \"problem\": ", "  ", json.RawMessage(problem))
	put(",\n  \"summary\": ", "  ", summary)
	before, end := ",\n  \"measurements\": [\n    ", ",\n  \"measurements\": []"
	for m := range measurements {
		readings := m.Readings
		if readings == nil {
			readings = map[string]float64{}
		}
		put(before, "    ", row{m.Index, status(m), m.Settings(def.Problem.Space), readings, m.Crossed, m.Imported, m.Failure, m.Suspect, m.Misfit, m.Why, timestamp(m.Time), originalOf(m), m.Notes})
		before, end = ",\n    ", "\n  ]"
	}
	if len(summary.Changes) > 0 {
		put(end+",\n  \"changes\": ", "  ", changes(summary.Changes))
		end = ""
	}
	if err == nil {
		_, err = io.WriteString(w, end+"\n}\n")
	}
	return err
}
