package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/textfile"
)

// header is a row that might name the columns, under one choice of separator.
type header struct {
	row Row
	// body stands just after the row.
	body splitter
	// known counts its cells that the problem names, words those with other text than a number.
	known, words, numbers int
	// regular is 1 if the rows below have as many cells.
	regular int
	// numbersAbove is the line of a row of numbers above it, or 0.
	numbersAbove int
}

var separatorLine = regexp.MustCompile(`^(?i)"?sep=([ -~\t])"?[,;\t ]*\n`)

// findHeader settles the separator and the header together.
func (t *Table) findHeader(text string, def *objectives.Definition) (*header, error) {
	start, separators := splitter{rest: text}, "\t;|,"
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		start, separators = splitter{rest: text[len(declared[0]):], line: 1}, declared[1]
	}
	known := map[string]bool{}
	for _, name := range namesOf(def) {
		known[fold(name)] = true
	}
	var best *header
	var fault error
	for i := range len(separators) {
		start.separator = separators[i]
		rows, err := t.opening(start, known)
		fault = cmp.Or(err, fault)
		h := likeliest(rows)
		if h != nil && (best == nil || cmp.Or(h.known-best.known, h.regular-best.regular, best.row.Line-h.row.Line) > 0) {
			best = h
		}
	}
	switch {
	case best != nil:
		return best, nil
	case fault != nil:
		return nil, fault
	case strings.TrimSpace(text) == "":
		return nil, t.errorf(0, "the file is empty")
	}
	return nil, t.errorf(0, "no header was found: a table needs a line that names its columns, separated by commas, semicolons or tabs")
}

// opening weighs the first rows. It passes over a line that cannot be split, and returns its fault.
func (t *Table) opening(s splitter, known map[string]bool) (rows []header, fault error) {
	for range headerDepth {
		row, err := s.next(0)
		if err != nil {
			fault = cmp.Or(fault, t.errorf(row.Line, "%w", err))
			s.skipLine()
			continue
		}
		if row.Cells == nil {
			break
		}
		h := header{row: row, body: s}
		for _, cell := range row.Cells {
			if _, isNumber := textfile.ScanNumber(cell); isNumber {
				h.numbers++
			} else if isFilled(cell) {
				h.words++
				if slices.ContainsFunc(aliases(strings.TrimPrefix(cell, "# ")), func(a alias) bool { return known[a.key] }) {
					h.known++
				}
			}
		}
		rows = append(rows, h)
	}
	return rows, fault
}

// likeliest picks the row with the most known names, then with the most words. Of equals it takes
// the last before the numbers begin, since a title comes first, but not a row of units.
func likeliest(rows []header) (best *header) {
	numbersAbove := 0
	for i := range rows {
		h := &rows[i]
		h.regular, h.numbersAbove = regularity(len(h.row.Cells), rows[i+1:]), numbersAbove
		if len(h.row.Cells) >= 2 && (h.known > 0 || h.words >= 2 && h.words > h.numbers) {
			order := 1
			if best != nil {
				order = cmp.Or(h.known-best.known, cmp.Compare(h.words+2*h.regular, best.words+2*best.regular))
			}
			if order > 0 || order == 0 && h.known == 0 && h.numbers == 0 && numbersAbove == 0 && !isUnits(h.row.Cells) {
				best = h
			}
		}
		if h.numbers >= 2 {
			numbersAbove = cmp.Or(numbersAbove, h.row.Line)
		}
	}
	return best
}

func regularity(width int, below []header) int {
	below = below[:min(len(below), 10)]
	same := 0
	for _, h := range below {
		if len(h.row.Cells) == width {
			same++
		}
	}
	if 2*same > len(below) && len(below[0].row.Cells) == width {
		return 1
	}
	return 0
}

func isUnits(cells []string) bool {
	return slices.ContainsFunc(cells, func(cell string) bool { return strings.IndexAny(strings.TrimSpace(cell), "[(") == 0 })
}
