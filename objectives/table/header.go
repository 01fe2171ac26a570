package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/vernier/vernier/objectives"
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

// findHeader settles the separator, which is one of those given, and the header together.
func (t *Table) findHeader(text, separators string, def *objectives.Definition) (*header, error) {
	start := splitter{rest: text}
	if declared := separatorLine.FindStringSubmatch(text); declared != nil {
		start, separators = splitter{rest: text[len(declared[0]):], line: 1}, declared[1]
	}
	known := map[string]bool{}
	for _, name := range namesOf(def) {
		known[fold(name)] = true
	}
	var best *header
	var fault error
	var unread []splitter
	for i := range len(separators) {
		s := start
		s.separator = separators[i]
		rows, err := t.weigh(&s, known, headerDepth)
		fault = cmp.Or(err, fault)
		h := likeliest(rows)
		if h != nil && (best == nil || cmp.Or(h.known-best.known, h.regular-best.regular, best.row.Line-h.row.Line) > 0) {
			best = h
		}
		if strings.TrimSpace(s.rest) != "" {
			unread = append(unread, s)
		}
	}
	if line := t.lateHeader(best, unread, known); line > 0 {
		return nil, t.errorf(line, "this seems to be the header, but %s", pastHeaderDepth)
	}
	switch {
	case best != nil:
		return best, nil
	case fault != nil:
		return nil, fault
	case strings.TrimSpace(text) == "":
		return nil, t.errorf(0, "the file is empty")
	case unread != nil:
		return nil, t.errorf(0, "no header was found within the limit of %d rows: a table needs a line near its top that names its columns, separated by commas, semicolons or tabs", headerDepth)
	}
	return nil, t.errorf(0, "no header was found: a table needs a line that names its columns, separated by commas, semicolons or tabs")
}

var pastHeaderDepth = fmt.Sprintf("it is past the limit of %d rows before the header: delete the rows above it", headerDepth)

// lateHeader looks past the limit for a row with more of the problem's names than the best so far, to
// name the true cause of a refusal. It returns the row's line, or 0.
func (t *Table) lateHeader(best *header, unread []splitter, known map[string]bool) int {
	if len(known) == 0 || best != nil && best.known >= 2 {
		return 0
	}
	for _, s := range unread {
		rows, _ := t.weigh(&s, known, 20*headerDepth)
		if at := slices.IndexFunc(rows, func(h header) bool { return h.known >= 2 }); at >= 0 {
			return rows[at].row.Line
		}
	}
	return 0
}

// weigh takes so many rows. It passes over a line that cannot be split, and returns its fault.
func (t *Table) weigh(s *splitter, known map[string]bool, count int) (rows []header, fault error) {
	for range count {
		row, err := s.next(0)
		if err != nil {
			fault = cmp.Or(fault, t.errorf(row.Line, "%w", err))
			s.skipLine()
			continue
		}
		if row.Cells == nil {
			break
		}
		h := header{row: row, body: *s}
		for _, cell := range row.Cells {
			if isQuantity(cell) {
				h.numbers++
			} else if !isDashes(cell) {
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
// the last before the numbers begin, since a title comes first, but not a row of units or of choices.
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
			underBest := best != nil && h.known <= best.known && best.regular == 1 && 2*best.words > h.words && isSubheader(h.row.Cells)
			asLikely := order == 0 && h.known == 0 && h.numbers == 0 && numbersAbove == 0 && !recurs(&h.row, rows[i+1:])
			if !underBest && (order > 0 || asLikely) {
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

// recurs reports whether some text of a row comes again lower in its column, as a choice does and a
// name does not. A header that is repeated whole does not count.
func recurs(row *Row, below []header) bool {
	for _, h := range below {
		if slices.Equal(h.row.Cells, row.Cells) {
			continue
		}
		for column := range row.Cells {
			if cell := row.cell(column); !isMissing(cell) && cell == h.row.cell(column) {
				return true
			}
		}
	}
	return false
}
