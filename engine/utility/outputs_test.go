package utility

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
)

func TestOnlyAFormulaThatTurnsIsCreased(t *testing.T) {
	for name, c := range map[string]struct {
		f       func(float64) float64
		creased bool
	}{
		"target": {func(y float64) float64 { return math.Abs(y - 135) }, true}, "square": {func(y float64) float64 { return y * y }, true},
		"share": {func(y float64) float64 { return 1 - y/(y+3) }, false}, "tiny": {func(y float64) float64 { return math.Abs(y - 1e-12) }, true},
		"log": {math.Log, false}, "scale": {func(y float64) float64 { return 1 - 3*y }, false}, "inverse": {func(y float64) float64 { return 1 / y }, false},
	} {
		p := engine.Problem{Space: engine.Space{{High: 1}}, Objective: engine.Objective{Name: "y"}}
		p.Derived = engine.Derivations{{Name: "y", Parts: []string{"p"}, Value: func(_ engine.Point, parts []float64) float64 { return c.f(parts[0]) }}}
		if task := p.Task(10, 1); Creased(&task) != c.creased {
			t.Errorf("%s: creased is not %v", name, c.creased)
		}
	}
}
