package problemfile

import (
	"encoding/json"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

func (r *reader) constants(n *yaml.Node) {
	for _, e := range r.Entries(n, "constants") {
		r.declare(e.Key, e.Name, aConstant)
		if r.def.Constants == nil {
			r.def.Constants = map[string]any{}
		}
		r.def.Constants[e.Name] = r.constant(e.Value, "constant "+e.Name)
	}
}

// constant reads a scalar, or {value: X}, in which X may also be a list, a map or null.
func (r *reader) constant(n *yaml.Node, what string) any {
	if n.Kind == yaml.MappingNode && len(n.Content) == 2 && n.Content[0].Value == "value" {
		if n = n.Content[1]; n.Kind != yaml.ScalarNode || yamldoc.IsNull(n) {
			text, _ := json.Marshal(r.structure(n, what)) // It holds only finite numbers.
			return objectives.JSON(text)
		}
	}
	value, _ := r.Scalar(n, what)
	return value
}

func (r *reader) structure(n *yaml.Node, what string) any {
	switch {
	case yamldoc.IsNull(n):
		return nil
	case n.Kind == yaml.SequenceNode:
		list := make([]any, len(n.Content))
		for i, item := range n.Content {
			list[i] = r.structure(item, what)
		}
		return list
	case n.Kind == yaml.MappingNode:
		object := ordered{}
		for _, e := range r.Entries(n, what) {
			object = append(object, member{e.Name, r.structure(e.Value, what)})
		}
		return object
	}
	value, _ := r.Scalar(n, what)
	return typed(value)
}

// links reads the names that are sent as copies of a variable or a constant.
func (r *reader) links(n *yaml.Node) {
	for _, e := range r.Entries(n, "linked_variables") {
		source, ok := r.Text(e.Value, "the source of "+e.Name)
		source = strings.TrimSpace(source)
		if role := r.roles[source]; ok && role != aVariable && role != aConstant && !r.Flooded() {
			r.Fail(e.Value, "%s is linked to %q, which is no variable or constant: %s", e.Name, source, r.Suggest(source, r.named(aVariable, aConstant)))
		}
		r.declare(e.Key, e.Name, aLink)
		if r.def.Linked == nil {
			r.def.Linked = map[string]string{}
		}
		r.def.Linked[e.Name] = source
	}
}

// checkLinks refuses links that nothing would send.
func (r *reader) checkLinks(n *yaml.Node) {
	if spec := r.def.Evaluator; r.def.Linked != nil && (spec.Channels != nil || spec.Manual) {
		r.Fail(n, "linked variables are sent only to a command or a stream: use one of those, or leave them out")
	}
}
