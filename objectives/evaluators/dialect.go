package evaluators

import (
	"encoding/json"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const quoted = `"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`

var (
	// terminalCode matches colours, cursor moves, window titles and the choice of a character set.
	terminalCode = regexp.MustCompile(`\x1b(?:\[[0-9;:?]*[A-Za-z]|\][^\a\x1b]*(?:\a|\x1b\\)|[()][A-Z0-9])`)
	// token matches a string, a tuple or a call such as array([1, 2]), or a bare word.
	token = regexp.MustCompile(quoted + `|[\w.]*\((?:[^()]|\([^()]*\))*\)|[^\s,:\[\]{}"]+`)
	// numpyScalar is how NumPy 2 prints a value inside a dict.
	numpyScalar  = regexp.MustCompile(`^(?:np|numpy)\.(?:float|u?int|str_)\d*\((.*)\)$`)
	decimalComma = regexp.MustCompile(`^\s*[-+]?\d[\d.]*,\d+(?:[eE][-+]?\d+)?\s*$`)
	unescape     = strings.NewReplacer(`\\`, `\`, `\'`, `'`, `\n`, "\n", `\t`, "\t")
)

// tidy drops what surrounds a line's content: space, terminal codes and a byte-order mark.
func tidy(line string) string {
	if strings.Contains(line, "\x1b") {
		line = terminalCode.ReplaceAllString(line, "")
	}
	return strings.TrimSpace(strings.TrimPrefix(line, "\ufeff"))
}

// decodeObject reads one JSON object, or what programs print in its place: a Python dict, and words
// that JSON lacks, such as NaN, printf's inf and bc's .5. It returns nil for anything else.
func decodeObject(text string) map[string]any {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text)
	}
	if !json.Valid([]byte(text)) {
		text = token.ReplaceAllStringFunc(text, asJSON)
	}
	var fields map[string]any
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	if decoder.Decode(&fields) != nil || decoder.InputOffset() < int64(len(text)) {
		return nil
	}
	return fields
}

// asJSON turns a token into a JSON value, a string if nothing else fits.
func asJSON(word string) string {
	if match := numpyScalar.FindStringSubmatch(word); match != nil {
		word = match[1]
	}
	switch {
	case word == "None":
		return "null"
	case strings.HasPrefix(word, `"`) || json.Valid([]byte(word)):
		return word
	case len(word) > 1 && word[0] == '\'' && word[len(word)-1] == '\'':
		word = unescape.Replace(word[1 : len(word)-1])
	case strings.HasPrefix(word, "'"):
		return word
	}
	text, _ := json.Marshal(word)
	return string(text)
}
