package problemfile

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/vernier/vernier/objectives"
)

const withoutEvaluator = "variables: {a: [0, 1]}\nobjectives: {y: minimize}\nevaluator:\n  "

func TestEPICSSection(t *testing.T) {
	for section, want := range map[string]objectives.Channels{
		"epics: {}":                          {EPICS: true},
		"epics:":                             {EPICS: true},
		"epics: {allow_simulation: true}":    {EPICS: true, AllowSimulation: true},
		"epics: true":                        {EPICS: true},
		"epics: {on_change: y}":              {EPICS: true, OnChange: []string{"y"}, Settle: onChangeSettle},
		"epics: {on_change: [y], settle: 0}": {EPICS: true, OnChange: []string{"y"}},
	} {
		def, err := Parse("p", []byte(withoutEvaluator+section), "")
		if err != nil {
			t.Fatalf("%s: %v", section, err)
		}
		stored, _ := Marshal(def)
		again, err := Parse("p", stored, "")
		if err != nil || !reflect.DeepEqual(*def.Evaluator.Channels, want) || !reflect.DeepEqual(again.Evaluator, def.Evaluator) {
			t.Errorf("%s gave %+v, and was stored as %s (%v)", section, def.Evaluator.Channels, stored, err)
		}
	}
	for section, want := range map[string]string{
		"epics: {on_change: [a]}":   "which is no reading",
		"epics: {get: [caget]}":     "unknown key",
		"epics: localhost":          "EPICS_CA_ADDR_LIST",
		"epics:\n  command: [true]": "both command and epics",
	} {
		if _, err := Parse("p", []byte(withoutEvaluator+section), ""); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gave %v, want %q", section, err, want)
		}
	}
}

func TestTheEPICSFlagKeepsWhatStillApplies(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.yaml")
	load := func(text string) (*objectives.Definition, error) {
		os.WriteFile(path, []byte(text), 0o600)
		return LoadWith(path, Options{EPICS: true})
	}
	def, err := load(withoutEvaluator + `{channels: {set: [put, "{name}", "{value}"], get: [get, "{name}"], settle: 2s, readback: "{name}:RBV"}, repeats: 3}`)
	want := objectives.EvaluatorSpec{Channels: &objectives.Channels{EPICS: true, Settle: 2 * time.Second, Readback: "{name}:RBV"}, Repeats: 3}
	if err != nil || !reflect.DeepEqual(def.Evaluator, want) {
		t.Errorf("got %+v, %v", def, err)
	}
	// A step limit must not be lost because it is a share of a range that only the IOC knows.
	_, err = load(`
generator: {max_travel_distances: [0.1]}
vocs: {variables: {a: [0, 1]}, objectives: {y: MINIMIZE}}
relative_to_current: true
vrange_limit_options: {a: {limit_option_idx: 1, ratio_full: 0.2}}`)
	if !strings.Contains(fmt.Sprint(err), "give the variable a max_step") {
		t.Errorf("got %v", err)
	}
}
