package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// OrbitNames lists the suite of orbits.
var OrbitNames = []string{
	"orbit-12", "orbit-30", "orbit-ring", "orbit-12-aperture", "orbit-30-aperture", "orbit-12-curved", "orbit-12-free", "orbit-30-free",
}

var orbitName = regexp.MustCompile(`^orbit-(\d{1,9}|ring)(-curved)?(-aperture|-free)?(-value)?$`)

const (
	// A machine has two monitors for each corrector, and 500 monitors at most.
	mostCorrectors = 250
	// orbitNoise is a share of the start's RMS for a monitor, and of the limit for the loss.
	orbitNoise = 0.01
	// The aperture is so many times the start's worst position.
	orbitAperture = 1.5
)

var orbits = family{
	listed: []Entry{
		{"orbit-12", "steer 24 monitors to zero with 12 correctors, safely; any size, then -curved, -aperture or -free, and -value"},
		{"orbit-ring", "the same on a ring's lattice, with 18 correctors and 30 monitors"},
	},
	find: func(name string) (builder, error) {
		parts := orbitName.FindStringSubmatch(name)
		if parts == nil {
			return nil, nil
		}
		knobs, _ := strconv.Atoi(parts[1])
		if parts[1] != "ring" && (knobs < 1 || knobs > mostCorrectors) {
			return nil, fmt.Errorf("an orbit has 1 to %d correctors, not %d: try orbit-12", mostCorrectors, knobs)
		}
		if parts[1] == "ring" && parts[2] != "" {
			return nil, fmt.Errorf("the ring's optics are linear: try orbit-12%s", parts[2])
		}
		return func(random *rand.Rand) *objectives.Definition {
			var o orbit
			if parts[1] == "ring" {
				o = ringOrbit(random)
			} else {
				o = randomOrbit(knobs, parts[2] != "", random)
			}
			def := o.pose(parts[3])
			if parts[4] != "" {
				hideParts(def)
			}
			return def
		}, nil
	},
}

// orbit is a beam's positions at its monitors, as a function of correctors that start in the middle of their ranges.
type orbit struct {
	positions func(u []float64) []float64
	// best is the setting with the least RMS.
	best   []float64
	budget int
}

// randomOrbit has a Gaussian response matrix. Its monitors saturate: by 3% at the start's RMS. If it is
// curved, each also reads the product of two others, as sextupoles would make it.
func randomOrbit(knobs int, curved bool, random *rand.Rand) orbit {
	const farthest, saturation, curvature = 0.3, 3, 0.3
	best, response := uniform(random, knobs), make(matrix, 2*knobs)
	floats.Scale(2*farthest, best)
	floats.AddConst(0.5-farthest, best)
	for k := range response {
		response[k] = normals(random, knobs)
	}
	size := rms(response.times(difference(centreOfCube(knobs), best)))
	positions := func(u []float64) []float64 {
		linear := response.times(difference(u, best))
		floats.Scale(1/size, linear)
		read := make([]float64, len(linear))
		for k, y := range linear {
			if curved {
				y += curvature * linear[(k+1)%len(linear)] * linear[(k+2)%len(linear)]
			}
			read[k] = saturation * math.Tanh(y/saturation)
		}
		return read
	}
	return orbit{positions, best, 45 + (knobs-12)*55/18} // 45 for 12 knobs, and 100 for 30
}

// ringOrbit is the closed orbit of a ring with misplaced quadrupoles, in µm. The correctors are fewer than
// those, so some error remains, and some of their combinations do far less than others.
func ringOrbit(random *rand.Rand) orbit {
	const correctors, monitors, quadrupoles, tune, startRMS, budget = 18, 30, 36, 3.3, 441, 60
	type element struct{ phase, beta float64 }
	place := func(count int) (elements []element) {
		for i := range count {
			elements = append(elements, element{2 * math.Pi * tune * (float64(i) + 0.8*random.Float64()) / float64(count), 2 + 18*random.Float64()})
		}
		return elements
	}
	read := place(monitors)
	responseTo := func(kicks []element) matrix {
		response := make(matrix, monitors)
		for k, m := range read {
			for _, c := range kicks {
				response[k] = append(response[k], math.Sqrt(m.beta*c.beta)*math.Cos(math.Abs(m.phase-c.phase)-math.Pi*tune)/(2*math.Sin(math.Pi*tune)))
			}
		}
		return response
	}
	response, errors := responseTo(place(correctors)), responseTo(place(quadrupoles)).times(normals(random, quadrupoles))
	floats.Scale(startRMS/rms(errors), errors)

	var fit mat.VecDense
	if err := fit.SolveVec(mat.NewDense(monitors, correctors, slices.Concat(response...)), mat.NewVecDense(monitors, errors)); err != nil {
		panic(err)
	}
	// The strongest kick that is needed takes the share used of the way to its range's end.
	const used = 0.8
	best := fit.RawVector().Data
	span := 2 * floats.Norm(best, math.Inf(1)) / used
	floats.Scale(-1/span, best)
	floats.AddConst(0.5, best)
	return orbit{func(u []float64) []float64 {
		return floats.AddScaledTo(make([]float64, monitors), errors, span, response.times(difference(u, centreOfCube(correctors))))
	}, best, budget}
}

func rms(values []float64) float64 { return floats.Norm(values, 2) / math.Sqrt(float64(len(values))) }

// pose asks for the least RMS. The limit is on a measured loss, which grows as the fourth power of the worst
// position; or on that position itself, as a formula (-aperture); or there is none (-free).
func (o orbit) pose(limit string) *objectives.Definition {
	space, start := unitSpace(len(o.best)), centreOfCube(len(o.best))
	for i := range space {
		space[i].MaxStep = 0.1
	}
	first := o.positions(start)
	aperture := orbitAperture * floats.Norm(first, math.Inf(1))
	def := &objectives.Definition{
		Problem: engine.Problem{Space: space, Start: start, Objective: engine.Objective{Name: "orbit"}, Safe: limit != "-free"},
		Budget:  o.budget, Truth: &objectives.Truth{Noise: map[string]float64{}, Optimum: rms(o.positions(o.best))},
	}
	var monitors []string
	for k := range first {
		monitors = append(monitors, fmt.Sprint("bpm", k+1))
		def.Truth.Noise[monitors[k]] = orbitNoise * rms(first)
	}
	def.Observables = monitors
	derived := mustDerive(def, "orbit", "rms("+strings.Join(monitors, ", ")+")")
	switch limit {
	case "-aperture":
		derived = append(derived, mustDerive(def, "worst", "max(abs("+strings.Join(monitors, "), abs(")+"))")...)
		def.Problem.Constraints = []engine.Constraint{{Name: "worst", Low: math.Inf(-1), High: aperture}}
	case "":
		def.Problem.Constraints, def.Truth.Noise["loss"] = []engine.Constraint{{Name: "loss", Low: math.Inf(-1), High: 1}}, orbitNoise
	}
	def.Problem.Derived = derived
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		positions, readings := o.positions(x), map[string]float64{}
		for k, name := range monitors {
			readings[name] = positions[k]
		}
		if limit == "" {
			readings["loss"] = math.Pow(floats.Norm(positions, math.Inf(1))/aperture, 4)
		}
		derived.Calculate(x, readings)
		return readings
	}
	return def
}
