package yamldoc

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"
)

// maxFaults bounds the report on a file that is no problem file at all.
const maxFaults = 100

type fault struct {
	line, column int
	message      string
}

// Fail records a fault. Its message gives the cause, a colon, and the fix.
func (d *Doc) Fail(at *yaml.Node, format string, args ...any) {
	line := cmp.Or(at.Line, 1)
	d.faults = append(d.faults, fault{line, max(at.Column, 1), printable(fmt.Sprintf(format, args...))})
}

// Faults counts the faults so far.
func (d *Doc) Faults() int { return len(d.faults) }

// Flooded reports that further faults would not be listed, so that a costly message can be spared.
func (d *Doc) Flooded() bool { return len(d.faults) > maxFaults }

// Notice records what is worth telling the user, but is no fault.
func (d *Doc) Notice(format string, args ...any) {
	d.Notices = append(d.Notices, printable(fmt.Sprintf(format, args...)))
}

// Err lists the faults in the order of the file. It is nil if there is none.
func (d *Doc) Err() error {
	if d.faults == nil {
		return nil
	}
	slices.SortStableFunc(d.faults, func(a, b fault) int { return cmp.Or(a.line-b.line, a.column-b.column) })
	faults := slices.Compact(d.faults)
	var lines []string
	for _, f := range faults[:min(len(faults), maxFaults)] {
		place := d.Name
		if f.line != CommandLine.Line {
			place = fmt.Sprintf("%s:%d:%d", d.Name, f.line, f.column)
		}
		lines = append(lines, place+": "+f.message)
	}
	if len(faults) > maxFaults {
		lines = append(lines, fmt.Sprintf("%s: and %d more errors", d.Name, len(faults)-maxFaults))
	}
	return errors.New(strings.Join(lines, "\n"))
}

// printable keeps a file's control characters away from the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// Describe names what was found where something else was needed.
func Describe(n *yaml.Node) string {
	switch {
	case n.Kind == yaml.MappingNode:
		return "a map"
	case n.Kind == yaml.SequenceNode:
		return fmt.Sprintf("a list of %d", len(n.Content))
	case IsNull(n):
		return "empty"
	case len(n.Value) > 60:
		return fmt.Sprintf("%.60q...", n.Value)
	}
	return strconv.Quote(n.Value)
}

// Enumerate joins names, and counts those that would not fit a line or two.
func Enumerate(names []string) string {
	const shown = 12
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}

// Suggest is the fix for an unknown word: the nearest known ones, and the choice if none is near.
func (d *Doc) Suggest(word string, known []string) string {
	if len(known) == 0 || d.Flooded() || len(word) > 200 {
		return "leave it out"
	}
	known = slices.Sorted(slices.Values(known))
	var nearest []string
	least := math.MaxInt
	for _, candidate := range known {
		if edits := Distance(word, candidate); edits < least {
			nearest, least = []string{strconv.Quote(candidate)}, edits
		} else if edits == least && len(nearest) < 3 {
			nearest = append(nearest, strconv.Quote(candidate))
		}
	}
	if least <= max(len(word)/3, 1) {
		return fmt.Sprintf("did you mean %s?", strings.Join(nearest, " or "))
	}
	return fmt.Sprintf("the nearest is %s; use one of %s", nearest[0], Enumerate(known))
}

// Distance counts the edits between two words, with a swap of neighbours as one, ignoring case.
func Distance(first, second string) int {
	a, b := []rune(strings.ToLower(first)), []rune(strings.ToLower(second))
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, above, row = above, row, older
		row[0] = i + 1
		for j := range b {
			row[j+1] = 1 + min(above[j], above[j+1], row[j])
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
