package xopt

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/formula"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

// formulas adds to Vernier's own derived readings those of Badger's named formulas that the problem
// uses. Badger keeps the unticked ones too, and lists a plain reading with an empty formula.
func (t *translator) formulas(own *yaml.Node) *yaml.Node {
	derived := yamldoc.NewMap(t.vocs)
	for _, e := range t.Entries(t.own("derived"), "derived") {
		derived.Content = append(derived.Content, e.Key, e.Value)
	}
	named := map[string]yamldoc.Entry{}
	for _, section := range []string{"formulas", "constraint_formulas", "observable_formulas"} {
		for _, e := range t.Entries(t.take(t.root, section), section) {
			if text := t.badgerFormula(e); text != nil {
				named[e.Name] = yamldoc.Entry{Name: e.Name, Key: e.Key, Value: text}
			}
		}
	}
	wanted := yamldoc.Names(slices.Concat(t.Entries(yamldoc.Peek(own, "objectives"), "objectives"), t.Entries(yamldoc.Peek(own, "constraints"), "constraints")))
	for _, item := range yamldoc.Items(yamldoc.Peek(own, "observables")) {
		wanted = append(wanted, item.Value)
	}
	for i := 0; i < len(wanted); i++ {
		e, found := named[wanted[i]]
		if !found {
			continue
		}
		delete(named, e.Name)
		derived.Content = append(derived.Content, e.Key, e.Value)
		if parsed, err := formula.Parse(e.Value.Value, nil); err == nil {
			wanted = append(wanted, parsed.Names()...)
		}
	}
	return derived
}

// badgerFormula writes out the short names of {formula: TEXT, variable_mapping: {SHORT: NAME}}. It
// returns nil if there is no text.
func (t *translator) badgerFormula(e yamldoc.Entry) *yaml.Node {
	text := cmp.Or(yamldoc.Peek(e.Value, "formula"), e.Value)
	if yamldoc.IsNull(text) || text.Kind != yaml.ScalarNode || strings.TrimSpace(text.Value) == "" {
		return nil
	}
	var pairs []string
	for _, mapped := range t.Entries(yamldoc.Peek(e.Value, "variable_mapping"), "variable_mapping") {
		if mapped.Value.Kind == yaml.ScalarNode && !yamldoc.IsNull(mapped.Value) {
			pairs = append(pairs, "`"+mapped.Name+"`", formula.Quote(mapped.Value.Value))
		}
	}
	return yamldoc.NewWord(text, strings.NewReplacer(pairs...).Replace(text.Value))
}
