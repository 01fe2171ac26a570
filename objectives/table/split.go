package table

import (
	"errors"
	"strings"
)

// splitter cuts text into rows. Unlike encoding/csv it takes spaces around quotes and a quote
// within a word, yet never lets a stray quote swallow the rows after it.
type splitter struct {
	rest      string
	separator byte
	// line is the number of lines before rest.
	line int
}

var errOpenQuote = errors.New("a cell opens with a quote that does not close it: remove the quote, or close it")

// next returns the next row that is not blank, or one without cells at the end.
func (s *splitter) next(width int) (Row, error) {
	for s.rest != "" {
		s.line++
		row, blank := Row{Line: s.line, Cells: make([]string, 0, width)}, true
		for more := true; more; {
			cell, err := s.cell()
			if err != nil {
				return Row{Line: s.line}, err
			}
			if len(row.Cells) == maxColumns {
				return Row{Line: row.Line}, errTooWide
			}
			row.Cells, blank = append(row.Cells, cell), blank && strings.TrimSpace(cell) == ""
			more = s.rest != "" && s.rest[0] == s.separator
			s.rest = s.rest[min(1, len(s.rest)):]
		}
		if !blank {
			return row, nil
		}
		width = 0 // so that many blank lines cost no more than their length
	}
	return Row{}, nil
}

// cell takes the text up to the next separator or line end.
func (s *splitter) cell() (string, error) {
	end := 0
	for end < len(s.rest) && s.rest[end] != s.separator && s.rest[end] != '\n' {
		end++
	}
	if quoted, ok := strings.CutPrefix(strings.TrimLeft(s.rest[:end], " \t"), `"`); ok {
		inside := s.rest[end-len(quoted):]
		closing := closingQuote(inside)
		if closing < 0 {
			return "", errOpenQuote
		}
		text, after := inside[:closing], inside[closing+1:]
		for after != "" && after[0] != s.separator && (after[0] == ' ' || after[0] == '\t') {
			after = after[1:]
		}
		if after == "" || after[0] == s.separator || after[0] == '\n' {
			s.rest, s.line = after, s.line+strings.Count(text, "\n")
			return strings.ReplaceAll(text, `""`, `"`), nil
		}
		if closing >= len(quoted) {
			return "", errOpenQuote
		}
	}
	cell := s.rest[:end]
	s.rest = s.rest[end:]
	return cell, nil
}

// closingQuote finds the first quote that is not doubled, or returns -1.
func closingQuote(text string) int {
	for at := 0; ; at += 2 {
		i := strings.IndexByte(text[at:], '"')
		if i < 0 {
			return -1
		}
		if at += i; !strings.HasPrefix(text[at:], `""`) {
			return at
		}
	}
}

// skipLine goes on after the line in which an error was met.
func (s *splitter) skipLine() { _, s.rest, _ = strings.Cut(s.rest, "\n") }
