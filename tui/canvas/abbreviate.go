package canvas

import (
	"regexp"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

// segment matches a part of a name, such as "IN20" in QUAD:IN20:361, with the separators before it.
var segment = regexp.MustCompile(`[:_./ -]*[^:_./ -]+`)

const separators = ":_./ -"

// Abbreviate fits a name into w cells. It drops first the parts that most of its fellows share, and
// never the last part that tells it from one of them. The fellows may include the name itself.
func Abbreviate(name string, w int, fellows []string) string {
	clean := Clean(name)
	if Width(clean) <= w {
		return clean
	}
	others := slices.DeleteFunc(slices.Clone(fellows), func(fellow string) bool { return fellow == name })
	parts, bare := segment.FindAllString(clean, -1), words(clean)
	shared, order := make([]int, len(parts)), make([]int, len(parts))
	for i, word := range bare {
		order[len(parts)-1-i] = i // among equals, the end of a name goes first
		for _, other := range others {
			if _, found := afterWord(other, word); found {
				shared[i]++
			}
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return shared[b] - shared[a] })
	kept := slices.Repeat([]bool{true}, len(parts))
	for _, i := range order {
		kept[i] = false
		if !slices.Contains(kept, true) || slices.ContainsFunc(others, func(other string) bool { return matches(bare, kept, other) }) {
			kept[i] = true
		} else if short := join(parts, kept); Width(short) <= w {
			return short
		}
	}
	return cutWord(join(parts, kept), clean, w, others)
}

func words(name string) []string {
	return strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(separators, r) })
}

// matches reports whether the kept words could all have come, in order, from another name.
func matches(words []string, kept []bool, other string) bool {
	for i, word := range words {
		if !kept[i] {
			continue
		}
		rest, found := afterWord(other, word)
		if !found {
			return false
		}
		other = rest
	}
	return true
}

// afterWord returns what follows a whole word in a name. It splits nothing, since a frame asks thousands of times.
func afterWord(name, word string) (rest string, found bool) {
	separates := func(i int) bool { return i < 0 || i >= len(name) || strings.IndexByte(separators, name[i]) >= 0 }
	for from := 0; ; from++ {
		at := strings.Index(name[from:], word)
		if at < 0 {
			return "", false
		}
		if from += at; separates(from-1) && separates(from+len(word)) {
			return name[from+len(word):], true
		}
	}
}

// join writes the kept parts, with one ellipsis for each gap.
func join(parts []string, kept []bool) string {
	var text strings.Builder
	for i, part := range parts {
		afterGap := i > 0 && !kept[i-1]
		switch {
		case kept[i] && afterGap:
			text.WriteString(strings.TrimLeft(part, separators))
		case kept[i]:
			text.WriteString(part)
		case !afterGap:
			text.WriteString("…")
		}
	}
	return text.String()
}

// cutWord is the last resort. It keeps the beginning, unless another name begins alike: then it keeps
// the place at which they first differ.
func cutWord(short, name string, w int, others []string) string {
	if bare := strings.Trim(short, "…"); Width(bare) <= w && bare != "" {
		return bare
	}
	runes, same := []rune(name), 0
	for _, other := range others {
		n, theirs := 0, []rune(Clean(other))
		for n < min(len(runes), len(theirs)) && runes[n] == theirs[n] {
			n++
		}
		same = max(same, n)
	}
	if same < w-1 {
		return ansi.Truncate(name, w, "…")
	}
	from := min(same, max(len(runes)-(w-1), 0))
	return ansi.Truncate("…"+string(runes[from:]), w, "…")
}
