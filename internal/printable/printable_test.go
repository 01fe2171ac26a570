package printable

import (
	"encoding/json"
	"io"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"pgregory.net/rapid"
)

func TestNoControlCharacterPassesAndJSONKeepsItsValue(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"\x1b", "[", "31m", "]0;", "\a", "\r", "\x7f", "\u009b", "\xc2", "\x9b", "é", "\n", "\t"})
	rapid.Check(t, func(t *rapid.T) {
		parts := rapid.SliceOf(pieces).Draw(t, "parts")
		text := strings.Join(parts, "")
		var document, encoded strings.Builder
		Document(&document, func(w io.Writer) error {
			for _, part := range parts { // A character may be split between writes.
				io.WriteString(w, part)
			}
			return nil
		})
		valid, decoded := strings.ToValidUTF8(text, ""), ""
		json.NewEncoder(JSON(&encoded)).Encode(valid)
		if err := json.Unmarshal([]byte(encoded.String()), &decoded); err != nil || decoded != valid {
			t.Fatalf("%q became %q: %v", valid, decoded, err)
		}
		for _, out := range []string{Text(text), Line(text), document.String(), encoded.String()} {
			obeyed := strings.ContainsFunc(out, func(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' })
			if obeyed || !utf8.ValidString(out) || strings.Count(out, "é") != strings.Count(text, "é") {
				t.Fatalf("%q became %q", text, out)
			}
		}
	})
}
