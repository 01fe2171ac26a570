package problemfile

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/engine/methods"
	"github.com/vernier/vernier/objectives/problemfile/internal/yamldoc"
)

func (r *reader) method(n *yaml.Node) {
	if n == nil {
		return
	}
	if n.Kind != yaml.ScalarNode {
		r.Fail(n, "method is %s: give its name alone, and put its settings under `settings:`", yamldoc.Describe(n))
		return
	}
	r.def.Method = strings.ToLower(strings.TrimSpace(n.Value))
	names := []string{methods.Auto}
	for _, spec := range methods.All() {
		names = append(names, spec.Name)
	}
	if r.checkRegistry && !slices.Contains(names, r.def.Method) {
		r.Fail(n, "there is no method %s: %s", yamldoc.Describe(n), r.Suggest(r.def.Method, names))
	}
}

func (r *reader) settings(n *yaml.Node) {
	for _, e := range r.Entries(n, "settings") {
		value, ok := r.Text(e.Value, "setting "+e.Name)
		if r.def.Settings == nil {
			r.def.Settings = engine.Settings{}
		}
		r.def.Settings[e.Name] = value
		if ok && r.checkRegistry {
			r.checkSetting(e)
		}
	}
}

// checkSetting refuses what no method takes. Which method runs is known only later, since the
// command line may name another.
func (r *reader) checkSetting(e yamldoc.Entry) {
	var keys []string
	var refusal error
	for _, spec := range methods.All() {
		for _, setting := range spec.Settings {
			if !slices.Contains(keys, setting.Key) {
				keys = append(keys, setting.Key)
			}
			if setting.Key == e.Name {
				if refusal = setting.Check(e.Value.Value); refusal == nil {
					return
				}
			}
		}
	}
	if refusal != nil {
		r.Fail(e.Value, "%v", refusal)
		return
	}
	r.Fail(e.Key, "no method has a setting %q: %s", e.Name, r.Suggest(e.Name, keys))
}
