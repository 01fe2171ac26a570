package problemfile

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/objectives/formula"
)

// formulas adds to Vernier's own derived readings those of Badger's named formulas that the problem
// uses. Badger keeps the unticked ones too, and lists a plain reading with an empty formula.
func (f *foreign) formulas(own *yaml.Node) *yaml.Node {
	derived := newMap(f.vocs)
	for _, e := range f.entries(f.own("derived"), "derived") {
		derived.Content = append(derived.Content, e.key, e.value)
	}
	named := map[string]entry{}
	for _, section := range []string{"formulas", "constraint_formulas", "observable_formulas"} {
		for _, e := range f.entries(f.take(f.root, section), section) {
			if text := f.badgerFormula(e); text != nil {
				named[e.name] = entry{e.name, e.key, text}
			}
		}
	}
	wanted := namesOf(slices.Concat(f.entries(peek(own, "objectives"), "objectives"), f.entries(peek(own, "constraints"), "constraints")))
	for _, item := range items(peek(own, "observables")) {
		wanted = append(wanted, item.Value)
	}
	for i := 0; i < len(wanted); i++ {
		e, found := named[wanted[i]]
		if !found {
			continue
		}
		delete(named, e.name)
		derived.Content = append(derived.Content, e.key, e.value)
		if parsed, err := formula.Parse(e.value.Value, nil); err == nil {
			wanted = append(wanted, parsed.Names()...)
		}
	}
	return derived
}

// badgerFormula writes out the short names of {formula: TEXT, variable_mapping: {SHORT: NAME}}. It
// returns nil if there is no text.
func (f *foreign) badgerFormula(e entry) *yaml.Node {
	text := cmp.Or(peek(e.value, "formula"), e.value)
	if isNull(text) || text.Kind != yaml.ScalarNode || strings.TrimSpace(text.Value) == "" {
		return nil
	}
	var pairs []string
	for _, mapped := range f.entries(peek(e.value, "variable_mapping"), "variable_mapping") {
		if mapped.value.Kind == yaml.ScalarNode && !isNull(mapped.value) {
			pairs = append(pairs, "`"+mapped.name+"`", formula.Quote(mapped.value.Value))
		}
	}
	return newWord(text, strings.NewReplacer(pairs...).Replace(text.Value))
}
