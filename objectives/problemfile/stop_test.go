package problemfile

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/vernier/vernier/objectives"
)

func TestXoptsStoppingConditions(t *testing.T) {
	const (
		vocs  = "vocs: {variables: {a: [0, 1]}, objectives: {y: MINIMIZE}}\nstopping_condition: {name: CompositeCondition, logic: "
		parts = ", conditions: [{max_evaluations: 20}, {name: T, target_value: 0.5}, {name: S, patience: 7}, {name: Feasible}]}"
	)
	def, err := Parse("p.yaml", []byte(vocs+"or"+parts), "")
	if err != nil || def.Budget != 20 || *def.Stop.Reaches != 0.5 || def.Stop.Stalls != 7 || !strings.Contains(fmt.Sprint(def.Notices), "Feasible") {
		t.Fatalf("got %+v, %v", def, err)
	}
	stored, _ := Marshal(def)
	if again, err := Parse("stored", stored, ""); err != nil || !reflect.DeepEqual(again.Stop, def.Stop) {
		t.Errorf("%s came back as %+v, %v", stored, again, err)
	}
	def, err = Parse("p.yaml", []byte(vocs+"and"+parts), "")
	if err != nil || def.Budget != 0 || def.Stop != (objectives.Stop{}) || !strings.Contains(fmt.Sprint(def.Notices), "stopping_condition") {
		t.Errorf("conditions that must all hold gave %+v, %v", def, err)
	}
}

func TestAValueToReachStaysWithItsObjective(t *testing.T) {
	const (
		own  = "variables: {x: [0, 1]}\nobjectives: {f: min}\nobservables: [g]\nstop: {reaches: 0.01}"
		xopt = "vocs: {variables: {x: [0, 1]}, objectives: {f: MINIMIZE, g: MAXIMIZE}}\nstopping_condition: {objective_name: f, target_value: 0.01}"
	)
	for _, text := range []string{own, xopt} {
		for objective, kept := range map[string]bool{"f": true, "f=minimize": true, "f=maximize": false, "g=maximize": false} {
			def := mustRead(t, text, Options{Objective: objective})
			if (def.Stop.Reaches != nil) != kept || strings.Contains(fmt.Sprint(def.Notices), "not used") == kept {
				t.Errorf("%s\nwith %s: %+v, %q", text, objective, def.Stop, def.Notices)
			}
		}
	}
}
