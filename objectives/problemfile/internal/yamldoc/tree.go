package yamldoc

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// Foreign files and the command line are rewritten as Vernier's own tree, so that one reader
// validates them all. A new node takes its position from the one that it stands for.

// CommandLine is the position of what is in no file.
var CommandLine = &yaml.Node{Line: -1}

// NewWord is a plain scalar.
func NewWord(at *yaml.Node, text string) *yaml.Node {
	return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: at.Line, Column: at.Column}
}

// NewList is a sequence.
func NewList(at *yaml.Node, items ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.SequenceNode, Content: items, Line: at.Line, Column: at.Column}
}

// NewMap is a map, of keys and values in turn.
func NewMap(at *yaml.Node, pairs ...*yaml.Node) *yaml.Node {
	return &yaml.Node{Kind: yaml.MappingNode, Content: pairs, Line: at.Line, Column: at.Column}
}

// Put adds a key to a map, unless its value is nil.
func Put(n *yaml.Node, key string, value *yaml.Node) {
	if value != nil {
		n.Content = append(n.Content, NewWord(value, key), value)
	}
}

// Peek finds a key, in any case, without reporting faults. It is nil if absent or null.
func Peek(n *yaml.Node, key string) *yaml.Node {
	if n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	for pair := range slices.Chunk(n.Content, 2) {
		if strings.EqualFold(strings.TrimSpace(pair[0].Value), key) && !IsNull(pair[1]) {
			return pair[1]
		}
	}
	return nil
}

// IsEmpty is true of null, empty text, an empty list and an empty map.
func IsEmpty(n *yaml.Node) bool { return IsNull(n) || n.Value == "" && len(n.Content) == 0 }

// Bare finds a key's value even if it is null.
func Bare(n *yaml.Node, key string) *yaml.Node {
	for pair := range slices.Chunk(n.Content, 2) {
		if len(pair) == 2 && pair[0].Value == key {
			return pair[1]
		}
	}
	return nil
}
