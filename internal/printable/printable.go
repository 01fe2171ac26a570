// Package printable keeps text from an evaluator or a file from being obeyed by a terminal. All that
// Vernier prints passes through it, but for the screen, whose cells have canvas.Clean.
package printable

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/runes"
	"golang.org/x/text/transform"
)

var colourCode = regexp.MustCompile("\x1b\\[[0-9;:]*m")

// replaceControl gives a question mark for a control character other than a newline or a tab.
func replaceControl(r rune) rune {
	if r != '\n' && r != '\t' && unicode.IsControl(r) {
		return '?'
	}
	return r
}

// Text prepares a message. It drops colour codes, and replaces control characters and the marks that reorder a line.
func Text(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Bidi_Control, r) {
			return '?'
		}
		return replaceControl(r)
	}, colourCode.ReplaceAllString(text, ""))
}

// Line is Text for what must not start a line or a column of its own.
func Line(text string) string {
	return strings.NewReplacer("\n", " ", "\t", " ").Replace(Text(text))
}

// Document passes on to w what write writes, such as CSV or YAML, with its control characters replaced.
func Document(w io.Writer, write func(io.Writer) error) error {
	filter := transform.NewWriter(w, runes.Map(replaceControl))
	return cmp.Or(write(filter), filter.Close())
}

// JSON is the writer for a json.Encoder. It escapes the control characters that JSON lets stand, so no value changes.
func JSON(w io.Writer) io.Writer { return jsonWriter{w} }

type jsonWriter struct{ io.Writer }

var unescaped = regexp.MustCompile(`[\x{7f}-\x{9f}\x{202a}-\x{202e}\x{2066}-\x{2069}]`)

// Write needs whole characters, as an encoder gives them.
func (w jsonWriter) Write(p []byte) (int, error) {
	escape := func(char []byte) []byte { return fmt.Appendf(nil, `\u%04x`, []rune(string(char))[0]) }
	if _, err := w.Writer.Write(unescaped.ReplaceAllFunc(p, escape)); err != nil {
		return 0, err
	}
	return len(p), nil
}
