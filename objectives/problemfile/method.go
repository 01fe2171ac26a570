package problemfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
)

func (r *reader) method(n *yaml.Node) {
	if n == nil {
		return
	}
	if n.Kind != yaml.ScalarNode {
		r.fail(n, "method is %s: give its name alone, and put its settings under `settings:`", describe(n))
		return
	}
	r.def.Method = strings.ToLower(strings.TrimSpace(n.Value))
	names := []string{methods.Auto}
	for _, spec := range methods.All() {
		names = append(names, spec.Name)
	}
	if r.checkRegistry && !slices.Contains(names, r.def.Method) {
		r.fail(n, "there is no method %s: %s", describe(n), r.suggest(r.def.Method, names))
	}
}

func (r *reader) settings(n *yaml.Node) {
	for _, e := range r.entries(n, "settings") {
		value, ok := r.text(e.value, "setting "+e.name)
		if r.def.Settings == nil {
			r.def.Settings = engine.Settings{}
		}
		r.def.Settings[e.name] = value
		if ok && r.checkRegistry {
			r.checkSetting(e)
		}
	}
}

// checkSetting refuses what no method takes. Which method runs is known only later, since the
// command line may name another.
func (r *reader) checkSetting(e entry) {
	var keys []string
	var refusal error
	for _, spec := range methods.All() {
		for _, setting := range spec.Settings {
			if !slices.Contains(keys, setting.Key) {
				keys = append(keys, setting.Key)
			}
			if setting.Key == e.name {
				if refusal = setting.Check(e.value.Value); refusal == nil {
					return
				}
			}
		}
	}
	if refusal != nil {
		r.fail(e.value, "%v", refusal)
		return
	}
	r.fail(e.key, "no method has a setting %q: %s", e.name, r.suggest(e.name, keys))
}
