package problemfile

import (
	"reflect"
	"strings"
	"testing"
)

const beforeEvaluator = "variables: {x: [0, 1]}\nobjectives: {y: minimize}\nevaluator:\n  "

func TestSlurmOptionsSurviveTheJournal(t *testing.T) {
	for text, want := range map[string]map[string]string{
		"{time: 1:30:00, cpus_per_task: 4, --exclusive: true}": {"time": "1:30:00", "cpus-per-task": "4", "exclusive": "true"},

		"": {}, "{}": {}, "true": {}, "false": nil,
	} {
		data := []byte(beforeEvaluator + "command: [sim]\n  slurm: " + text)
		for range 2 {
			def, err := Parse("test.yaml", data, "")
			if err != nil {
				t.Fatal(err)
			}
			if !reflect.DeepEqual(def.Evaluator.Slurm, want) {
				t.Errorf("%s gives %#v, want %#v", data, def.Evaluator.Slurm, want)
			}
			data, _ = Marshal(def)
		}
	}
}

func TestSlurmFaults(t *testing.T) {
	for text, want := range map[string]string{
		"{stream: [sim], slurm: {}}":                             "put `command",
		"{command: [sim], slurm: {p: short}}":                    "no long option",
		"{command: [sim], slurm: {out: log}}":                    "take it out",
		"{command: [sim], slurm: {mem: [1, 2]}}":                 "give one value",
		"{command: [sim], slurm: {time-min: 1, time_min: 2}}":    "twice",
		"{command: [sim], slurm: [--partition=short, --mem=2G]}": "`name: value` pairs",
	} {
		if _, err := Parse("test.yaml", []byte(beforeEvaluator+text), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", text, err, want)
		}
	}
}
