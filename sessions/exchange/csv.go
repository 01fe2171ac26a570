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
func WriteCSV(w io.Writer, def *objectives.Definition, measurements []record.Measurement) error {
	space, knobs, readings := def.Problem.Space, knobNames(def, measurements), readingNames(def, measurements)
	closing := closingColumns(readings, measurements)
	header := csvHeader(def, knobs, readings, closing)
	// Without the mark Excel takes UTF-8 for a code page. Not every script expects one, so ASCII has none.
	if needsUnicode(header, space, closing, measurements) {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	out := csv.NewWriter(w)
	out.Write(header)
	for i := range measurements {
		m := &measurements[i]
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

func closingColumns(readings []string, measurements []record.Measurement) []column {
	columns := []column{
		{"crossed", func(m *record.Measurement) string { return strconv.FormatBool(m.Crossed) }},
		{"failure", func(m *record.Measurement) string { return m.Failure }},
		{"why", func(m *record.Measurement) string { return m.Why }},
		{"time", func(m *record.Measurement) string { return timestamp(m.Time) }},
	}
	if slices.ContainsFunc(measurements, func(m record.Measurement) bool { return m.Imported }) {
		columns = append(columns, column{"imported", func(m *record.Measurement) string { return strconv.FormatBool(m.Imported) }})
	}
	return append(columns, operatorColumns(readings, measurements)...)
}

func (c column) anyCell(measurements []record.Measurement, is func(string) bool) bool {
	for i := range measurements {
		if is(c.cell(&measurements[i])) {
			return true
		}
	}
	return false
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

func needsUnicode(header []string, space engine.Space, closing []column, measurements []record.Measurement) bool {
	accented := func(text string) bool {
		return strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII })
	}
	hasLabel := func(v engine.Variable) bool {
		return slices.ContainsFunc(v.Labels, func(label any) bool { return accented(engine.Text(label)) })
	}
	hadLabel := func(m record.Measurement) bool { return m.Former != nil && accented(fmt.Sprint(m.Former)) }
	return slices.ContainsFunc(header, accented) || slices.ContainsFunc(measurements, hadLabel) || slices.ContainsFunc(space, hasLabel) ||
		slices.ContainsFunc(closing, func(c column) bool { return c.anyCell(measurements, accented) })
}
