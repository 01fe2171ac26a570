package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"text/tabwriter"
	"unicode"
)

var colourCode = regexp.MustCompile("\x1b\\[[0-9;:]*m")

// harmless replaces whatever a terminal would obey rather than show, but for newlines and tabs.
func harmless(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\n' && r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return '?'
		}
		return r
	}, colourCode.ReplaceAllString(text, ""))
}

// oneLine is harmless for text that must not start a line or a column of its own.
func oneLine(text string) string {
	return strings.NewReplacer("\n", " ", "\t", " ").Replace(harmless(text))
}

// sayf writes a line to standard error.
func sayf(format string, args ...any) error {
	_, err := fmt.Fprintln(os.Stderr, harmless(fmt.Sprintf(format, args...)))
	return err
}

func sayNotices(notices []string) {
	for _, notice := range notices {
		sayf("note: %s", notice)
	}
}

// page collects text for standard output. Cells of neighbouring rows line up.
type page struct{ text strings.Builder }

func (p *page) row(cells ...string) {
	for i, cell := range cells {
		if i > 0 {
			p.text.WriteByte('\t')
		}
		p.text.WriteString(oneLine(cell))
	}
	p.text.WriteByte('\n')
}

func (p *page) linef(format string, args ...any) { p.row(fmt.Sprintf(format, args...)) }

var trailingSpace = regexp.MustCompile(` +\n`)

func (p *page) print() error {
	var aligned strings.Builder
	columns := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	columns.Write([]byte(p.text.String()))
	columns.Flush()
	_, err := os.Stdout.WriteString(trailingSpace.ReplaceAllString(aligned.String(), "\n"))
	return failed(err)
}

func printJSON(value any) error { return failed(json.NewEncoder(os.Stdout).Encode(value)) }

var plainWord = regexp.MustCompile(`^[\pL\pN_./:=+,@%-]+$`)

// quote writes a path so that it can be pasted into a shell as an argument.
func quote(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	switch {
	case plainWord.MatchString(path):
		return path
	case runtime.GOOS == "windows":
		return `"` + path + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
