package plots

import (
	"math"
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
)

func TestCombinationsAreTheAxesOfTheCoupling(t *testing.T) {
	// 100·(a − 0.5c)² + (0.5a + c)², and nothing is known of b.
	space := engine.Space{{Name: "a"}, {Name: "b"}, {Name: "c"}}
	list := combinations(engine.Coupling{{100.25, 0, -49.5}, {0, 0, 0}, {-49.5, 0, 26}})
	if len(list) != 2 {
		t.Fatalf("got %v", list)
	}
	got := list[0].Kind() + ": " + list[0].Text(space, 2) + "; " + list[1].Kind() + ": " + list[1].Text(space, 2) + "; " + list[1].Text(space, 1)
	if got != "stiff: a - 0.5 c; soft: c + 0.5 a; c ..." || math.Abs(list[1].Tolerance-10) > 1e-9 {
		t.Errorf("got %q, and a tolerance of %g", got, list[1].Tolerance)
	}
	for _, c := range []engine.Coupling{nil, {{100, 1}, {1, 1}}, {{1, 0.2}, {0.2, 1}}} {
		if list := combinations(c); list != nil {
			t.Errorf("%v has nothing to show, but gives %v", c, list)
		}
	}
}

func TestACombinationBecomesAMultiknobInTheKnobsOwnUnits(t *testing.T) {
	space := engine.Space{{Name: "Q:1", Low: -2, High: 2}, {Name: "b", High: 10}}
	line, _ := Combination{Terms: []Term{{0, 1}, {1, -0.5}}}.Multiknob("soft", space, nil)
	def, err := problemfile.Parse("p", []byte(`variables: {"Q:1": {domain: [-2, 2], start: 0}, b: {domain: [0, 10], start: 5}}
objectives: {y: minimize}
multiknobs: {`+line+"}"), "")
	if err != nil || def.Moves(2)[0] != 1 || def.Moves(2)[1] != -1.25 {
		t.Errorf("%s: %v", line, err)
	}
}
