// Package yamldoc parses a user's YAML or JSON into a tree, reads its values, and collects the faults in
// them, each with its line. It knows nothing of what the keys mean.
package yamldoc

import (
	"fmt"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/textfile"
)

// Doc is a file that is being read. A method that finds a fault records it and goes on, so that the user
// learns of all at once.
type Doc struct {
	// Name stands for the file in messages.
	Name    string
	Notices []string

	faults []fault
	// packed holds the cells of a dump's columns, whose nodes are then empty.
	packed map[*yaml.Node][]cell
}

// Parse returns a file's tree, without aliases, and the Doc with which to read it.
func Parse(name string, data []byte) (*Doc, *yaml.Node, error) {
	text, notice, err := textfile.Decode(data)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	d := &Doc{Name: name}
	if notice != "" {
		d.Notice("%s: %s", name, notice)
	}
	root := d.tree(text)
	if root == nil {
		return nil, nil, d.Err()
	}
	return d, root, nil
}
