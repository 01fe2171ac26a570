package problemfile

import (
	"bytes"
	"strings"
	"testing"
	"unicode"
)

// FuzzProblemFile checks that any text is refused in printable words, or gives a problem that a
// journal can store and read back.
func FuzzProblemFile(f *testing.F) {
	for _, text := range []string{string(Template()), oldXopt, typedXopt, badgerRoutine, xoptDump,
		`{"variables": {"a": {"values": [true, "x", 2]}}, "objectives": {"y": "max"}, "noise": {"y": 1}, "evaluator": {"command": ["m", "{a}"], "repeats": 3}}`,
		"variables: {a: &k {domain: [1, 9], log: true, relative: {delta: 1}}, b: {<<: *k, step: 2}}\nobjectives: {y: min}\n" +
			"evaluator: {channels: {set: [s, '{name}', '{value}'], get: [g, '{name}'], tolerance: 2%}}",
	} {
		f.Add(text, "")
		f.Add(text, "2")
	}
	f.Fuzz(func(t *testing.T, text, start string) {
		var options Options
		if start != "" {
			options.Start = map[string]string{"a": start}
		}
		def, err := readWith(text, options)
		if err != nil {
			if message := err.Error(); message == "" || strings.ContainsFunc(message, func(c rune) bool { return c != '\n' && unicode.IsControl(c) }) {
				t.Fatalf("refused with %q", message)
			}
			return
		}
		stored, err := Marshal(def)
		if err != nil {
			t.Fatal(err)
		}
		again, err := Parse("p", stored, "")
		if err != nil {
			t.Fatalf("%s\n%v", stored, err)
		}
		if twice, _ := Marshal(again); !bytes.Equal(stored, twice) {
			t.Fatalf("stored %s\nthen   %s", stored, twice)
		}
	})
}
