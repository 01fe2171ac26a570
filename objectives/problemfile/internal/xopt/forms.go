package xopt

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// section rewrites each entry of a part of vocs.
func (t *translator) section(name string, rewrite func(yamldoc.Entry) *yaml.Node) *yaml.Node {
	n := t.take(t.vocs, name)
	if n == nil {
		return nil
	}
	own := yamldoc.NewMap(n)
	for _, e := range t.Entries(n, name) {
		own.Content = append(own.Content, e.Key, rewrite(e))
	}
	return own
}

// kind is the type of a typed form without its suffix: "lessthan" for LessThanConstraint.
func (t *translator) kind(n *yaml.Node, suffix string) string {
	word := t.take(n, "type")
	if word == nil {
		return ""
	}
	t.typed = true
	return strings.TrimSuffix(strings.ReplaceAll(yamldoc.Keyword(word), "_", ""), suffix)
}

// drop notes the keys of a typed form that were not read.
func (t *translator) drop(e yamldoc.Entry) {
	t.dropped = append(t.dropped, t.unused(e.Value, e.Name+".")...)
}

// variables rewrites the knobs, and sets the contextual variables apart: those are read, and never set.
func (t *translator) variables() *yaml.Node {
	n := t.take(t.vocs, "variables")
	if n == nil {
		return nil
	}
	own := yamldoc.NewMap(n)
	for _, e := range t.Entries(n, "variables") {
		if t.kind(e.Value, "variable") == "contextual" {
			t.contextual = append(t.contextual, e.Key)
			continue
		}
		t.settable = append(t.settable, e.Name)
		own.Content = append(own.Content, cmp.Or(yamldoc.Peek(t.knobs[e.Name], "name"), e.Key), t.variable(e))
	}
	return own
}

// context adds the contextual variables to Vernier's own list.
func (t *translator) context() *yaml.Node {
	own := t.own("context")
	if t.contextual == nil {
		return own
	}
	return yamldoc.NewList(t.contextual[0], slices.Concat(t.contextual, yamldoc.Items(own))...)
}

func (t *translator) variable(e yamldoc.Entry) *yaml.Node {
	fields := map[string]*yaml.Node{"domain": e.Value}
	if e.Value.Kind == yaml.MappingNode {
		fields = t.typedVariable(e)
	}
	maps.Copy(fields, t.Fields(t.knobs[e.Name], "variable "+e.Name, append([]string{"name"}, t.native.VariableKeys...)...))
	if low, high, ok := interval(fields["domain"]); ok && yamldoc.Peek(t.knobs[e.Name], "values") != nil {
		// Xopt has only the range of a list or, under another name, that of the places in it.
		if fields["name"] == nil {
			keepValues(fields, low, high)
		}
		delete(fields, "domain")
	}
	t.relativeRange(e, fields)
	t.clip(e.Name, fields)
	t.pin(e.Name, fields)
	own := yamldoc.NewMap(e.Value)
	for _, key := range t.native.VariableKeys {
		yamldoc.Put(own, key, fields[key])
	}
	return own
}

func (t *translator) typedVariable(e yamldoc.Entry) map[string]*yaml.Node {
	if kind := t.kind(e.Value, "variable"); !slices.Contains([]string{"", "continuous", "discrete"}, kind) {
		t.Fail(e.Value, "%s has the type %s, which Vernier cannot tune: use ContinuousVariable, DiscreteVariable or ContextualVariable, or make it a constant", e.Name, yamldoc.Describe(yamldoc.Peek(e.Value, "type")))
	}
	fields := map[string]*yaml.Node{}
	for _, key := range t.native.VariableKeys {
		fields[key] = t.take(e.Value, key)
	}
	fields["start"] = cmp.Or(fields["start"], t.take(e.Value, "default_value"))
	if values := fields["values"]; values != nil && values.Tag == "!!set" {
		fields["values"] = yamldoc.NewList(values)
		for _, member := range t.Entries(values, "values") {
			fields["values"].Content = append(fields["values"].Content, member.Key)
		}
	}
	switch dtype := cmp.Or(yamldoc.Peek(e.Value, "dtype"), &yaml.Node{}); {
	case fields["values"] != nil, strings.Contains(yamldoc.Keyword(dtype), "float"):
		t.take(e.Value, "dtype")
	case strings.Contains(yamldoc.Keyword(dtype), "int") && fields["step"] == nil:
		fields["step"] = yamldoc.NewWord(t.take(e.Value, "dtype"), "1")
	}
	t.drop(e)
	return fields
}

func (t *translator) objective(e yamldoc.Entry) *yaml.Node {
	if e.Value.Kind != yaml.MappingNode {
		return e.Value
	}
	defer t.drop(e)
	return yamldoc.NewWord(e.Value, t.kind(e.Value, "objective"))
}

func (t *translator) constraint(e yamldoc.Entry) *yaml.Node {
	if form := yamldoc.Items(e.Value); len(form) == 2 && yamldoc.Keyword(form[0]) == "bounds" && form[1].Kind == yaml.SequenceNode {
		return yamldoc.NewList(e.Value, append(form[:1:1], form[1].Content...)...)
	}
	if e.Value.Kind != yaml.MappingNode {
		return e.Value
	}
	defer t.drop(e)
	kind := t.kind(e.Value, "constraint")
	word, known := map[string]string{"lessthan": "less_than", "greaterthan": "greater_than", "bounds": "bounds"}[kind]
	key, needed := "value", 1
	if kind == "bounds" {
		key, needed = "range", 2
	}
	limits := yamldoc.Items(t.take(e.Value, key))
	if !known || len(limits) != needed {
		t.Fail(e.Value, "the constraint on %s cannot be read: write {type: LessThanConstraint, value: X}, the same with GreaterThanConstraint, or {type: BoundsConstraint, range: [LOW, HIGH]}", e.Name)
	}
	return yamldoc.NewList(e.Value, append([]*yaml.Node{yamldoc.NewWord(e.Value, word)}, limits...)...)
}

// withOtherSides adds the constraints under vernier. Xopt 2.6 has one limit to a reading, so a lower one
// there joins the upper one in vocs.
func (t *translator) withOtherSides(constraints *yaml.Node) *yaml.Node {
	for _, e := range t.Entries(t.extras["constraints"], "constraints") {
		constraints = cmp.Or(constraints, yamldoc.NewMap(e.Key))
		at := slices.IndexFunc(constraints.Content, func(key *yaml.Node) bool { return key.Value == e.Name })
		if at >= 0 && at%2 == 0 {
			lower, upper := yamldoc.Items(e.Value), yamldoc.Items(constraints.Content[at+1])
			if len(lower) == 2 && len(upper) == 2 && yamldoc.Keyword(lower[0]) == "greater_than" && yamldoc.Keyword(upper[0]) == "less_than" {
				constraints.Content[at+1] = yamldoc.NewList(e.Value, yamldoc.NewWord(e.Value, "bounds"), lower[1], upper[1])
				continue
			}
		}
		constraints.Content = append(constraints.Content, e.Key, e.Value)
	}
	return constraints
}

// constants joins those of vocs and those under vernier.
func (t *translator) constants() *yaml.Node {
	own := t.section("constants", t.constant)
	for _, e := range t.Entries(t.extras["constants"], "constants") {
		own = cmp.Or(own, yamldoc.NewMap(e.Key))
		own.Content = append(own.Content, e.Key, e.Value)
	}
	return own
}

func (t *translator) constant(e yamldoc.Entry) *yaml.Node {
	value := e.Value
	if word := yamldoc.Peek(value, "type"); word != nil && yamldoc.Keyword(word) == "constant" {
		t.kind(value, "")
		t.take(value, "dtype")
		value = cmp.Or(t.take(value, "value"), yamldoc.NewWord(value, "null"))
		t.drop(e)
	}
	own := yamldoc.NewMap(value)
	yamldoc.Put(own, "value", value)
	return own
}

// observables leaves out the names of inputs, which are recorded anyway.
func (t *translator) observables(inputs ...*yaml.Node) *yaml.Node {
	n := t.take(t.vocs, "observables")
	if n == nil {
		return nil
	}
	names := slices.Clone(yamldoc.Items(n))
	if n.Kind == yaml.MappingNode {
		names = nil
		for _, e := range t.Entries(n, "observables") {
			t.kind(e.Value, "")
			names = append(names, e.Key)
		}
	}
	isInput := map[string]bool{}
	for _, section := range inputs {
		for _, e := range t.Entries(section, "vocs") {
			isInput[e.Name] = true
		}
	}
	return yamldoc.NewList(n, slices.DeleteFunc(names, func(name *yaml.Node) bool { return isInput[name.Value] })...)
}

// tuned lists the objectives that the run will have, of those in a translated file.
func (t *translator) tuned(own *yaml.Node) []string {
	if t.options.Objective != "" {
		return []string{t.options.Objective}
	}
	explores := func(e yamldoc.Entry) bool { return yamldoc.Keyword(e.Value) == "explore" }
	return yamldoc.Names(slices.DeleteFunc(t.Entries(yamldoc.Peek(own, "objectives"), "objectives"), explores))
}

// referencePoint finds Xopt's reference for a front.
func (t *translator) referencePoint(own *yaml.Node) *yaml.Node {
	if n := t.own("reference"); n != nil || len(t.tuned(own)) < 2 {
		return n
	}
	const key = "reference_point"
	generator := yamldoc.Peek(t.root, "generator")
	if n := yamldoc.Peek(generator, key); n == nil || n.Kind != yaml.MappingNode {
		return nil
	}
	return t.take(generator, key)
}
