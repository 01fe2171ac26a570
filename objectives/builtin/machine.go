package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

var machineName = regexp.MustCompile(`^machine-(\d{1,9})(?:x(\d{1,9}))?(?:-(cliff|spikes|drift))?$`)

var machines = family{
	listed: []Entry{
		{"machine-8", "coupled knobs in mixed units, 3 loss monitors, the optimum on a limit"},
		{"machine-40", "the same with 40 knobs; machine-16x224 has 16 knobs and 224 monitors"},
		{"machine-8-cliff", "a limit that gives no warning; -spikes and -drift break the model in other ways"},
	},
	find: func(name string) (builder, error) {
		parts := machineName.FindStringSubmatch(name)
		if parts == nil {
			return nil, nil
		}
		knobs, _ := strconv.Atoi(parts[1])
		monitors := 3
		if parts[2] != "" {
			monitors, _ = strconv.Atoi(parts[2])
		}
		if knobs < 2 || knobs > 1000 || monitors < 1 || monitors > 1000 {
			return nil, fmt.Errorf("a machine has 2 to 1000 knobs and 1 to 1000 monitors: try machine-16x224")
		}
		return func(random *rand.Rand) *objectives.Definition { return newMachine(knobs, monitors, parts[3], random) }, nil
	},
}

// machine has an output that depends on the length of z = mixing·(u − peak), and losses that grow
// exponentially across planes in z.
type machine struct {
	space    engine.Space
	peak     []float64
	mixing   *mat.Dense
	profile  func(r2 float64) float64
	monitors []monitor
	// cliff makes the first monitor flat up to its edge, and twice its limit beyond.
	cliff bool
}

// monitor reads its limit where normal·z = edge.
type monitor struct {
	name        string
	normal      []float64
	edge, limit float64
}

const (
	outputName                = "output"
	peakOutput, peakCurvature = 100.0, 0.7
	// lossSteepness is the growth of a loss's logarithm per unit of z.
	lossSteepness = 1.5
)

var machineRanges = []engine.Variable{
	{Unit: "A", Low: -20, High: 20}, {Unit: "mm", Low: 0, High: 4}, {Unit: "kV", Low: 300, High: 450}, {Unit: "T", Low: 0.001, High: 0.005},
}

// newCoupledKnobs makes a machine that has no monitors yet. Its peak is at least 0.35 from every bound.
func newCoupledKnobs(knobs int, profile func(r2 float64) float64, random *rand.Rand) *machine {
	m := &machine{mixing: mat.NewDense(knobs, knobs, nil), profile: profile}
	for i := range knobs {
		v := machineRanges[i%len(machineRanges)]
		v.Name = fmt.Sprint("knob", i+1)
		m.space, m.peak = append(m.space, v), append(m.peak, 0.35+0.3*random.Float64())
		column := floats.ScaleTo(make([]float64, knobs), 0.5, direction(random, knobs))
		column[i] += math.Copysign(1, column[i])
		floats.Scale(2*math.Pow(3, random.Float64()), column)
		m.mixing.SetCol(i, column)
	}
	return m
}

// newMachine builds a machine with a flaw that the safety model does not expect, or with none. The first
// monitor cuts the Gaussian peak off, so the optimum is the point of its plane nearest to z = 0.
func newMachine(knobs, monitors int, flaw string, random *rand.Rand) *objectives.Definition {
	m := newCoupledKnobs(knobs, gaussianPeak, random)
	m.cliff = flaw == "cliff"
	start := floats.AddScaledTo(make([]float64, knobs), m.peak, 0.3, direction(random, knobs))
	from := m.coordinates(start)
	distance := floats.Norm(from, 2)

	// The first monitor lies between the start and the peak; the others flank the way there.
	ahead := floats.AddScaledTo(make([]float64, knobs), direction(random, knobs), -1.5/distance, from)
	floats.Scale(1/floats.Norm(ahead, 2), ahead)
	edge := 0.25 * floats.Dot(ahead, from)
	optimum := floats.ScaleTo(make([]float64, knobs), edge, ahead)
	m.monitors = []monitor{{"loss1", ahead, edge, 0.5}}
	for range monitors - 1 {
		m.addFlankingMonitor(from, optimum, random)
	}

	def := m.definition(start, gaussianPeak(floats.Dot(optimum, optimum)))
	def.Budget = machineBudget(knobs)
	switch flaw {
	case "spikes":
		def.Truth.Disturb = heavyTailedNoise(def.Truth.Noise)
	case "drift":
		def.Truth.Change = m.growingLoss(0.3 / float64(def.Budget))
	}
	return def
}

// addFlankingMonitor adds one that stays below 55% of its limit between two points in z.
func (m *machine) addFlankingMonitor(from, to []float64, random *rand.Rand) {
	k, normal := len(m.monitors)+1, direction(random, len(from))
	edge := max(floats.Dot(normal, from), floats.Dot(normal, to)) + 0.4 + 0.4*random.Float64()
	m.monitors = append(m.monitors, monitor{fmt.Sprint("loss", k), normal, edge, math.Pow(10, float64(k%4-1))})
}

// definition poses the machine as a problem, from a start in the unit cube.
func (m *machine) definition(start []float64, optimum float64) *objectives.Definition {
	problem := engine.Problem{
		Space: m.space, Objective: engine.Objective{Name: outputName, Maximize: true}, Safe: len(m.monitors) > 0, Start: m.space.Decode(start),
	}
	noise := map[string]float64{outputName: machineNoise * peakOutput}
	for _, monitor := range m.monitors {
		problem.Constraints = append(problem.Constraints, engine.Constraint{Name: monitor.name, Low: math.Inf(-1), High: monitor.limit})
		noise[monitor.name] = machineNoise * monitor.limit
	}
	return &objectives.Definition{Problem: problem, Truth: &objectives.Truth{Readings: m.readings, Noise: noise, Optimum: optimum}}
}

// growingLoss raises the first loss by a share of its value at each step. That pushes its plane, and
// the optimum on it, away from the peak.
func (m *machine) growingLoss(rate float64) func(step int) objectives.State {
	first := m.monitors[0]
	return func(step int) objectives.State {
		growth := 1 + rate*float64(step)
		edge := min(first.edge-math.Log(growth)/lossSteepness, 0)
		return objectives.State{Optimum: m.profile(edge * edge), Readings: func(x engine.Point) map[string]float64 {
			readings := m.readings(x)
			readings[first.name] *= growth
			return readings
		}}
	}
}

func (m *machine) coordinates(u []float64) []float64 {
	offset, z := floats.SubTo(make([]float64, len(u)), u, m.peak), make([]float64, len(u))
	for i := range z {
		z[i] = floats.Dot(m.mixing.RawRowView(i), offset)
	}
	return z
}

func gaussianPeak(r2 float64) float64 { return peakOutput * math.Exp(-peakCurvature*r2) }

func (m *machine) readings(x engine.Point) map[string]float64 {
	z := m.coordinates(m.space.Encode(x))
	readings := map[string]float64{outputName: m.profile(floats.Dot(z, z))}
	for _, monitor := range m.monitors {
		readings[monitor.name] = monitor.limit * math.Exp(lossSteepness*(floats.Dot(monitor.normal, z)-monitor.edge))
	}
	if !m.cliff {
		return readings
	}
	if first := m.monitors[0]; readings[first.name] > first.limit {
		readings[first.name] = 2 * first.limit
	} else {
		readings[first.name] = 0.4 * first.limit
	}
	return readings
}
