package epics

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/vernier/vernier/internal/ioctest"
	"github.com/vernier/vernier/objectives/machine"
	"github.com/vernier/vernier/objectives/problemfile"
)

func TestTheSurveyNamesEveryFault(t *testing.T) {
	t.Parallel()
	ioc := ioctest.Start(t, bench+`
record(ao, disabled) { field(VAL, 1) field(DISA, 1) }
record(ao, local) { field(VAL, 1) field(DISP, 1) }
record(ao, foreign) { field(VAL, 1) field(ASG, watch) }
record(ao, unset) {}
record(longout, turns) { field(VAL, 1) }
record(mbbo, gain) { field(ZRST, "1.0") field(ONST, "2.0") field(VAL, 0) }
record(ai, never) {}
record(ai, preset) { field(VAL, 0.1) }
record(waveform, trace) { field(NELM, 8) field(FTVL, DOUBLE) }
record(ao, gun) { field(VAL, 375) }`, `ASG(DEFAULT) { RULE(1, WRITE) } ASG(watch) { RULE(1, READ) }`)
	_, err := survey(t, ioc, `
variables: {a: [0, 11], disabled: [0, 2], local: [0, 2], foreign: [0, 2], unset: [0, 2], turns: [0, 2], gain: {values: [1, 3]}, beam: [0, 1]}
constants: {gun: 400}
objectives: {y: maximize}
constraints: {never: [less_than, 1], preset: [less_than, 1]}
observables: [trace, misspelt]
evaluator: {epics: {on_change: [preset]}}`)
	says(t, fmt.Sprint(err), "a, 0 to 11, is outside its drive limits of 0 to 10", "disabled is disabled", "local is write-protected: its record has DISP",
		"foreign is write-protected: the IOC grants", "unset is undefined", "turns holds whole numbers", `gain has no state "3"`, "{values: [Off, On]}",
		"gun is 375 on the machine", "never is undefined", "preset is undefined", "trace holds no element", "misspelt is disconnected: no IOC has answered")
}

func TestABadgerTemplateTakesItsLimitsAndUnitsFromTheIOC(t *testing.T) {
	t.Parallel()
	ioc := ioctest.Start(t, bench, "")
	path := filepath.Join(t.TempDir(), "template.yaml")
	os.WriteFile(path, []byte(`
environment: {name: linac}
vocs: {variables: {a: [5, 6]}, objectives: {y: MAXIMIZE}}
relative_to_current: true
vrange_limit_options: {a: {limit_option_idx: 1, ratio_full: 0.4}}`), 0o600)
	def, err := problemfile.LoadWith(path, problemfile.Options{EPICS: true})
	if err == nil {
		def, err = machine.Survey(t.Context(), def, dial(t, ioc, def))
	}
	if err != nil {
		t.Fatal(err)
	}
	if a := def.Problem.Space[0]; a.Low != 0 || a.High != 3 || a.Unit != "A" || def.Problem.Start[0] != 1 {
		t.Errorf("a is %+v, and starts at %v", a, def.Problem.Start)
	}
}
