package exchange

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives/problemfile"
	"github.com/vernier/vernier/sessions/record"
)

func TestADumpCarriesSeveralObjectivesAndNamesRules(t *testing.T) {
	def, err := problemfile.Parse("p", []byte(`{variables: {a: [0, 1], b: [0, 1]}, rules: ["a <= b"], objectives: {f: min, g: max}, reference: {f: 9, g: 0}, budget: 7}`), "")
	if err != nil {
		t.Fatal(err)
	}
	var dump bytes.Buffer
	notes, _ := WriteXopt(&dump, def, each(nil), 7, Xopt3)
	back, err := problemfile.Parse("dump", dump.Bytes(), "")
	if err != nil {
		t.Fatal(err)
	}
	got, _ := problemfile.Marshal(back)
	want, _ := problemfile.Marshal(def)
	said := strings.Join(notes, "\n")
	if !bytes.Equal(got, want) || !strings.Contains(dump.String(), "g: MAXIMIZE") || !strings.Contains(said, "rules") || !strings.Contains(said, "reference") {
		t.Errorf("read back %s from\n%s", got, &dump)
	}
}

func TestADumpHoldsWhatXoptTakesAndNamesTheRest(t *testing.T) {
	def, err := problemfile.Parse("p", []byte(`
variables: {a: {domain: [0, 4], max_step: 1}, n: {values: [1, 2, 8]}, held: [3, 3]}
constants: {grid: {value: [8, 8]}}
linked_variables: {twin: a}
objectives: {energy: [target, 135]}
constraints: {t: [bounds, 18, 25]}
ready: {charge: [greater_than, 1]}
units: {t: K}
stop: {stalls: 9}`), "")
	if err != nil {
		t.Fatal(err)
	}
	rows := []record.Measurement{{X: engine.Point{1, 2, 3}, Failure: "lost"}, {X: engine.Point{2, 8, 3}, Failure: "lost"}}
	const shared = "objectives:map[|energy - 135|:MINIMIZE] observables:[charge energy] variables:map[a:[0 4] n:"
	for layout, want := range map[XoptLayout]string{
		Xopt2: "map[max_evaluations:52 vocs:map[constants:map[held:3] constraints:map[t:[LESS_THAN 25]] " + shared + "[1 8]]]]",
		Xopt3: "map[generator:map[name:expected_improvement vocs:map[constants:map[held:3] constraints:map[t:[LESS_THAN 25]] " + shared +
			"map[type:DiscreteVariable values:[1 2 8]]]]] stopping_condition:map[max_evaluations:52 name:MaxEvaluationsCondition]]",
	} {
		var dump bytes.Buffer
		notes, err := WriteXopt(&dump, def, each(rows), 50, layout)
		var got map[string]any
		if err != nil || yaml.Unmarshal(dump.Bytes(), &got) != nil {
			t.Fatalf("%v in\n%s", err, &dump)
		}
		delete(got, "vernier")
		delete(got, "data")
		if fmt.Sprint(got) != want {
			t.Errorf("got  %v\nwant %s", got, want)
		}
		for name, left := range map[string]bool{
			"linked_variables (twin)": true, "max_step (a)": true, "derived (|energy - 135|)": true, "ready (charge)": true, "stop (stalls)": true,
			"safe: ": true, "units": true, "constraints (t)": true, "constants (grid)": true, "values (n)": layout == Xopt2,
		} {
			if strings.Contains(strings.Join(notes, "\n"), name) != left {
				t.Errorf("layout %d: %q should be named: %v\n%q", layout, name, left, notes)
			}
		}
		back, err := problemfile.Parse("dump", dump.Bytes(), "")
		if err != nil || back.Budget != 50 || back.Problem.Constraints[0] != def.Problem.Constraints[0] || len(back.Imported) != 2 {
			t.Errorf("read back %+v, %v", back, err)
		}
	}
}

// The versions are those whose source takes these forms: max_evaluations went in 2.6.9 and came back in 2.7, and
// lists of numbers came in 3.1, for the Bayesian generators.
func TestADumpCodesWordsAndNamesItsVersion(t *testing.T) {
	const knobs = "variables: {mode: {values: [16, auto, fast]}, mode_index: [0, 1]}\n"
	rows := []record.Measurement{{X: engine.Point{2, 0.5}, Failure: "lost"}}
	for _, c := range []struct {
		layout               XoptLayout
		goals, form, version string
	}{
		{Xopt2, "{f: min}", "[0, 2]", "Xopt 2.6.0 to 2.6.8, or 2.7,"},
		{Xopt3, "{f: min}", "{type: DiscreteVariable, values: [0, 1, 2]}", "Xopt 3.1 or later,"},
		{Xopt3, "{f: min, g: max}", "[0, 2]", "Xopt 3,"},
	} {
		def, err := problemfile.Parse("p", []byte(knobs+"budget: 5\nobjectives: "+c.goals), "")
		if err != nil {
			t.Fatal(err)
		}
		var dump bytes.Buffer
		WriteXopt(&dump, def, each(rows), 5, c.layout)
		for _, want := range []string{c.version, "mode_index_: " + c.form + "\n", "  mode:\n    '0': fast\n  mode_index_:\n    '0': 2.0\n"} {
			if !strings.Contains(dump.String(), want) {
				t.Errorf("no %q in\n%s", want, &dump)
			}
		}
		back, err := problemfile.Parse("dump", dump.Bytes(), "")
		if err != nil || fmt.Sprint(back.Problem.Space, back.Imported[0].X) != fmt.Sprint(def.Problem.Space, rows[0].X) {
			t.Errorf("read back %+v, %v", back, err)
		}
	}
}
