package objectives

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/vernier/vernier/engine"
)

// Channels is a machine that is set and read by name: over EPICS, or through the programs Set and Get.
type Channels struct {
	EPICS    bool
	Set, Get []string
	// Settle is the wait between the knobs' arrival and the readings.
	Settle time.Duration
	// OnChange names the readings whose present value holds until it changes. EPICS awaits an update of the others.
	OnChange []string
	// AllowSimulation lets a safe run rely on EPICS records that are in simulation mode.
	AllowSimulation bool
	// Readback, with {name} in it, and Tolerance serve the knobs that have none of their own.
	Readback  string
	Tolerance *Tolerance
}

// Knob is what a variable says about its place on a machine.
type Knob struct {
	Readback  string
	Tolerance *Tolerance
	// Relative narrows the domain around the present value. A journal's problem has none left.
	Relative *Relative
}

// Tolerance is how far a read-back may lie from its setting.
type Tolerance struct {
	Amount float64
	// Percent says that Amount is a percentage of the range or, on a log scale, of the setting.
	Percent bool
}

// Relative is a range that reaches the same distance to each side of the present value. One of its
// fields is set.
type Relative struct {
	Delta        float64 `json:"delta,omitempty"`
	ShareOfValue float64 `json:"share_of_value,omitempty"`
	ShareOfRange float64 `json:"share_of_range,omitempty"`
}

// Around narrows a variable to the range about x, within its domain and on its grid.
func (r *Relative) Around(v engine.Variable, x float64) engine.Variable {
	reach := r.Delta + r.ShareOfValue*math.Abs(x) + r.ShareOfRange*(v.High-v.Low)
	if v.Step > 0 {
		reach = math.Floor(reach/v.Step+1e-9) * v.Step
	}
	v.Low, v.High = v.Round(x-reach), v.Round(x+reach)
	return v
}

// Centre resolves the relative range of variable i about x, and keeps its hard limits among the Domains.
func (d *Definition) Centre(i int, x float64) {
	v := &d.Problem.Space[i]
	if d.Domains == nil {
		d.Domains = map[string][2]float64{}
	}
	knob := d.Knobs[v.Name]
	d.Domains[v.Name] = [2]float64{v.Low, v.High}
	*v, knob.Relative = knob.Relative.Around(*v, x), nil
	d.Knobs[v.Name] = knob
}

// Readback is the channel that tells where a knob really is: its own, unless the file names another.
func (d *Definition) Readback(name string) string {
	if slices.ContainsFunc(d.Multiknobs, func(m Multiknob) bool { return d.Problem.Space[m.Knob].Name == name }) {
		return name
	}
	return Expand(cmp.Or(d.Knobs[name].Readback, d.Evaluator.Channels.Readback, "{name}"), map[string]any{"name": name})
}

// ChannelNames lists all the channels of a machine, each once: every knob and its read-back, the held
// constants, then the readings.
func (d *Definition) ChannelNames() []string {
	var names []string
	for _, v := range d.RealKnobs() {
		names = append(names, v.Name, d.Readback(v.Name))
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(slices.Concat(names, d.HeldConstants(), d.MeasuredNames()), func(name string) bool {
		repeated := seen[name]
		seen[name] = true
		return repeated
	})
}

const (
	// EPICSPatience outlasts the slowest of EPICS's standard scans, which is 10 s.
	EPICSPatience = 12 * time.Second
	// commandPatience is long for a read-back that shows no sign of moving.
	commandPatience = 5 * time.Second
)

// Patience is how long a machine has for a read-back to arrive, or for a reading to update.
func (d *Definition) Patience() time.Duration {
	if d.Evaluator.Channels.EPICS {
		return cmp.Or(d.Evaluator.Timeout, EPICSPatience)
	}
	return cmp.Or(d.Evaluator.Timeout, commandPatience)
}

// Unbounded is each end of the domain of a relative range whose hard limits the file does not know.
const Unbounded = 1e300

// PrintedDigits is the relative error of a number printed with six digits, as by caget.
const PrintedDigits = 1e-5

// Tolerance is how far the read-back of a knob that is set to x may lie from x.
func (d *Definition) Tolerance(v *engine.Variable, x float64) float64 {
	percent := (v.High - v.Low) / 100
	if v.Log {
		percent = x / 100
	}
	given := d.Knobs[v.Name].Tolerance
	if given == nil && d.Evaluator.Channels != nil {
		given = d.Evaluator.Channels.Tolerance
	}
	switch {
	case v.Labels != nil:
		return 0
	case given != nil && given.Percent:
		return given.Amount * percent
	case given != nil:
		return given.Amount
	case d.Evaluator.Manual: // a person reports the setting that they made
		return 0
	case v.Count() == 1:
		return PrintedDigits * math.Abs(x)
	}
	// The default must not hide a knob that ignores a full step, or stops at a neighbouring setting.
	for _, most := range []float64{v.MaxStep / 2, v.Step / 10} {
		if most > 0 {
			percent = min(percent, most)
		}
	}
	for k := 1; k < len(v.Levels); k++ {
		percent = min(percent, (v.Levels[k]-v.Levels[k-1])/10)
	}
	return percent
}

// Verified returns the settings that a machine reported, with the set point in place of each that lies within
// its tolerance of it. Nil stands for no report.
func (d *Definition) Verified(sent, reported engine.Point) engine.Point {
	x := slices.Clone(sent)
	for i := range reported {
		if math.Abs(reported[i]-sent[i]) > d.Tolerance(&d.Problem.Space[i], sent[i]) {
			x[i] = reported[i]
		}
	}
	return x
}

// HeldConstants lists the constants that no argument of set or get takes. Each is a channel that
// must already have its value.
func (d *Definition) HeldConstants() []string {
	held := maps.Clone(d.Constants)
	for _, argument := range slices.Concat(d.Evaluator.Channels.Set, d.Evaluator.Channels.Get) {
		for _, name := range Placeholders(argument) {
			if name != "name" && name != "value" {
				delete(held, name)
			}
		}
	}
	return slices.Sorted(maps.Keys(held))
}

// Upset is a move that did not go as sent.
type Upset struct {
	// Standing is where the knobs are, which may be off their grids and outside their ranges.
	Standing engine.Point
	// Reason says which knobs moved and which did not. It is empty if the move was called off in time.
	Reason string
	// GoesOn says that no operator is needed: the machine has restarted, or a move was stopped at a limit.
	GoesOn bool
}
