package exchange

import (
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// operatorColumns hold what the operator corrected, noted and changed, and what the method suspects.
func operatorColumns(readings []string) (columns []column) {
	for _, name := range readings {
		columns = append(columns, column{"original_" + name, func(m *record.Measurement) string { return originalReading(m, name) }})
	}
	return append(columns,
		column{"original_failure", func(m *record.Measurement) string {
			if m.Original == nil {
				return ""
			}
			return m.Original.Failure
		}},
		column{"suspect", func(m *record.Measurement) string { return m.Suspect }},
		column{"misfit", func(m *record.Measurement) string { return m.Misfit }},
		column{"note", func(m *record.Measurement) string { return strings.Join(m.Notes, "; ") }},
		column{"changes", func(m *record.Measurement) string {
			var texts []string
			for _, c := range m.Changes {
				texts = append(texts, c.Text)
			}
			return strings.Join(texts, "; ")
		}})
}

// originalReading is empty unless the reading was measured and then corrected.
func originalReading(m *record.Measurement, name string) string {
	if m.Original != nil {
		if value, ok := m.Original.Readings[name]; ok && value != m.Readings[name] {
			return engine.Text(value)
		}
	}
	return ""
}

type original struct {
	Readings map[string]float64 `json:"readings"`
	Failure  string             `json:"failure,omitempty"`
}

type change struct {
	After   int    `json:"after"`
	Time    string `json:"time,omitempty"`
	Kind    string `json:"kind"`
	Text    string `json:"text"`
	Key     string `json:"key,omitempty"`
	KeyName string `json:"key_name,omitempty"`
}

func changes(logbook []record.Change) (rows []change) {
	for _, c := range logbook {
		rows = append(rows, change{c.After, timestamp(c.Time), string(c.Kind), c.Text, c.By.Key, c.By.Name})
	}
	return rows
}

func originalOf(m *record.Measurement) *original {
	if m.Original == nil {
		return nil
	}
	return &original{m.Original.Readings, m.Original.Failure}
}
