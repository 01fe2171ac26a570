package builtin

import (
	"maps"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

var shiftMachines = family{
	listed: []Entry{
		{"shift-glitches", "a machine with false readings; also shift-steady, -outages, -noise and -drift"},
		{"drifting-peak", "6 knobs, a peak that moves; safe-drifting-peak has a loss limit too"},
	},
	find: func(name string) (builder, error) {
		name, unlimited := strings.CutSuffix(name, "-unlimited")
		build := shiftBuilders[name]
		if build == nil || !unlimited {
			return build, nil
		}
		return func(random *rand.Rand) *objectives.Definition {
			def := build(random)
			def.Problem.Safe, def.Problem.Constraints = false, nil
			return def
		}, nil
	},
}

// shiftBuilders makes machines that misbehave as real ones do. None has its optimum on a limit. With one
// seed, all the shift- machines are the same but for their faults. The held-out- ones are not to be tuned on.
var shiftBuilders = map[string]builder{
	"shift-steady":        shiftDesign.with(200, nil),
	"shift-glitches":      shiftDesign.with(200, addGlitches),
	"shift-outages":       shiftDesign.with(260, addOutages),
	"shift-outages-ready": shiftDesign.with(260, addAnnouncedOutages),
	"shift-noise":         shiftDesign.with(400, addProportionalNoise),
	"shift-drift":         shiftDesign.with(driftBudget, addDrift),

	"drifting-peak":      func(random *rand.Rand) *objectives.Definition { return newDriftingPeak(false, random) },
	"safe-drifting-peak": func(random *rand.Rand) *objectives.Definition { return newDriftingPeak(true, random) },

	"held-out-overloads": design{knobs: 5, monitors: 2, profile: lorentzian, breadth: 0.8, startRadius: 1.3, maxStep: 0.15}.with(150, addOverloads),
	"held-out-penalties": design{knobs: 12, profile: hyperbola, minimize: true, breadth: 1, startRadius: 1.5}.with(300, addPenalties),
	"held-out-jump":      design{knobs: 10, monitors: 5, profile: flatTop, breadth: 1.2, startRadius: 1.1, maxStep: 0.08}.with(400, addJump),
	"held-out-counts":    design{knobs: 4, profile: narrowPeak, breadth: 1, startRadius: 1.15}.with(200, addCounting),
	"held-out-mixed":     design{knobs: 6, monitors: 4, profile: lorentzian, breadth: 1, startRadius: 1, maxStep: 0.05}.with(500, addMixedFaults),
}

// design describes a machine whose optimum lies within its limits. With monitors, it is a safe problem.
type design struct {
	knobs, monitors int
	// profile is the output at a squared distance |z|² from the optimum.
	profile  func(r2 float64) float64
	minimize bool
	// breadth widens the peak. At 1, |z| grows by about 4 over a range.
	breadth float64
	// startRadius is the start's |z|, and maxStep a share of each range.
	startRadius, maxStep float64
}

// shiftDesign starts at 35% of the peak.
var shiftDesign = design{knobs: 8, monitors: 3, profile: gaussianPeak, breadth: 1.6, startRadius: math.Sqrt(-math.Log(0.35) / peakCurvature), maxStep: 0.1}

func lorentzian(r2 float64) float64 { return peakOutput / (1 + r2) }
func flatTop(r2 float64) float64    { return peakOutput * math.Exp(-0.3*r2-0.4*r2*r2) }
func narrowPeak(r2 float64) float64 { return peakOutput * math.Exp(-4*r2) }

// hyperbola is the size of a beam about its waist.
func hyperbola(r2 float64) float64 { return peakOutput * math.Sqrt(1+2*r2) }

// fault makes a sound machine misbehave.
type fault func(def *objectives.Definition, random *rand.Rand)

func (d design) with(budget int, add fault) builder {
	return func(random *rand.Rand) *objectives.Definition {
		m, start := d.build(random)
		def := m.definition(start, d.profile(0))
		def.Budget, def.Problem.Objective.Maximize = budget, !d.minimize
		if add != nil {
			add(def, random)
		}
		return def
	}
}

// build returns a machine of the design, and its start in the unit cube.
func (d design) build(random *rand.Rand) (*machine, []float64) {
	m := newCoupledKnobs(d.knobs, d.profile, random)
	m.mixing.Scale(1/d.breadth, m.mixing)
	for i, v := range m.space {
		m.space[i].MaxStep = d.maxStep * (v.High - v.Low)
	}
	start := m.pointAt(d.startRadius, random)
	for range d.monitors {
		m.addFlankingMonitor(m.coordinates(start), make([]float64, d.knobs), random)
	}
	if d.monitors > 0 {
		m.tighten(m.coordinates(start))
	}
	return m, start
}

// tighten turns the first monitor away from a start in z, and brings its limit close behind the peak.
func (m *machine) tighten(start []float64) {
	const lossAtPeak = 0.8
	first := &m.monitors[0]
	if floats.Dot(first.normal, start) > 0 {
		floats.Scale(-1, first.normal)
	}
	first.edge = -math.Log(lossAtPeak) / lossSteepness
}

// pointAt draws a point of the unit cube with |z| = radius. Should none be found, it lies outside.
func (m *machine) pointAt(radius float64, random *rand.Rand) (u []float64) {
	for range 1000 {
		away := direction(random, len(m.peak))
		u = floats.AddTo(make([]float64, len(away)), m.peak, away)
		floats.AddScaledTo(u, m.peak, radius/floats.Norm(m.coordinates(u), 2), away)
		if insideCube(u) {
			break
		}
	}
	return u
}

func addGlitches(def *objectives.Definition, _ *rand.Rand) {
	def.Truth.Disturb = inTurn(gaussianNoise(def.Truth.Noise), glitches(outputName, 0.04, 0.5*peakOutput, 3*peakOutput))
}

func addOutages(def *objectives.Definition, random *rand.Rand) {
	def.Truth.Disturb = inTurn(outages(def.Budget, []int{20, 20, 20}, random), gaussianNoise(def.Truth.Noise))
}

// addAnnouncedOutages has the same outages, and a reading of the charge that says when the beam is there.
func addAnnouncedOutages(def *objectives.Definition, random *rand.Rand) {
	const name, charge = "charge", 250.0
	others := def.Truth.Readings
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		readings := others(x)
		readings[name] = charge
		return readings
	}
	def.Truth.Noise[name] = machineNoise * charge
	def.Observables = []string{name}
	def.Ready = []engine.Constraint{{Name: name, Low: 0.4 * charge, High: math.Inf(1)}}
	// A simulated outage lasts so many steps, however little time they take.
	def.Evaluator.Retry = time.Millisecond
	addOutages(def, random)
}

func addProportionalNoise(def *objectives.Definition, _ *rand.Rand) {
	const share = 0.15
	monitors := maps.Clone(def.Truth.Noise)
	delete(monitors, outputName)
	def.Truth.Noise[outputName] = share * peakOutput
	def.Truth.Disturb = inTurn(proportionalNoise(outputName, share), gaussianNoise(monitors))
}

func addDrift(def *objectives.Definition, random *rand.Rand) {
	displace(def, randomOffset(def, 0.3, random), steadily)
}

// addOverloads uses the number by which SCPI instruments say that they are out of range.
func addOverloads(def *objectives.Definition, _ *rand.Rand) {
	def.Truth.Disturb = inTurn(gaussianNoise(def.Truth.Noise), errorCodes(outputName, 0.03, 9.9e37))
}

// addPenalties is a script that answers with a penalty when it cannot fit the beam: now and then, and
// always when the beam is a third larger than at the start.
func addPenalties(def *objectives.Definition, _ *rand.Rand) {
	const penalty = 1e10
	largest := 4.0 / 3 * def.Truth.Readings(def.Problem.Start)[outputName]
	tooLarge := func(_ int, readings map[string]float64, _ *rand.Rand) {
		if readings[outputName] > largest {
			readings[outputName] = penalty
		}
	}
	def.Truth.Disturb = inTurn(gaussianNoise(def.Truth.Noise), tooLarge, errorCodes(outputName, 0.03, penalty))
}

// addJump moves the machine once and for good, between 40% and 50% of the way through the run.
func addJump(def *objectives.Definition, random *rand.Rand) {
	when := def.Budget*2/5 + random.IntN(def.Budget/10)
	displace(def, randomOffset(def, 0.12, random), func(step int) float64 {
		if step < when {
			return 0
		}
		return 1
	})
}

func addCounting(def *objectives.Definition, _ *rand.Rand) {
	def.Truth.Noise[outputName] = math.Sqrt(peakOutput)
	def.Truth.Disturb = countingNoise(outputName)
}

func addMixedFaults(def *objectives.Definition, random *rand.Rand) {
	displace(def, randomOffset(def, 0.15, random), steadily)
	def.Truth.Disturb = inTurn(
		outages(def.Budget, []int{3, 45, 8, 15}, random),
		heavyTailedNoise(def.Truth.Noise),
		glitches(outputName, 0.02, 0.2*peakOutput, peakOutput),
	)
}

func randomOffset(def *objectives.Definition, length float64, random *rand.Rand) []float64 {
	offset := direction(random, len(def.Problem.Space))
	return floats.ScaleTo(offset, length, offset)
}
