package table

import (
	"regexp"
	"strings"
)

var negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?(e[-+]\d+)?$`)

// Guard puts an apostrophe before text that a spreadsheet would run as a formula. Text that starts
// with one gets another, so that reading can undo it.
func Guard(text string) string {
	if looksActive(text) && !negativeNumber.MatchString(text) {
		return "'" + text
	}
	return text
}

// plain undoes Guard, unless the table was never a spreadsheet's.
func (t *Table) plain(text string) string {
	if t.Exact {
		return text
	}
	return Unguard(text)
}

// Unguard undoes Guard.
func Unguard(text string) string {
	if rest, ok := strings.CutPrefix(text, "'"); ok && looksActive(rest) {
		return rest
	}
	return text
}

func looksActive(text string) bool {
	return strings.IndexAny(text, "\t\r") == 0 || strings.IndexAny(strings.TrimSpace(text), "=@+-'") == 0
}
