package problemfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
)

// Scalars are read from their text rather than by YAML's rules, under which 010 is eight.
var (
	decimal      = regexp.MustCompile(`^[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	notFinite    = regexp.MustCompile(`(?i)^[-+]?\.?(nan|inf|infinity)$`)
	zeroPadded   = regexp.MustCompile(`^[-+]?0\d+$`)
	decimalComma = regexp.MustCompile(`^[-+]?\d[\d.]*,\d+`)
)

func isPlain(n *yaml.Node) bool {
	return n.Kind == yaml.ScalarNode && (n.Style == 0 || n.Style&yaml.TaggedStyle != 0 && n.Tag != "!!str")
}

func isNull(n *yaml.Node) bool {
	return n == nil || isPlain(n) && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, n.Value)
}

// entry is one key of a map with its value.
type entry struct {
	name       string
	key, value *yaml.Node
}

// entries lists a map in file order, with YAML's << merged in. An empty section is an empty map.
func (r *reader) entries(n *yaml.Node, what string) []entry {
	if isNull(n) || n.Kind == yaml.SequenceNode && len(n.Content) == 0 {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		r.fail(n, "%s is %s: write it as `name: value` pairs, with a space after each colon", what, describe(n))
		return nil
	}
	var own, merged []entry
	lines := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := pair[0], pair[1]
		name := strings.TrimSpace(key.Value)
		switch line, repeated := lines[name]; {
		case key.Kind != yaml.ScalarNode:
			r.fail(key, "a key in %s is %s: use a name", what, describe(key))
		case isPlain(key) && name == "<<":
			for _, source := range items(value) {
				merged = append(merged, r.entries(source, "the value of <<")...)
			}
		case repeated:
			r.fail(key, "%q is in %s twice, first on line %d: keep one", name, what, line)
		default:
			lines[name] = key.Line
			own = append(own, entry{name, key, value})
		}
	}
	for _, e := range merged {
		if _, overridden := lines[e.name]; !overridden {
			lines[e.name] = e.key.Line
			own = append(own, e)
		}
	}
	return own
}

// items lists a sequence, and takes anything else as a list of one.
func items(n *yaml.Node) []*yaml.Node {
	switch {
	case isNull(n):
		return nil
	case n.Kind == yaml.SequenceNode:
		return n.Content
	}
	return []*yaml.Node{n}
}

// fields reads a map whose keys are fixed. A key with an empty value counts as not given.
func (r *reader) fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for _, e := range r.entries(n, what) {
		switch {
		case slices.Contains(known, e.name):
			if !isNull(e.value) {
				fields[e.name] = e.value
			}
		case decimal.MatchString(e.name) && isNull(e.value):
			r.fail(e.key, "stray number %s in %s: write decimals with a point, not a comma", e.name, what)
		case strings.Contains(e.name, ":"):
			r.fail(e.key, "unknown key %q in %s: put a space after the colon", e.name, what)
		default:
			r.fail(e.key, "unknown key %s in %s: %s", describe(e.key), what, r.suggest(e.name, known))
		}
	}
	return fields
}

func (r *reader) text(n *yaml.Node, what string) (string, bool) {
	if n.Kind != yaml.ScalarNode {
		r.fail(n, "%s is %s: write text, in quotes if it has brackets or a colon", what, describe(n))
		return "", false
	}
	return n.Value, true
}

// parseNumber reads a decimal number. One too large for a float64 comes back infinite.
func parseNumber(text string) (float64, bool) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "\u2212", "-")
	if !decimal.MatchString(text) {
		return 0, false
	}
	x, _ := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return x, true
}

// number reads a finite number, in quotes or not.
func (r *reader) number(n *yaml.Node, what string) (float64, bool) {
	x, ok := parseNumber(n.Value)
	switch {
	case ok && engine.Finite(x):
		return x, true
	case ok || notFinite.MatchString(n.Value):
		r.fail(n, "%s is %s: use a finite number", what, describe(n))
	case decimalComma.MatchString(n.Value):
		r.fail(n, "%s is %s: write the number without commas, with a point for decimals", what, describe(n))
	default:
		r.fail(n, "%s is %s: use a number, such as 0.5 or 1e-3", what, describe(n))
	}
	return 0, false
}

// positive reads an optional number above zero; it is 0 if absent or wrong.
func (r *reader) positive(n *yaml.Node, what string) float64 {
	if n == nil {
		return 0
	}
	x, ok := r.number(n, what)
	if ok && x <= 0 {
		r.fail(n, "%s is %s: use a number above 0, or leave it out", what, n.Value)
	}
	return max(x, 0)
}

// count reads an optional whole number above zero; it is 0 if absent or wrong.
func (r *reader) count(n *yaml.Node, what string) int {
	x := r.positive(n, what)
	if x != math.Trunc(x) || x > math.MaxInt32 {
		r.fail(n, "%s is %s: use a whole number from 1 to %d", what, n.Value, math.MaxInt32)
		return 0
	}
	return int(x)
}

// flag reads an optional truth value.
func (r *reader) flag(n *yaml.Node, what string, fallback bool) bool {
	if n == nil {
		return fallback
	}
	switch strings.ToLower(strings.TrimSpace(n.Value)) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	}
	r.fail(n, "%s is %s: use true or false", what, describe(n))
	return fallback
}

// scalar reads a string, a boolean, an int64 or a finite float64. Digits with a leading zero, such
// as a serial number, stay text.
func (r *reader) scalar(n *yaml.Node, what string) (any, bool) {
	if n.Kind != yaml.ScalarNode || isNull(n) {
		r.fail(n, "%s is %s: use a number, text, true or false", what, describe(n))
		return nil, false
	}
	if !isPlain(n) || zeroPadded.MatchString(n.Value) {
		return n.Value, true
	}
	if word := strings.ToLower(n.Value); word == "true" || word == "false" {
		return word == "true", true
	}
	if whole, err := strconv.ParseInt(n.Value, 10, 64); err == nil {
		return whole, true
	}
	if _, ok := parseNumber(n.Value); ok || notFinite.MatchString(n.Value) {
		return r.number(n, what)
	}
	return n.Value, true
}

// commaHint adds to the fix for a list that is too long, as decimal commas make it.
func commaHint(n *yaml.Node, length int) string {
	if len(n.Content) > length {
		return ", with a point for decimals"
	}
	return ""
}
