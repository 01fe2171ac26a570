package yamldoc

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

// NotFinite is true of the ways to write NaN and infinity.
func NotFinite(text string) bool { return notFinite.MatchString(text) }

// IsNull is true of nil, and of the ways to write null.
func IsNull(n *yaml.Node) bool {
	return n == nil || isPlain(n) && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, n.Value)
}

// Entry is one key of a map with its value.
type Entry struct {
	Name       string
	Key, Value *yaml.Node
}

// Entries lists a map in file order, with YAML's << merged in. An empty section is an empty map.
func (d *Doc) Entries(n *yaml.Node, what string) []Entry {
	if IsNull(n) || n.Kind == yaml.SequenceNode && len(n.Content) == 0 {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		d.Fail(n, "%s is %s: write it as `name: value` pairs, with a space after each colon", what, Describe(n))
		return nil
	}
	var own, merged []Entry
	lines := map[string]int{}
	for pair := range slices.Chunk(n.Content, 2) {
		key, value := pair[0], pair[1]
		name := strings.TrimSpace(key.Value)
		switch line, repeated := lines[name]; {
		case key.Kind != yaml.ScalarNode:
			d.Fail(key, "a key in %s is %s: use a name", what, Describe(key))
		case isPlain(key) && name == "<<":
			for _, source := range Items(value) {
				merged = append(merged, d.Entries(source, "the value of <<")...)
			}
		case repeated:
			d.Fail(key, "%q is in %s twice, first on line %d: keep one", name, what, line)
		default:
			lines[name] = key.Line
			own = append(own, Entry{Name: name, Key: key, Value: value})
		}
	}
	for _, e := range merged {
		if _, overridden := lines[e.Name]; !overridden {
			lines[e.Name] = e.Key.Line
			own = append(own, e)
		}
	}
	return own
}

// Items lists a sequence, and takes anything else as a list of one.
func Items(n *yaml.Node) []*yaml.Node {
	switch {
	case IsNull(n):
		return nil
	case n.Kind == yaml.SequenceNode:
		return n.Content
	}
	return []*yaml.Node{n}
}

// Fields reads a map whose keys are fixed. A key with an empty value counts as not given.
func (d *Doc) Fields(n *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for _, e := range d.Entries(n, what) {
		switch {
		case slices.Contains(known, e.Name):
			if !IsNull(e.Value) {
				fields[e.Name] = e.Value
			}
		case decimal.MatchString(e.Name) && IsNull(e.Value):
			d.Fail(e.Key, "stray number %s in %s: write decimals with a point, not a comma", e.Name, what)
		case strings.Contains(e.Name, ":"):
			d.Fail(e.Key, "unknown key %q in %s: put a space after the colon", e.Name, what)
		default:
			d.Fail(e.Key, "unknown key %s in %s: %s", Describe(e.Key), what, d.Suggest(e.Name, known))
		}
	}
	return fields
}

// Text reads a scalar as it was typed.
func (d *Doc) Text(n *yaml.Node, what string) (string, bool) {
	if n.Kind != yaml.ScalarNode {
		d.Fail(n, "%s is %s: write text, in quotes if it has brackets or a colon", what, Describe(n))
		return "", false
	}
	return n.Value, true
}

// ParseNumber reads a decimal number. One too large for a float64 comes back infinite.
func ParseNumber(text string) (float64, bool) {
	text = strings.ReplaceAll(strings.TrimSpace(text), "\u2212", "-")
	if !decimal.MatchString(text) {
		return 0, false
	}
	x, _ := strconv.ParseFloat(strings.ReplaceAll(text, "_", ""), 64)
	return x, true
}

// Number reads a finite number, in quotes or not.
func (d *Doc) Number(n *yaml.Node, what string) (float64, bool) {
	x, ok := ParseNumber(n.Value)
	switch {
	case ok && engine.Finite(x):
		return x, true
	case ok || NotFinite(n.Value):
		d.Fail(n, "%s is %s: use a finite number", what, Describe(n))
	case decimalComma.MatchString(n.Value):
		d.Fail(n, "%s is %s: write the number without commas, with a point for decimals", what, Describe(n))
	default:
		d.Fail(n, "%s is %s: use a number, such as 0.5 or 1e-3", what, Describe(n))
	}
	return 0, false
}

// Positive reads an optional number above zero; it is 0 if absent or wrong.
func (d *Doc) Positive(n *yaml.Node, what string) float64 {
	if n == nil {
		return 0
	}
	x, ok := d.Number(n, what)
	if ok && x <= 0 {
		d.Fail(n, "%s is %s: use a number above 0, or leave it out", what, n.Value)
	}
	return max(x, 0)
}

// Count reads an optional whole number above zero; it is 0 if absent or wrong.
func (d *Doc) Count(n *yaml.Node, what string) int {
	x := d.Positive(n, what)
	if x != math.Trunc(x) || x > math.MaxInt32 {
		d.Fail(n, "%s is %s: use a whole number from 1 to %d", what, n.Value, math.MaxInt32)
		return 0
	}
	return int(x)
}

// Flag reads an optional truth value.
func (d *Doc) Flag(n *yaml.Node, what string, fallback bool) bool {
	if n == nil {
		return fallback
	}
	switch strings.ToLower(strings.TrimSpace(n.Value)) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
		return false
	}
	d.Fail(n, "%s is %s: use true or false", what, Describe(n))
	return fallback
}

// Scalar reads a string, a boolean, an int64 or a finite float64. Digits with a leading zero, such
// as a serial number, stay text.
func (d *Doc) Scalar(n *yaml.Node, what string) (any, bool) {
	if n.Kind != yaml.ScalarNode || IsNull(n) {
		d.Fail(n, "%s is %s: use a number, text, true or false", what, Describe(n))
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
	if _, ok := ParseNumber(n.Value); ok || NotFinite(n.Value) {
		return d.Number(n, what)
	}
	return n.Value, true
}

// Keyword is a word in any case, with - or a space for _.
func Keyword(n *yaml.Node) string {
	return underscores.Replace(strings.ToLower(strings.TrimSpace(n.Value)))
}

var underscores = strings.NewReplacer("-", "_", " ", "_")

// Names lists the entries' names.
func Names(entries []Entry) []string {
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name
	}
	return names
}
