package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// describeRange shows a relative range as such, since only a run knows the present value.
func describeRange(v *engine.Variable, relative *objectives.Relative) string {
	var reach string
	switch {
	case relative == nil:
		return describeDomain(v)
	case relative.ShareOfValue > 0:
		reach = fmt.Sprintf("%.6g%% of it", 100*relative.ShareOfValue)
	case relative.ShareOfRange > 0:
		reach = fmt.Sprintf("%.6g%% of the domain", 100*relative.ShareOfRange)
	default:
		reach = engine.Text(relative.Delta)
	}
	if v.High == objectives.Unbounded {
		return fmt.Sprintf("present value +/- %s, within the drive limits", reach)
	}
	return fmt.Sprintf("present value +/- %s, within %s", reach, describeDomain(v))
}

// describeChannels lists how a machine with channels is set, started and checked. Found holds the
// knobs as --connect has completed them, if it has.
func describeChannels(p *page, def *objectives.Definition, found map[string]objectives.Knob) {
	if def.Evaluator.Channels == nil {
		return
	}
	p.row()
	p.row("Start", "the machine's present settings, read when the run begins")
	if held := def.HeldConstants(); held != nil {
		p.row("Held", strings.Join(held, ", ")+": read, never set, and must match the file")
	}
	if steady := def.Evaluator.Channels.OnChange; steady != nil {
		p.row("On change", strings.Join(steady, ", ")+": the present value counts, however old")
	}
	if def.Evaluator.Channels.AllowSimulation {
		p.row("Simulation", "allowed: a record in simulation mode is believed")
	}
	for _, v := range def.RealKnobs() {
		p.row("Read-back", cmp.Or(found[v.Name].Readback, def.Readback(v.Name))+" "+describeTolerance(def, &v))
	}
}

func describeTolerance(def *objectives.Definition, v *engine.Variable) string {
	low, high := def.Tolerance(v, v.Low), def.Tolerance(v, v.High)
	switch {
	case high == 0:
		return "exactly"
	case v.High == objectives.Unbounded:
		return "within a tolerance that follows from the range"
	case low != high:
		return fmt.Sprintf("within %.3g to %.3g, growing with the setting", low, high)
	case def.Knobs[v.Name].Relative != nil:
		return fmt.Sprintf("within %.3g at most", high)
	}
	return fmt.Sprintf("within %.3g", high)
}
