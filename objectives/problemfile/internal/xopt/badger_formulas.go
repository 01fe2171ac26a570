package xopt

import (
	"cmp"
	"regexp"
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
	var keys []*yaml.Node
	for _, e := range slices.Concat(t.Entries(yamldoc.Peek(own, "objectives"), "objectives"), t.Entries(yamldoc.Peek(own, "constraints"), "constraints")) {
		keys = append(keys, e.Key)
	}
	keys = append(keys, yamldoc.Items(yamldoc.Peek(own, "observables"))...)
	var wanted []string
	for _, key := range keys {
		wanted = append(wanted, strings.TrimSpace(key.Value))
	}
	withConstants := t.numpyConstants(own, wanted)
	for _, key := range keys {
		// A name with backticks is its own formula, which needs an entry only if it must be reworded.
		_, listed := named[key.Value]
		if strings.Count(key.Value, "`") >= 2 && withConstants(key.Value) != key.Value && !listed && yamldoc.Peek(derived, key.Value) == nil {
			named[key.Value] = yamldoc.Entry{Name: key.Value, Key: key, Value: key}
		}
	}
	for i := 0; i < len(wanted); i++ {
		e, found := named[wanted[i]]
		if !found {
			continue
		}
		delete(named, e.Name)
		e.Value = yamldoc.NewWord(e.Value, withConstants(e.Value.Value))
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

// formulaWord matches a name, a number, or text in backticks or quotes.
var formulaWord = regexp.MustCompile("`[^`]*`|'[^']*'|\"[^\"]*\"|[\\pL\\pN_.]+")

// numpyConstants returns a function that writes out a formula's bare e, which to Badger is NumPy's constant. It
// changes nothing if the file has a variable, a constant or one of the readings by that name.
func (t *translator) numpyConstants(own *yaml.Node, readings []string) func(string) string {
	declared := slices.Concat(readings, t.settable, yamldoc.Names(t.Entries(yamldoc.Peek(own, "constants"), "constants")))
	return func(text string) string {
		return formulaWord.ReplaceAllStringFunc(text, func(word string) string {
			if word == "e" && !slices.Contains(declared, word) {
				return "exp(1)"
			}
			return word
		})
	}
}
