package plots

import (
	"testing"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

func TestAProbeSharesTheOrdinalOfTheLineThatItLeadsTo(t *testing.T) {
	var trials record.Trials
	steps := []struct {
		number  int
		oracle  string
		ordinal int
	}{
		{1, ProbeOracle, 1}, {2, ProbeOracle, 1}, {3, "descent", 1}, {3, "descent", 1},
		{4, ProbeOracle, 2}, {6, "descent", 2}, // probe 5 offered no point
		{7, "coordinate", 3}, {8, ProbeOracle, 4}, {9, "coordinate", 4},
	}
	for _, step := range steps {
		line := &engine.Line{Number: step.number, Oracle: step.oracle}
		trials = append(trials, record.Trial{Move: &record.Move{}}, record.Trial{Move: &record.Move{Line: line}})
	}
	for i, step := range steps {
		line := trials[2*i+1].Line
		// The count is the same before the line is measured, and after the whole run.
		for _, known := range []record.Trials{trials[:2*i], trials} {
			if got := line.Number - probesBefore(known, line); got != step.ordinal {
				t.Errorf("%+v is line %d after %d trials", step, got, len(known))
			}
		}
	}
}
