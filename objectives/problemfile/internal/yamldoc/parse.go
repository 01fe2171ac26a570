package yamldoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"
)

// tree parses text into a tree without aliases, or returns nil after a fault.
func (d *Doc) tree(text string) *yaml.Node {
	if !d.withinSize(text) {
		return nil
	}
	var root *yaml.Node
	room := maxAliased
	if isJSON(text) {
		root = newJSONTree(text, d).node(nil)
	} else {
		root = d.treeByColumns(text, &room)
	}
	if root == nil {
		root, room = d.yamlTree(text), maxAliased
	}
	if root == nil {
		return nil
	}
	if !d.resolve(root, 0, false, &room) {
		return nil
	}
	return root
}

// isJSON spares the copy of a long text that cannot be.
func isJSON(text string) bool {
	return strings.IndexAny(strings.TrimSpace(text), `{["`) == 0 && json.Valid([]byte(text))
}

func (d *Doc) yamlTree(text string) *yaml.Node {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var root *yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			if root == nil {
				d.Fail(&document, "the file is empty: `vernier init` writes a problem file to start from")
			}
			return root
		case err != nil:
			d.syntax(text, err)
			return nil
		case len(document.Content) == 0 || IsNull(document.Content[0]):
		case root != nil:
			d.Fail(&document, "a second document starts here: keep one problem to a file")
			return nil
		default:
			root = document.Content[0]
		}
	}
}

var (
	noBreakSpace = regexp.MustCompile(`(?m)(^ *|:)\x{a0}`)
	slashComment = regexp.MustCompile(`(?m)(^|[ \t,{])/[/*] `)
)

func lineOf(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }

// syntax rewords the YAML parser's complaint, and adds the likeliest fix.
func (d *Doc) syntax(text string, err error) {
	cause, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		cause = &yaml.LoadError{Message: err.Error()}
	}
	at := &yaml.Node{Line: cause.Mark.Line, Column: cause.Mark.Column}
	if strings.Contains(cause.Message, "max depth") {
		d.tooDeep(at)
		return
	}
	if at.Line == 0 {
		at.Line = lineOf(text, min(max(cause.Mark.Index, 0), len(text)))
	}
	lines := strings.Split(text, "\n")
	line := lines[min(at.Line, len(lines))-1]
	fix := "check the indentation, and that a space follows each colon"
	switch message := cause.Message; {
	case strings.Contains(line[:len(line)-len(strings.TrimLeft(line, " \t"))], "\t"):
		fix = "indent with spaces, not tabs"
	case strings.HasPrefix(strings.TrimSpace(line), "```"):
		fix = "delete the lines of ``` around the text"
	case noBreakSpace.MatchString(text):
		fix = fmt.Sprintf("replace the no-break space on line %d by a plain one", lineOf(text, noBreakSpace.FindStringIndex(text)[0]))
	case slashComment.MatchString(text):
		fix = fmt.Sprintf("delete the comment on line %d, or start it with #", lineOf(text, slashComment.FindStringIndex(text)[0]))
	case strings.Contains(message, "escape"), strings.Contains(message, "hexadecimal"):
		fix = "put text with backslashes in single quotes"
	case strings.Contains(message, "anchor"):
		fix = "define the anchor first, or put text that starts with * in quotes"
	case strings.Contains(message, "control char"):
		fix = "delete the invisible character"
	case strings.Contains(cause.ContextMsg, "quoted"):
		fix = fmt.Sprintf("close the quote opened on line %d", cause.ContextMark.Line)
	case strings.Contains(cause.ContextMsg, "flow") && cause.ContextMark.Line > 0:
		fix = fmt.Sprintf("check the commas and the bracket opened on line %d, and put any argument with {braces} in quotes", cause.ContextMark.Line)
	}
	d.Fail(at, "not valid YAML or JSON (%s): %s", cause.Message, fix)
}

// jsonTree builds the same tree from valid JSON. The YAML parser would refuse some of that:
// surrogate pairs, long keys and unescaped DEL.
type jsonTree struct {
	text                 string
	tokens               *json.Decoder
	offset, line, column int
	doc                  *Doc
}

func newJSONTree(text string, d *Doc) *jsonTree {
	t := &jsonTree{text: text, tokens: json.NewDecoder(strings.NewReader(text)), line: 1, column: 1, doc: d}
	t.tokens.UseNumber()
	return t
}

// node reads the next value. Keys are those that lead to it, with nil for an item of a list.
func (t *jsonTree) node(keys []*yaml.Node) *yaml.Node {
	t.advance()
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: t.line, Column: t.column}
	token, _ := t.tokens.Token() // The text is known to be valid.
	switch token := token.(type) {
	case json.Delim:
		n.Kind = yaml.SequenceNode
		if token == '{' {
			n.Kind = yaml.MappingNode
		}
		for t.tokens.More() {
			var key *yaml.Node
			if token == '{' {
				key = t.node(nil)
				n.Content = append(n.Content, key)
			}
			n.Content = append(n.Content, t.node(append(keys, key)))
		}
		_, _ = t.tokens.Token()
		if len(keys) == 2 && keys[0] != nil && keys[0].Value == "data" && keys[1] != nil {
			t.doc.pack(Entry{Name: keys[1].Value, Key: keys[1], Value: n}, 0)
		}
	case string:
		n.Value, n.Style = token, yaml.DoubleQuotedStyle
	case nil:
		n.Value = "null"
	default:
		n.Value = fmt.Sprint(token)
	}
	return n
}

// advance moves the position to the start of the next token.
func (t *jsonTree) advance() {
	next := len(t.text) - len(strings.TrimLeft(t.text[t.tokens.InputOffset():], " \t\n,:"))
	for _, c := range t.text[t.offset:next] {
		if t.column++; c == '\n' {
			t.line, t.column = t.line+1, 1
		}
	}
	t.offset = next
}
