package exchange

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/vernier/vernier/engine"
)

// Xopt reads YAML 1.1, to which 1e-19 is text and `no` a boolean, and Vernier reads 1.2. What is
// written here means the same to both, and is streamed: a dump may hold millions of values.

// object is a map in order. Its values are objects, lists of any, and JSON's scalars.
type object []member

type member struct {
	key   string
	value any
}

// get returns a member's value, or nil.
func (o object) get(key string) any {
	if i := slices.IndexFunc(o, func(m member) bool { return m.key == key }); i >= 0 {
		return o[i].value
	}
	return nil
}

// take removes a member and returns its value, or nil.
func (o *object) take(key string) (value any) {
	if i := slices.IndexFunc(*o, func(m member) bool { return m.key == key }); i >= 0 {
		value = (*o)[i].value
		*o = slices.Delete(*o, i, i+1)
	}
	return value
}

// section is take for an object, which is empty if it is missing.
func (o *object) section(key string) object {
	inner, _ := o.take(key).(object)
	return inner
}

// decode takes valid JSON.
func decode(data []byte) any {
	in := json.NewDecoder(bytes.NewReader(data))
	in.UseNumber()
	return decodeNext(in)
}

func decodeNext(in *json.Decoder) any {
	token, _ := in.Token()
	switch token {
	case json.Delim('{'):
		defer in.Token()
		var members object
		for in.More() {
			members = append(members, member{fmt.Sprint(decodeNext(in)), decodeNext(in)})
		}
		return members
	case json.Delim('['):
		defer in.Token()
		var items []any
		for in.More() {
			items = append(items, decodeNext(in))
		}
		return items
	}
	return token
}

// writeBlock gives each member a line, down to a depth.
func writeBlock(w io.Writer, o object, indent string, depth int) {
	for _, m := range o {
		if inner, _ := m.value.(object); len(inner) > 0 && depth > 1 {
			fmt.Fprintf(w, "%s%s:\n", indent, flow(m.key))
			writeBlock(w, inner, indent+"  ", depth-1)
		} else {
			fmt.Fprintf(w, "%s%s: %s\n", indent, flow(m.key), flow(m.value))
		}
	}
}

var (
	plainWord    = regexp.MustCompile(`^[A-Za-z][\w-]*$`)
	reservedWord = regexp.MustCompile(`(?i)^(y|n|yes|no|on|off|true|false|null|nan|inf|infinity)$`)
)

// flow writes a value on one line.
func flow(value any) string {
	var parts []string
	switch v := value.(type) {
	case nil:
		return "null"
	case string:
		if plainWord.MatchString(v) && !reservedWord.MatchString(v) {
			return v
		}
		return strconv.Quote(v)
	case float64:
		return withPoint(engine.Text(v))
	case json.Number:
		if strings.ContainsAny(v.String(), "eE") {
			x, _ := v.Float64()
			return flow(x)
		}
	case []any:
		for _, item := range v {
			parts = append(parts, flow(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case object:
		for _, m := range v {
			parts = append(parts, flow(m.key)+": "+flow(m.value))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	return fmt.Sprint(value)
}

func withPoint(number string) string {
	switch {
	case strings.Contains(number, "."):
		return number
	case strings.Contains(number, "e"):
		return strings.Replace(number, "e", ".0e", 1)
	}
	return number + ".0"
}
