package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strings"
	"text/tabwriter"

	"github.com/vernier/vernier/internal/printable"
)

// sayf writes a line to standard error.
func sayf(format string, args ...any) error {
	_, err := fmt.Fprintln(os.Stderr, printable.Text(fmt.Sprintf(format, args...)))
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
		p.text.WriteString(printable.Line(cell))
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

func printJSON(value any) error {
	return failed(json.NewEncoder(printable.JSON(os.Stdout)).Encode(value))
}

// printDocument prints what write writes, such as CSV or YAML.
func printDocument(write func(io.Writer) error) error {
	return failed(printable.Document(os.Stdout, write))
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:=+,@%-]+$`)

// quote writes a path so that it can be pasted into a shell as an argument.
func quote(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	return quoteWord(path)
}

func quoteWord(word string) string {
	switch {
	case plainWord.MatchString(word):
		return word
	case runtime.GOOS == "windows":
		return `"` + word + `"`
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
