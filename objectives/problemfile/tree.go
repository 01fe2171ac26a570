package problemfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Foreign files and the command line are rewritten as Vernier's own tree, so that one reader
// validates them all. A new node takes its position from the one that it stands for.

// commandLine is the position of what is in no file.
var commandLine = &yaml.Node{Line: -1}

func newWord(at *yaml.Node, text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: at.Line, Column: at.Column}
}

func newList(at *yaml.Node, items ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.SequenceNode, Content: items, Line: at.Line, Column: at.Column}
}

func newMap(at *yaml.Node, pairs ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: pairs, Line: at.Line, Column: at.Column}
}

// put adds a key to a map, unless its value is nil.
func put(n *yaml.Node, key string, value *yaml.Node) {
	if value != nil {
		n.Content = append(n.Content, newWord(value, key), value)
	}
}

// peek finds a key, in any case, without reporting faults. It is nil if absent or null.
func peek(n *yaml.Node, key string) *yaml.Node {
	if n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	for pair := range slices.Chunk(n.Content, 2) {
		if strings.EqualFold(strings.TrimSpace(pair[0].Value), key) && !isNull(pair[1]) {
			return pair[1]
		}
	}
	return nil
}

// isEmpty is true of null, empty text, an empty list and an empty map.
func isEmpty(n *yaml.Node) bool { return isNull(n) || n.Value == "" && len(n.Content) == 0 }
