package problemfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/vernier/vernier/engine"
)

const derivedHead = "variables: {a: [0, 10], mode: {values: [flat, deep]}}\nconstants: {price: 3, site: here}\n"

func TestFormulasUseKnobsConstantsAndEachOtherAndSurviveStorage(t *testing.T) {
	def, err := Parse("p", []byte(derivedHead+`
derived: {profit: "income - cost", cost: "mode == 'deep' ? 2*a : a", income: "price * made"}
objectives: {profit: [target, -2]}
noise: {made: 0}`), "")
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := Marshal(def)
	def, err = Parse("p", stored, "")
	if err != nil {
		t.Fatal(err)
	}
	if again, _ := Marshal(def); string(again) != string(stored) {
		t.Errorf("stored as %s, and then as %s", stored, again)
	}
	readings := map[string]float64{"made": 5}
	def.Problem.Derived.Calculate(engine.Point{4, 1}, readings)
	want := map[string]float64{"made": 5, "income": 15, "cost": 8, "profit": 7, "|profit + 2|": 9}
	if !maps.Equal(readings, want) || !slices.Equal(def.MeasuredNames(), []string{"made"}) {
		t.Errorf("measuring %v gave %v", def.MeasuredNames(), readings)
	}
	if task := def.Problem.Task(1, 1); task.Objective.Name != "|profit + 2|" || task.Noise != 0 {
		t.Errorf("the task is %+v with noise %v", task.Objective, task.Noise)
	}
}

func TestAnInactiveKnobHasNoValue(t *testing.T) {
	def, err := Parse("p", []byte(`
variables: {mode: {values: [flat, deep]}, depth: {domain: [1, 9], when: "mode == 'deep'"}}
derived: {guarded: "y + (mode == 'deep' ? depth : 0)", bare: "y + depth"}
objectives: {guarded: minimize}`), "")
	if err != nil {
		t.Fatal(err)
	}
	readings := map[string]float64{"y": 1}
	failure := def.Problem.Derived.Calculate(engine.Point{0, 5}, readings)
	if readings["guarded"] != 1 || !strings.Contains(failure, "bare") {
		t.Errorf("got %v, %q", readings, failure)
	}
}

func TestBadFormulasAreRefused(t *testing.T) {
	doubling, chain := "y: d0, d20: z", "y: d0, d40: z"
	for i := range 40 {
		chain += fmt.Sprintf(", d%d: d%d", i, i+1)
	}
	for i := range 20 {
		doubling += fmt.Sprintf(", d%d: d%d + d%[2]d", i, i+1)
	}
	for text, want := range map[string]string{
		"y: 2*y": "by way of itself", "y: z, z: y + 1": "by way of itself", "y: site * 2": "site is not a number",
		"y: now()": "no function now", "y: [z]": "write text", "a: z": "both a variable and a reading",
		doubling: "too long", chain: "too deep",
	} {
		_, err := Parse("p", []byte(derivedHead+"objectives: {y: minimize}\nderived: {"+text+"}"), "")
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "p:4:") {
			t.Errorf("%.30s: got %v, want an error on line 4 with %q", text, err, want)
		}
	}
	for _, target := range []string{"target", "[target]", "[target, 1, 5]", "[target, high]"} {
		_, err := Parse("p", []byte(derivedHead+"objectives: {y: "+target+"}"), "")
		if err == nil || !strings.Contains(err.Error(), "the target of y") {
			t.Errorf("%s: got %v", target, err)
		}
	}
}

func TestAStoredNameWithBackticksStaysAReading(t *testing.T) {
	def, err := Parse("p", []byte(derivedHead+"objectives: {\"`p` + `q`\": minimize}"), "")
	if err != nil || def.Problem.Derived != nil {
		t.Errorf("got %+v, %v", def, err)
	}
}

func TestADistanceFromATargetIsNeverEstimatedBelowZero(t *testing.T) {
	for goal, want := range map[string]float64{"[target, 4]": 0, "minimize": -0.1, "maximize": 0.1} {
		def, err := Parse("test.yaml", []byte("variables: {x: [0, 1]}\nobjectives: {y: "+goal+"}"), "")
		if err != nil {
			t.Fatal(err)
		}
		if got := def.Problem.Objective.Estimated(-0.1); got != want {
			t.Errorf("%s: got %g, want %g", goal, got, want)
		}
	}
}

func TestARuleThatGuardsAnInactiveKnobGetsNoNotice(t *testing.T) {
	const knobs = "variables: {a: [0, 9], additive: {values: [none, p, q]}, dose: {domain: [1, 5], when: \"additive != 'none'\"}}\nobjectives: {y: max}\n"
	for rule, lapses := range map[string]bool{
		"a + dose <= 8": true,
		"a + (additive == 'none' ? 0 : dose) <= 8": false,
		"a + (additive == 'p' ? 0 : dose) <= 8":    true,
	} {
		if notices := mustParse(t, knobs+`rules: ["`+rule+`"]`).Notices; (notices != nil) != lapses {
			t.Errorf("%s: %q", rule, notices)
		}
	}
}
