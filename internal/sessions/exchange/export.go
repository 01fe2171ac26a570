// Package exchange carries a run's results to other programs.
package exchange

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vernier/vernier/internal/engine"
	"github.com/vernier/vernier/internal/objectives"
	"github.com/vernier/vernier/internal/objectives/problemfile"
	"github.com/vernier/vernier/internal/sessions"
)

// WriteCSV writes one row per measurement. Numbers read back exactly, and a missing one is empty.
func WriteCSV(w io.Writer, def *objectives.Definition, measurements []sessions.Measurement) error {
	space, readings := def.Problem.Space, readingNames(def, measurements)
	out := csv.NewWriter(w)
	extras := operatorColumns(readings, measurements)
	out.Write(csvHeader(space, readings, extras))
	for _, m := range measurements {
		row := []string{strconv.Itoa(m.Index), status(&m)}
		for i := range space {
			cell := space[i].Text(m.X[i])
			if _, isText := space[i].Value(m.X[i]).(string); isText {
				cell = inert(cell)
			}
			row = append(row, cell)
		}
		for _, name := range readings {
			cell := ""
			if value, ok := m.Readings[name]; ok {
				cell = engine.Text(value)
			}
			row = append(row, cell)
		}
		row = append(row, strconv.FormatBool(m.Crossed), inert(m.Failure), inert(m.Why), timestamp(m.Time))
		for _, extra := range extras {
			row = append(row, inert(extra.cell(&m)))
		}
		out.Write(row)
	}
	out.Flush()
	return out.Error()
}

// csvHeader leaves the user's names alone. A later column whose name is taken gets a "_" added.
func csvHeader(space engine.Space, readings []string, extras []column) []string {
	taken := map[string]bool{}
	claim := func(names ...string) (columns []string) {
		for _, name := range names {
			for taken[name] {
				name += "_"
			}
			taken[name] = true
			columns = append(columns, inert(name))
		}
		return columns
	}
	var own []string
	for i := range space {
		own = append(own, space[i].Name)
	}
	own = claim(append(own, readings...)...)
	header := slices.Concat(claim("index", "status"), own, claim("crossed", "failure", "why", "time"))
	for _, extra := range extras {
		header = append(header, claim(extra.name)...)
	}
	return header
}

// readingNames lists the problem's readings in file order, then any others that came.
func readingNames(def *objectives.Definition, measurements []sessions.Measurement) []string {
	names := []string{def.Problem.Objective.Name}
	for _, c := range def.Problem.Constraints {
		names = append(names, c.Name)
	}
	others := map[string]float64{}
	for _, m := range measurements {
		maps.Copy(others, m.Readings)
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Concat(names, def.Observables, slices.Sorted(maps.Keys(others))), func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}

// inert keeps a spreadsheet from running text as a formula. A plain option such as -O2 stays as it is.
func inert(text string) string {
	switch start := strings.TrimSpace(text); {
	case start == "":
	case start[0] == '=', start[0] == '@', (start[0] == '+' || start[0] == '-') && strings.ContainsAny(text, "(|!"):
		return "'" + text
	}
	return text
}

func status(m *sessions.Measurement) string {
	switch {
	case m.Excluded:
		return "excluded"
	case m.Failure != "":
		return "failed"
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
func WriteJSON(w io.Writer, def *objectives.Definition, summary sessions.Summary, measurements []sessions.Measurement) error {
	type row struct {
		Index    int                `json:"index"`
		Status   string             `json:"status"`
		X        map[string]any     `json:"x"`
		Readings map[string]float64 `json:"readings"`
		Crossed  bool               `json:"crossed"`
		Failure  string             `json:"failure,omitempty"`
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
		rows[i] = row{m.Index, status(&m), def.Problem.Space.Values(m.X), m.Readings, m.Crossed, m.Failure, m.Why, timestamp(m.Time), (*original)(m.Original), m.Notes}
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
