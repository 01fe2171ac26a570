package formula

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/builtin"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"
)

const (
	// maxLength has room for the squares of a hundred channels with long names.
	maxLength = 4000
	// maxDepth is far more brackets within brackets than anyone can read.
	maxDepth = 32
	// maxTerms bounds the cost of an evaluation, which a search repeats many thousand times a step.
	maxTerms = 1000
)

const backticksHint = "a name that is not made of letters, digits and _ goes in backticks, as in `BPM:1:X`"

// Parse reads a formula. Labels holds the labels of each name that has some. Such a name can only be
// compared with them, and its value in Eval is the index of its label.
func Parse(text string, labels map[string][]string) (*Formula, error) {
	if err := screen(text); err != nil {
		return nil, err
	}
	config := conf.CreateNew()
	// expr has a grammar of its own for these, unless they are declared.
	config.Functions["sum"] = &builtin.Function{}
	tree, err := parser.ParseWithConfig(text, config)
	if err != nil {
		return nil, syntaxError(text, err)
	}
	c := compiler{source: []rune(text), labels: labels}
	root := c.compile(tree.Node)
	if c.err != nil {
		return nil, c.err
	}
	return &Formula{text: text, names: c.names, root: root}, nil
}

// Quote writes a name as a formula must have it.
func Quote(name string) string {
	f, err := Parse(name, nil)
	if err == nil && f.root.op == opName && f.names[0] == name {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

// screen refuses what must not reach the parser.
func screen(text string) error {
	length := utf8.RuneCountInString(text)
	switch {
	case strings.TrimSpace(text) == "":
		return errors.New("the formula is empty")
	case length > maxLength:
		return fmt.Errorf("the formula is too long: it has %d characters, and may have %d", length, maxLength)
	}
	var quote, previous rune
	depth := 0
	for _, r := range text {
		switch {
		case quote != 0:
			if r == quote && (previous != '\\' || quote == '`') {
				quote = 0
			}
		case r == '`' || r == '\'' || r == '"':
			quote = r
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case previous == '/' && (r == '/' || r == '*'):
			// expr would drop the rest as a comment, where Python divides.
			return fmt.Errorf("a formula has no %c%c: to divide and round down, write floor(a / b)", previous, r)
		}
		if depth > maxDepth {
			return fmt.Errorf("the formula is too deep: it may have %d brackets within each other", maxDepth)
		}
		previous = r
	}
	if quote != 0 {
		return fmt.Errorf("the formula opens a %c and does not close it", quote)
	}
	return nil
}

func syntaxError(text string, err error) error {
	var located *file.Error
	if !errors.As(err, &located) {
		return err
	}
	source := []rune(text)
	if strings.Contains(located.Message, "EOF") || located.From >= len(source) {
		return errors.New("the formula ends too soon: a bracket or a value is missing")
	}
	const shown = 12
	rest := string(source[located.From:min(located.From+shown, len(source))])
	hint := backticksHint
	switch rest[0] {
	case '=':
		hint = "to compare, write ==, <= or >="
	case ')', ']', '*', '/', ',':
		hint = "a bracket or a value is missing before it"
	}
	return fmt.Errorf("the formula cannot be read from %q on (character %d): %s", rest, located.From+1, hint)
}
