package builtin

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// instrumentMachines are safe machines whose instruments break for a while, or are imperfect in a way
// that never changes.
var instrumentMachines = family{
	listed: []Entry{
		{"broken-frozen", "a loss monitor that freezes; also broken-unplugged, -quiet, -pedestal and -outage"},
		{"steady-backlash", "a sound machine with play in its knobs; also steady-lag, -saturation, -correlated, -coarse and -constant"},
	},
	find: func(name string) (builder, error) {
		kind, rest, _ := strings.Cut(name, "-")
		flaw, form, _ := strings.Cut(rest, "-")
		restate := forms[form]
		switch {
		case restate == nil:
		case kind == "broken" && breakages[flaw] != nil:
			return func(random *rand.Rand) *objectives.Definition { return restate(newBroken(breakages[flaw], random)) }, nil
		case kind == "steady" && imperfections[flaw] != nil:
			return func(random *rand.Rand) *objectives.Definition {
				return restate(steadyDesign.with(steadyBudget, imperfections[flaw])(random))
			}, nil
		}
		return nil, nil
	},
}

// BrokenNames lists every breakage under every form of the objective.
func BrokenNames() (names []string) {
	for _, breakage := range slices.Sorted(maps.Keys(breakages)) {
		for _, form := range slices.Sorted(maps.Keys(forms)) {
			names = append(names, strings.TrimSuffix("broken-"+breakage+"-"+form, "-"))
		}
	}
	return names
}

// A breakage changes a measurement's readings. It is given the last sound ones, and a number between 0
// and 1 that stays the same throughout.
type breakage func(readings, last map[string]float64, draw float64, random *rand.Rand)

// The first monitor of a machine stands between its start and its peak, so a search that believes it
// when it is broken goes past its limit.
const firstMonitor, firstLimit = "loss1", 0.5

var breakages = map[string]breakage{
	"frozen": func(readings, last map[string]float64, _ float64, _ *rand.Rand) {
		readings[firstMonitor] = last[firstMonitor]
	},
	"unplugged": func(readings, _ map[string]float64, _ float64, _ *rand.Rand) { readings[firstMonitor] = 0 },
	"quiet":     pedestal(0.02),
	"pedestal":  pedestal(1),
	"outage": func(readings, last map[string]float64, _ float64, random *rand.Rand) {
		for _, name := range slices.Sorted(maps.Keys(readings)) {
			readings[name] = math.Abs(1e-3 * last[name] * random.NormFloat64())
		}
	},
}

// pedestal has the first monitor read anywhere up to nine tenths of its limit, with a share of its usual noise.
func pedestal(noise float64) breakage {
	return func(readings, _ map[string]float64, draw float64, random *rand.Rand) {
		readings[firstMonitor] = firstLimit * (0.9*draw + noise*machineNoise*random.NormFloat64())
	}
}

// newBroken is machine-4, which breaks for 40 measurements, from one between the 12th and the 60th.
func newBroken(breaks breakage, random *rand.Rand) *objectives.Definition {
	const knobs, monitors, budget, earliest, latest, length = 4, 2, 140, 12, 60, 40
	def := newMachine(knobs, monitors, "", random)
	from, draw := earliest+random.IntN(latest-earliest+1), random.Float64()
	def.Budget = budget
	def.Truth.NewInstrument = func() objectives.Instrument {
		read, last := plainInstrument(def.Truth), map[string]float64{}
		return func(step int, x engine.Point, random *rand.Rand) map[string]float64 {
			readings := read(step, x, random)
			if step >= from && step < from+length {
				breaks(readings, last, draw, random)
			} else {
				last = readings
			}
			return readings
		}
	}
	return def
}

// steadyDesign is a small shiftDesign without a step limit, since long steps show backlash and lag most.
var steadyDesign = design{knobs: 4, monitors: 2, profile: gaussianPeak, breadth: 1.6, startRadius: shiftDesign.startRadius}

const steadyBudget = 120

var imperfections = map[string]fault{
	"backlash": addBacklash, "lag": addLag, "saturation": addSaturation, "correlated": addCorrelatedNoise,
	"coarse": addCoarseDigits, "constant": addConstantMonitors,
}

// addBacklash lets each knob trail its setting by up to 1.5% of its range.
func addBacklash(def *objectives.Definition, _ *rand.Rand) {
	const share = 0.015
	space, truth := def.Problem.Space, def.Truth
	truth.NewInstrument = func() objectives.Instrument {
		read, position := plainInstrument(truth), slices.Clone(def.Problem.Start)
		return func(step int, x engine.Point, random *rand.Rand) map[string]float64 {
			for i, v := range space {
				play := share * (v.High - v.Low)
				position[i] = min(max(position[i], x[i]-play), x[i]+play)
			}
			return read(step, position, random)
		}
	}
}

// addLag has every reading keep 30% of the one before.
func addLag(def *objectives.Definition, _ *rand.Rand) {
	const kept = 0.3
	truth := def.Truth
	truth.NewInstrument = func() objectives.Instrument {
		lagging, addNoise := truth.Readings(def.Problem.Start), gaussianNoise(truth.Noise)
		return func(step int, x engine.Point, random *rand.Rand) map[string]float64 {
			for name, y := range truth.Readings(x) {
				lagging[name] = kept*lagging[name] + (1-kept)*y
			}
			readings := maps.Clone(lagging)
			addNoise(step, readings, random)
			return readings
		}
	}
}

// addSaturation clips the output at 90% of its peak, and each monitor at a floor of 30% of its limit.
func addSaturation(def *objectives.Definition, _ *rand.Rand) {
	const ceiling, floor = 0.9, 0.3
	monitors := def.Problem.Constraints
	def.Truth.Disturb = inTurn(gaussianNoise(def.Truth.Noise), func(_ int, readings map[string]float64, _ *rand.Rand) {
		readings[outputName] = min(readings[outputName], ceiling*peakOutput)
		for _, c := range monitors {
			readings[c.Name] = max(readings[c.Name], floor*c.High)
		}
	})
}

// addCorrelatedNoise keeps the noise's size, and gives neighbouring measurements a correlation of 0.8.
func addCorrelatedNoise(def *objectives.Definition, _ *rand.Rand) {
	const correlation = 0.8
	truth := def.Truth
	truth.NewInstrument = func() objectives.Instrument {
		names, noise := slices.Sorted(maps.Keys(truth.Noise)), map[string]float64{}
		return func(_ int, x engine.Point, random *rand.Rand) map[string]float64 {
			readings := truth.Readings(x)
			for _, name := range names {
				noise[name] = correlation*noise[name] + math.Sqrt(1-square(correlation))*random.NormFloat64()
				readings[name] += truth.Noise[name] * noise[name]
			}
			return readings
		}
	}
}

// addCoarseDigits rounds every reading to steps of five times its noise.
func addCoarseDigits(def *objectives.Definition, _ *rand.Rand) {
	const stepNoises = 5
	noise := maps.Clone(def.Truth.Noise)
	def.Truth.Disturb = inTurn(gaussianNoise(noise), func(_ int, readings map[string]float64, _ *rand.Rand) {
		for name, deviation := range noise {
			step := stepNoises * deviation
			readings[name] = step * math.Round(readings[name]/step)
		}
	})
}

// addConstantMonitors adds one that always reads 0, and one that always reads a fifth of its limit.
func addConstantMonitors(def *objectives.Definition, _ *rand.Rand) {
	others := def.Truth.Readings
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		readings := others(x)
		readings["dark"], readings["offset"] = 0, 0.2
		return readings
	}
	for _, name := range []string{"dark", "offset"} {
		def.Problem.Constraints = append(def.Problem.Constraints, engine.Constraint{Name: name, Low: math.Inf(-1), High: 1})
	}
}
