package methods

import (
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestRolesNameTheKnobsLeftOutAndSayWhyAPartIsOff(t *testing.T) {
	for _, c := range []struct {
		change     func(*engine.Task)
		part, want string
		off        bool
	}{
		{func(*engine.Task) {}, "metric", "every knob but mode", false},
		{func(*engine.Task) {}, "trust region", "if readings are exact", false},
		{func(*engine.Task) {}, "excursion", "no start", true},
		{func(t *engine.Task) { t.Noise = 1 }, "trust region", "needs exact readings", true},
		{func(t *engine.Task) { t.Box.High[0] = 0 }, "metric", "needs two knobs", true},
		{func(*engine.Task) {}, "formula", "as smooth as", true},
		{func(t *engine.Task) {
			t.Track, t.Derived[0].Value = true, func(_ engine.Point, parts []float64) float64 { return parts[0] * parts[0] }
		}, "formula", "readings behind f: 1 in all", false},
	} {
		p := engine.Problem{
			Space: engine.Space{{Name: "a", High: 1}, {Name: "b", High: 1}, {Name: "mode", High: 1, Labels: []any{"x", "y"}}}, Objective: engine.Objective{Name: "f"},
			Derived: engine.Derivations{{Name: "f", Parts: []string{"p"}, Value: func(_ engine.Point, parts []float64) float64 { return 2 * parts[0] }}},
		}
		task := p.Task(50, 1)
		c.change(&task)
		plan, err := Choose(Auto, task, nil)
		if err != nil {
			t.Fatal(err)
		}
		if !slices.ContainsFunc(plan.Roles(), func(r engine.Role) bool {
			return r.Part == c.part && r.Off == c.off && strings.Contains(r.Text, c.want)
		}) {
			t.Errorf("want %s to say %q: %v", c.part, c.want, plan.Roles())
		}
	}
}
