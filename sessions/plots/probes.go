package plots

import (
	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/sessions/record"
)

// ProbeOracle marks one of the descent oracle's probes of the slope. The method and the journal
// number each as a short line of its own, but to a person it is part of the line that it leads to.
const ProbeOracle = "probe"

// probesBefore counts the numbers below a line's that went to probes. A gap after a probe counts
// too: those probes offered no point to measure.
func probesBefore(trials record.Trials, line *engine.Line) (probes int) {
	last := &engine.Line{}
	advance := func(next *engine.Line) {
		if last.Oracle == ProbeOracle {
			probes += next.Number - last.Number
		}
		last = next
	}
	for _, t := range trials {
		if t.Line != nil && t.Line.Number > last.Number && t.Line.Number < line.Number {
			advance(t.Line)
		}
	}
	advance(line)
	return probes
}
