package yamldoc

import (
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// A dump's data would take ten times its size as a tree. So each column is parsed by itself, and packed
// into cells before the next.

// cell is a value of a column, with the key of its row.
type cell struct {
	row, text string
	line      int
}

// pack moves a column's values out of its node. Its lines count from offset.
func (d *Doc) pack(column Entry, offset int) {
	cells := d.cells(column)
	for i := range cells {
		cells[i].line += offset
	}
	if d.packed == nil {
		d.packed = map[*yaml.Node][]cell{}
	}
	d.packed[column.Value], column.Value.Content = cells, nil
	column.Key.Line += offset
	column.Value.Line += offset
}

var dataLine = regexp.MustCompile(`^data:[ \t]*(#.*)?\n$`)

// chunk is the text of one column, and the number of lines before it.
type chunk struct {
	text   string
	offset int
}

// cutData finds a section `data` in block style, by its indentation. It returns the line of the key, the
// columns, and the text with blank lines in their place.
func cutData(text string) (keyLine int, columns []chunk, rest string) {
	var number, at, begin, opened, indent int
	for line := range strings.Lines(text) {
		number++
		body := strings.TrimLeft(line, " ")
		depth := len(line) - len(body)
		switch {
		case keyLine == 0:
			if strings.HasPrefix(line, "data:") && dataLine.MatchString(line) {
				keyLine, begin = number, at+len(line)
			}
		case strings.TrimSpace(body) == "" || body[0] == '#':
		case depth == 0:
			return keyLine, columns, text[:begin] + strings.Repeat("\n", number-1-keyLine) + text[at:]
		case columns == nil || depth == indent && strings.IndexAny(body, "-:]}") != 0:
			columns, opened, indent = append(columns, chunk{offset: number - 1}), at, depth
		case depth < indent:
			return 0, nil, text
		}
		at += len(line)
		if columns != nil {
			columns[len(columns)-1].text = text[opened:at]
		}
	}
	return keyLine, columns, text[:begin]
}

// treeByColumns parses a dump with its data packed. It returns nil if there is none, or if any part does
// not parse by itself; the whole text then says what it means, or what is wrong.
func (d *Doc) treeByColumns(text string, room *int) *yaml.Node {
	keyLine, columns, rest := cutData(text)
	if columns == nil {
		return nil
	}
	trial := &Doc{Name: d.Name}
	root := trial.yamlTree(rest)
	if root == nil || root.Kind != yaml.MappingNode {
		return nil
	}
	at := slices.IndexFunc(root.Content, func(n *yaml.Node) bool { return n.Line == keyLine && n.Value == "data" })
	if at < 0 || at%2 == 1 || !IsNull(root.Content[at+1]) {
		return nil
	}
	section := NewMap(&yaml.Node{Line: keyLine + 1})
	for _, column := range columns {
		n := trial.yamlTree(column.text)
		if n == nil || n.Kind != yaml.MappingNode || !trial.resolve(n, 1, false, room) {
			return nil
		}
		for _, e := range trial.Entries(n, "data") {
			trial.pack(e, column.offset)
			section.Content = append(section.Content, e.Key, e.Value)
		}
		if len(trial.faults) > 0 {
			return nil
		}
	}
	root.Content[at+1], d.packed = section, trial.packed
	return root
}
