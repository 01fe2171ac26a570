package problemfile

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// section rewrites each entry of a part of vocs.
func (f *foreign) section(name string, rewrite func(entry) *yaml.Node) *yaml.Node {
	n := f.take(f.vocs, name)
	if n == nil {
		return nil
	}
	own := newMap(n)
	for _, e := range f.entries(n, name) {
		own.Content = append(own.Content, e.key, rewrite(e))
	}
	return own
}

// kind is the type of a typed form without its suffix: "lessthan" for LessThanConstraint.
func (f *foreign) kind(n *yaml.Node, suffix string) string {
	word := f.take(n, "type")
	if word == nil {
		return ""
	}
	f.typed = true
	return strings.TrimSuffix(strings.ReplaceAll(keyword(word), "_", ""), suffix)
}

// drop notes the keys of a typed form that were not read.
func (f *foreign) drop(e entry) { f.dropped = append(f.dropped, f.unused(e.value, e.name+".")...) }

func (f *foreign) variable(e entry) *yaml.Node {
	fields := map[string]*yaml.Node{"domain": e.value}
	if e.value.Kind == yaml.MappingNode {
		fields = f.typedVariable(e)
	}
	maps.Copy(fields, f.fields(f.knobs[e.name], "variable "+e.name, variableKeys...))
	if low, high, ok := interval(fields["domain"]); ok && peek(f.knobs[e.name], "values") != nil {
		keepValues(fields, low, high) // Xopt 2.6 has only the range of a list.
		delete(fields, "domain")
	}
	f.relativeRange(e, fields)
	f.clip(e.name, fields)
	f.pin(e.name, fields)
	own := newMap(e.value)
	for _, key := range variableKeys {
		put(own, key, fields[key])
	}
	return own
}

func (f *foreign) typedVariable(e entry) map[string]*yaml.Node {
	if kind := f.kind(e.value, "variable"); !slices.Contains([]string{"", "continuous", "discrete"}, kind) {
		f.fail(e.value, "%s has the type %s, which Vernier cannot tune: use ContinuousVariable or DiscreteVariable, or make it a constant", e.name, describe(peek(e.value, "type")))
	}
	fields := map[string]*yaml.Node{}
	for _, key := range variableKeys {
		fields[key] = f.take(e.value, key)
	}
	fields["start"] = cmp.Or(fields["start"], f.take(e.value, "default_value"))
	if values := fields["values"]; values != nil && values.Tag == "!!set" {
		fields["values"] = newList(values)
		for _, member := range f.entries(values, "values") {
			fields["values"].Content = append(fields["values"].Content, member.key)
		}
	}
	switch dtype := cmp.Or(peek(e.value, "dtype"), &yaml.Node{}); {
	case fields["values"] != nil, strings.Contains(keyword(dtype), "float"):
		f.take(e.value, "dtype")
	case strings.Contains(keyword(dtype), "int") && fields["step"] == nil:
		fields["step"] = newWord(f.take(e.value, "dtype"), "1")
	}
	f.drop(e)
	return fields
}

func (f *foreign) objective(e entry) *yaml.Node {
	if e.value.Kind != yaml.MappingNode {
		return e.value
	}
	defer f.drop(e)
	return newWord(e.value, f.kind(e.value, "objective"))
}

func (f *foreign) constraint(e entry) *yaml.Node {
	if form := items(e.value); len(form) == 2 && keyword(form[0]) == "bounds" && form[1].Kind == yaml.SequenceNode {
		return newList(e.value, append(form[:1:1], form[1].Content...)...)
	}
	if e.value.Kind != yaml.MappingNode {
		return e.value
	}
	defer f.drop(e)
	kind := f.kind(e.value, "constraint")
	word, known := map[string]string{"lessthan": "less_than", "greaterthan": "greater_than", "bounds": "bounds"}[kind]
	key, needed := "value", 1
	if kind == "bounds" {
		key, needed = "range", 2
	}
	limits := items(f.take(e.value, key))
	if !known || len(limits) != needed {
		f.fail(e.value, "the constraint on %s cannot be read: write {type: LessThanConstraint, value: X}, the same with GreaterThanConstraint, or {type: BoundsConstraint, range: [LOW, HIGH]}", e.name)
	}
	return newList(e.value, append([]*yaml.Node{newWord(e.value, word)}, limits...)...)
}

// withOtherSides adds the constraints under vernier. Xopt 2.6 has one limit to a reading, so a lower one
// there joins the upper one in vocs.
func (f *foreign) withOtherSides(constraints *yaml.Node) *yaml.Node {
	for _, e := range f.entries(f.extras["constraints"], "constraints") {
		constraints = cmp.Or(constraints, newMap(e.key))
		at := slices.IndexFunc(constraints.Content, func(key *yaml.Node) bool { return key.Value == e.name })
		if at >= 0 && at%2 == 0 {
			lower, upper := items(e.value), items(constraints.Content[at+1])
			if len(lower) == 2 && len(upper) == 2 && keyword(lower[0]) == "greater_than" && keyword(upper[0]) == "less_than" {
				constraints.Content[at+1] = newList(e.value, newWord(e.value, "bounds"), lower[1], upper[1])
				continue
			}
		}
		constraints.Content = append(constraints.Content, e.key, e.value)
	}
	return constraints
}

func (f *foreign) constant(e entry) *yaml.Node {
	value := e.value
	if word := peek(value, "type"); word != nil && keyword(word) == "constant" {
		f.kind(value, "")
		f.take(value, "dtype")
		value = cmp.Or(f.take(value, "value"), newWord(value, "null"))
		f.drop(e)
	}
	own := newMap(value)
	put(own, "value", value)
	return own
}

// observables leaves out the names of inputs, which are recorded anyway.
func (f *foreign) observables(inputs ...*yaml.Node) *yaml.Node {
	n := f.take(f.vocs, "observables")
	if n == nil {
		return nil
	}
	names := slices.Clone(items(n))
	if n.Kind == yaml.MappingNode {
		names = nil
		for _, e := range f.entries(n, "observables") {
			f.kind(e.value, "")
			names = append(names, e.key)
		}
	}
	isInput := map[string]bool{}
	for _, section := range inputs {
		for _, e := range f.entries(section, "vocs") {
			isInput[e.name] = true
		}
	}
	return newList(n, slices.DeleteFunc(names, func(name *yaml.Node) bool { return isInput[name.Value] })...)
}
