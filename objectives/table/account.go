package table

import (
	"fmt"
	"strconv"
	"strings"
)

// account groups rows by what is to be said of them, in the order of first mention.
type account struct {
	reasons []string
	lines   map[string][]int
}

// mostReasons keeps a table of nonsense from flooding the log.
const mostReasons = 12

func (a *account) add(reason string, line int) {
	if a.lines == nil {
		a.lines = map[string][]int{}
	}
	if a.lines[reason] == nil && len(a.reasons) >= mostReasons {
		reason = "other reasons"
	}
	if a.lines[reason] == nil {
		a.reasons = append(a.reasons, reason)
	}
	a.lines[reason] = append(a.lines[reason], line)
}

// tell writes one notice for each reason.
func (a *account) tell(t *Table, verdict string) (notices []string) {
	word := "line"
	if t.Numbered {
		word = "measurement"
	}
	for _, reason := range a.reasons {
		lines, plural := a.lines[reason], ""
		if len(lines) > 1 {
			plural = "s"
		}
		notices = append(notices, fmt.Sprintf("%s: %s %s (%s%s %s): %s", t.Path, count(len(lines), "row"), verdict, word, plural, spans(lines), reason))
	}
	return notices
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// spans writes 2, 3, 4, 9 as "2-4, 9".
func spans(lines []int) string {
	var parts []string
	for i := 0; i < len(lines); i++ {
		first := lines[i]
		for i+1 < len(lines) && lines[i+1] == lines[i]+1 {
			i++
		}
		part := strconv.Itoa(first)
		if lines[i] > first {
			part += "-" + strconv.Itoa(lines[i])
		}
		parts = append(parts, part)
	}
	return list(parts)
}

// list names the first few items.
func list(items []string) string {
	const most = 12
	shown := make([]string, min(len(items), most))
	for i := range shown {
		shown[i] = clip(items[i], 60)
	}
	if len(items) > most {
		shown = append(shown, "...")
	}
	return strings.Join(shown, ", ")
}
