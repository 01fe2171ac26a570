package yamldoc

import (
	"strings"

	"go.yaml.in/yaml/v4"
)

// Limits on a problem file, well above real use.
const (
	maxValues = 5_000_000
	// maxAliased bounds what aliases add. A long text counts once for each aliasedBytes.
	maxAliased, aliasedBytes = 1_000_000, 64
	maxCells                 = 10_000_000
	maxDepth                 = 64
)

// withinSize estimates the number of values from the marks between them, since the parser would
// spend its time and memory before it could count.
func (d *Doc) withinSize(text string) bool {
	count := func(mark string) int { return strings.Count(text, mark) }
	if max(count("\n"), count(","), count("- "), count("? "), count("[")+count("{")) > maxValues {
		d.Fail(&yaml.Node{}, "the file holds more than the limit of %d lines or values: move its data to a CSV file, for --data", maxValues)
		return false
	}
	return true
}

// resolve replaces aliases by their targets, and reports whether the tree is within the limits.
func (d *Doc) resolve(n *yaml.Node, depth int, aliased bool, room *int) bool {
	if aliased {
		*room -= 1 + len(n.Value)/aliasedBytes
	}
	if *room < 0 {
		d.Fail(n, "the file's aliases stand for more than the limit of %d values: use fewer", maxAliased)
		return false
	}
	if depth > maxDepth {
		d.tooDeep(n)
		return false
	}
	for i, child := range n.Content {
		if child.Kind == yaml.AliasNode {
			n.Content[i] = child.Alias
		}
		if !d.resolve(n.Content[i], depth+1, aliased || child.Kind == yaml.AliasNode, room) {
			return false
		}
	}
	return true
}

func (d *Doc) tooDeep(at *yaml.Node) {
	d.Fail(at, "the file nests deeper than the limit of %d levels: look for unclosed brackets, or an alias that contains itself", maxDepth)
}
