package bench

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/builtin"
	"github.com/vernier/vernier/objectives/table"
	"github.com/vernier/vernier/objectives/textfile"
)

// ParseScreen reads a table that has one row for every combination of its knobs. The outcome is the
// named column, or else the last. The knobs are the columns before it, but for those that are the same
// in every row or, like a row number, differ in every row.
func ParseScreen(path string, data []byte, outcome string) (*builtin.Screen, error) {
	t, err := table.Parse(path, data, nil)
	if err != nil {
		return nil, err
	}
	last := len(t.Columns) - 1
	for last > 0 && t.Columns[last] == "" {
		last--
	}
	if outcome != "" {
		last = slices.Index(t.Columns, outcome)
	}
	if last < 0 {
		return nil, fmt.Errorf("%s has no column %q: use one of %s", path, outcome, strings.Join(t.Columns, ", "))
	}
	screen := &builtin.Screen{Outcome: t.Columns[last]}
	points := make([]engine.Point, len(t.Rows))
	for c, name := range t.Columns[:last] {
		v, settings := knob(name, cells(t, c))
		if v.Count() < 2 || v.Count() == len(t.Rows) {
			continue
		}
		if name == "" || name == screen.Outcome || slices.Contains(screen.Space.Names(), name) {
			return nil, fmt.Errorf("%s: column %d needs a name of its own", path, c+1)
		}
		screen.Space = append(screen.Space, v)
		for r, x := range settings {
			points[r] = append(points[r], x)
		}
	}
	if err := checkSize(screen.Space, len(t.Rows)); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	screen.Values = make([]float64, len(t.Rows))
	lines := map[int]int{}
	for r, cell := range cells(t, last) {
		line, index := t.Rows[r].Line, screen.Index(points[r])
		value, err := textfile.ParseNumber(cell)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%s:%d: %s needs a number, not %q", path, line, screen.Outcome, cell)
		case lines[index] > 0:
			return nil, fmt.Errorf("%s:%d: line %d has the same settings: keep one row for each combination", path, line, lines[index])
		}
		screen.Values[index], lines[index] = value, line
	}
	return screen, nil
}

// checkSize refuses too few rows. Too many must hold a repeat, which is better shown by its lines.
func checkSize(space engine.Space, rows int) error {
	if len(space) < 2 {
		return errors.New("a screen needs at least two columns of settings, and then one of outcomes")
	}
	combinations := 1.0
	var counts []string
	for _, v := range space {
		combinations *= float64(v.Count())
		counts = append(counts, fmt.Sprintf("%d of %s", v.Count(), v.Name))
	}
	if combinations > float64(rows) {
		return fmt.Errorf("its %d rows do not hold every combination of the settings (%s): add the missing rows, or put columns that are not knobs after the outcome and name that with --outcome",
			rows, strings.Join(counts, ", "))
	}
	return nil
}

func cells(t *table.Table, column int) []string {
	texts := make([]string, len(t.Rows))
	for r, row := range t.Rows {
		if column < len(row.Cells) {
			texts[r] = textfile.Trim(row.Cells[column])
		}
	}
	return texts
}

// knob makes a variable of a column, and gives each cell's setting. Numbers are ordered levels, and
// anything else makes the column one of labels.
func knob(name string, cells []string) (v engine.Variable, settings []float64) {
	for _, cell := range cells {
		if x, err := textfile.ParseNumber(cell); err == nil {
			settings = append(settings, x)
		}
	}
	if len(settings) > 0 && len(settings) == len(cells) {
		levels := slices.Compact(slices.Sorted(slices.Values(settings)))
		return engine.Variable{Name: name, Low: levels[0], High: levels[len(levels)-1], Levels: levels}, settings
	}
	labels := slices.Compact(slices.Sorted(slices.Values(cells)))
	v, settings = engine.Variable{Name: name, High: float64(len(labels) - 1)}, nil
	for _, label := range labels {
		v.Labels = append(v.Labels, label)
	}
	for _, cell := range cells {
		k, _ := slices.BinarySearch(labels, cell)
		settings = append(settings, float64(k))
	}
	return v, settings
}
