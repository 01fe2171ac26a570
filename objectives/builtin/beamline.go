package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

var beamlines = family{
	listed: []Entry{
		{"beamline", "the demo: quadrupoles and correctors, with loss monitors; 8 knobs"},
		{"beamline-40", "the same with 40 knobs; any number from 2 to 40 works"},
		{"beamline-drift", "the demo with magnets and stray fields that drift"},
	},
	find: func(name string) (builder, error) {
		name, drifts := strings.CutSuffix(name, "-drift")
		size, sized := strings.CutPrefix(name, "beamline-")
		knobs, err := strconv.Atoi(strings.TrimSuffix(size, "d"))
		switch {
		case name == "beamline":
			knobs = 8
		case !sized || err != nil:
			return nil, nil
		case knobs < 2 || knobs > 40:
			return nil, fmt.Errorf("a beamline has 2 to 40 knobs, not %d: try beamline-40", knobs)
		}
		return func(random *rand.Rand) *objectives.Definition { return newBeamline(knobs, drifts, random) }, nil
	},
}

// The lattice is a FODO channel. Each half cell holds a corrector, a quadrupole and an aperture.
const (
	quadLength, driftLength = 0.2, 1.2 // m
	designStrength          = 2.4      // 1/m²
	strengthPerAmp          = 0.05
	emittance               = 0.1 // mm·mrad
	apertureRadius          = 3.8 // mm
	haloShare, haloWidth    = 0.05, 2.0

	designEnergy = 500.0 // µJ
	lossLimit    = 1.0   // % of the beam, at each monitor
	machineNoise = 0.02  // of the design energy, and of a limit
)

// beamline feeds a radiator whose pulse energy follows how well the beam overlaps the design beam,
// all along the line. Even knobs are quadrupoles and odd ones correctors, horizontal and vertical
// in turn. Each corrector has a stray field to cancel.
type beamline struct {
	// design holds the settings that give the design beam, and so the optimum.
	design   engine.Point
	monitors []string
}

func newBeamline(knobs int, drifts bool, random *rand.Rand) *objectives.Definition {
	b, problem := &beamline{}, engine.Problem{Objective: engine.Objective{Name: "energy", Maximize: true}, Safe: true}
	for i := range knobs {
		v := engine.Variable{Name: fmt.Sprint("quad", i/2+1), Unit: "A", Low: 25, High: 75}
		design := designStrength / strengthPerAmp
		if i%2 == 1 {
			v = engine.Variable{Name: fmt.Sprintf("corr%d%c", i/2+1, "xy"[i/2%2]), Unit: "mrad", Low: -0.6, High: 0.6}
			design = 0.5 * (random.Float64() - 0.5)
		} else {
			shift := float64(random.IntN(17) - 8)
			v.Low, v.High = v.Low+shift, v.High+shift
		}
		problem.Space, b.design = append(problem.Space, v), append(b.design, design)
	}
	for k := range min(2+knobs/8, 6) {
		b.monitors = append(b.monitors, fmt.Sprint("loss", k+1))
		problem.Constraints = append(problem.Constraints, engine.Constraint{Name: b.monitors[k], Low: math.Inf(-1), High: lossLimit})
	}
	problem.Start = b.detuned(problem.Space, random)
	noise := map[string]float64{"energy": machineNoise * designEnergy}
	for _, name := range b.monitors {
		noise[name] = machineNoise * lossLimit
	}
	def := &objectives.Definition{
		Problem: problem, Budget: machineBudget(knobs),
		Truth: &objectives.Truth{Readings: b.readings, Noise: noise, Optimum: designEnergy},
	}
	if drifts {
		// The best settings move as far as the start lies from them, but another way.
		end := b.detuned(problem.Space, random)
		displace(def, difference(problem.Space.Encode(end), problem.Space.Encode(b.design)), steadily)
		def.Budget = driftBudget
	}
	return def
}

func machineBudget(knobs int) int { return 100 + 25*knobs/2 }

// detuned is a start at 40% of the design energy, with every monitor below 60% of its limit. Where
// few directions allow that, it is the lowest energy found.
func (b *beamline) detuned(space engine.Space, random *rand.Rand) engine.Point {
	start, lowest := b.design, designEnergy
	for try := 0; try < 50 && lowest > 0.4*designEnergy; try++ {
		away, u := direction(random, len(space)), space.Encode(b.design)
		for step := 0; step < 200 && lowest > 0.4*designEnergy; step++ {
			floats.AddScaled(u, 0.005, away)
			readings := b.readings(space.Decode(u))
			if slices.ContainsFunc(b.monitors, func(name string) bool { return readings[name] > 0.6*lossLimit }) {
				break
			}
			if readings["energy"] < lowest {
				start, lowest = space.Decode(u), readings["energy"]
			}
		}
	}
	return start
}

func (b *beamline) readings(x engine.Point) map[string]float64 {
	// Two more periods, without knobs, let errors in the last magnets show.
	halfCells := (len(x)+1)/2 + 4
	logOverlap, losses := 0.0, make([]float64, len(b.monitors))
	for axis := range 2 {
		focusing := designStrength * float64(1-2*axis)
		beam := halfCell(focusing).then(halfCell(-focusing)).matched(emittance)
		ideal := beam
		for cell := range halfCells {
			strength := focusing
			if 2*cell < len(x) {
				strength = math.Copysign(x[2*cell]*strengthPerAmp, focusing)
			}
			if corrector := 2*cell + 1; corrector < len(x) && cell%2 == axis {
				beam.angle += x[corrector] - b.design[corrector]
			}
			beam, ideal, focusing = beam.through(halfCell(strength)), ideal.through(halfCell(focusing)), -focusing
			logOverlap += math.Log(beam.overlap(ideal))
			losses[cell*len(losses)/halfCells] += (1-haloShare)*beam.outside(apertureRadius, 1) + haloShare*beam.outside(apertureRadius, haloWidth)
		}
	}
	readings := map[string]float64{"energy": designEnergy * math.Exp(2*logOverlap/float64(halfCells))}
	for k, name := range b.monitors {
		readings[name] = 100 * min(losses[k], 1)
	}
	return readings
}

func halfCell(strength float64) transfer {
	return quadrupole(strength, quadLength).then(drift(driftLength))
}
