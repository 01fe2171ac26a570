package exchange

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/sessions/record"
)

// WriteCSV writes one row per measurement. Numbers read back exactly, and a missing one is empty.
func WriteCSV(w io.Writer, def *objectives.Definition, measurements Rows) error {
	knobs, readings, _ := userNames(def, measurements)
	closing, hasAccent := closingColumns(readings, measurements)
	header := csvHeader(def, knobs, readings, closing)
	// Without the mark Excel takes UTF-8 for a code page. Not every script expects one, so ASCII has none.
	if hasAccent || slices.ContainsFunc(header, accented) || slices.ContainsFunc(def.Problem.Space, hasAccentedLabel) {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	out := csv.NewWriter(w)
	out.Write(header)
	for m := range measurements {
		row := append(make([]string, 0, len(header)), strconv.Itoa(m.Index), status(m))
		for k, name := range knobs {
			cell := ""
			if value := setting(def, m, m.Reported, k, name); value != nil {
				cell = table.Guard(engine.Text(value))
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
		for _, c := range closing {
			row = append(row, table.Guard(c.cell(m)))
		}
		out.Write(row)
	}
	out.Flush()
	return out.Error()
}

// column is one of Vernier's own.
type column struct {
	name string
	cell func(*record.Measurement) string
}

// closingColumns leaves out the optional ones that would say nothing. It reports whether a row has more than ASCII.
func closingColumns(readings []string, measurements Rows) (columns []column, hasAccent bool) {
	columns = []column{
		{"crossed", func(m *record.Measurement) string { return strconv.FormatBool(m.Crossed) }},
		{"failure", func(m *record.Measurement) string { return m.Failure }},
		{"why", func(m *record.Measurement) string { return m.Why }},
		{"time", func(m *record.Measurement) string { return timestamp(m.Time) }},
	}
	optional := operatorColumns(readings)
	used, imported := make([]bool, len(optional)), false
	for m := range measurements {
		imported, hasAccent = imported || m.Imported, hasAccent || accented(m.Failure+m.Why) || m.Former != nil && accented(fmt.Sprint(m.Former))
		for i, c := range optional {
			cell := c.cell(m)
			used[i], hasAccent = used[i] || cell != "", hasAccent || accented(cell)
		}
	}
	if imported {
		columns = append(columns, column{"imported", func(m *record.Measurement) string { return strconv.FormatBool(m.Imported) }})
	}
	for i, c := range optional {
		if used[i] {
			columns = append(columns, c)
		}
	}
	return columns, hasAccent
}

func csvHeader(def *objectives.Definition, knobs, readings []string, closing []column) []string {
	names := userColumns(def, knobs, readings)
	users := slices.Clone(names.list)
	header := append([]string{names.claim("index"), names.claim("status")}, users...)
	for _, c := range closing {
		header = append(header, names.claim(c.name))
	}
	for i, name := range header {
		header[i] = table.Guard(name)
	}
	return header
}

func accented(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
}

func hasAccentedLabel(v engine.Variable) bool {
	return slices.ContainsFunc(v.Labels, func(label any) bool { return accented(engine.Text(label)) })
}
