package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	bracketed = regexp.MustCompile(`^[\[(](.*)[\])]$`)
	typeWord  = regexp.MustCompile(`^(?i)(units?|d?types?|(meta)?data|u?(int|float)\d*|integer|double|real|number|numeric(al)?|str|string|text|object|` +
		`bool(ean)?|categor(y|ical)|continuous|discrete|date(time.*)?|input|output|factor|response)$`)
)

// unitIn returns the unit in a cell of a row of units, or nothing.
func unitIn(cell string) string {
	if parts := bracketed.FindStringSubmatch(cell); parts != nil && !isMissing(strings.TrimSpace(parts[1])) {
		return strings.TrimSpace(parts[1])
	}
	if isUnit(cell) {
		return cell
	}
	return ""
}

// isDashes is true of a cell that is blank, or has only the dash that stands for no unit.
func isDashes(cell string) bool { return !isFilled(strings.Trim(cell, "-–— ")) }

// isSubheader reports whether at least half of a row's cells are units or types.
func isSubheader(cells []string) bool {
	filled, fitting := 0, 0
	for _, cell := range cells {
		cell = strings.TrimSpace(cell)
		if isMissing(cell) {
			continue
		}
		filled++
		if bracketed.MatchString(cell) || isUnit(cell) || typeWord.MatchString(cell) {
			fitting++
		}
	}
	return fitting > 0 && 2*fitting >= filled
}

// takeSubheaders moves the rows of units or types out of the measurements, and their repeats in files
// that were joined.
func (t *Table) takeSubheaders() {
	const most = 3
	for len(t.subheaders) < most && len(t.Rows) > 0 && t.opensWithSubheader() {
		row := t.Rows[0]
		t.subheaders = append(t.subheaders, row)
		t.Rows = slices.DeleteFunc(t.Rows, func(other Row) bool { return slices.Equal(other.Cells, row.Cells) })
		t.Notices = append(t.Notices, fmt.Sprintf("%s: line %d is taken as a second header row, of units or types", t.Path, row.Line))
	}
}

// opensWithSubheader reports whether the first row has no number, and either reads as units or types, has
// only dashes for no unit, or has text above each column of numbers, of which there are several.
func (t *Table) opensWithSubheader() bool {
	first, below := &t.Rows[0], t.Rows[1:min(len(t.Rows), 20)]
	if slices.ContainsFunc(first.Cells, isQuantity) {
		return false
	}
	if isDashes(strings.Join(first.Cells, "")) {
		return true
	}
	var above []string
	for column := range t.Columns {
		if slices.ContainsFunc(below, func(r Row) bool { return isQuantity(r.cell(column)) }) {
			above = append(above, first.cell(column))
		}
	}
	return isSubheader(above) || len(above) >= 3 && !slices.ContainsFunc(above, isMissing)
}
