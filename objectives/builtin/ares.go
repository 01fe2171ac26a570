package builtin

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strings"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

var aresName = regexp.MustCompile(`^ares(-mean)?(-noisy)?$`)

var aresTasks = family{
	listed: []Entry{{"ares", "steer and focus a beam onto a target, by a formula of four errors; also -mean (only their mean) and -noisy"}},
	find: func(name string) (builder, error) {
		parts := aresName.FindStringSubmatch(name)
		if parts == nil {
			return nil, nil
		}
		return ares{meanOnly: parts[1] != "", noisy: parts[2] != ""}.build, nil
	},
}

// ares is modelled on the experimental area of DESY's ARES, as Kaiser et al. tune it: three misaligned
// quadrupoles and two steerers bring an unknown beam to a given position and size on a screen.
type ares struct{ meanOnly, noisy bool }

// aresErrors are the readings: the beam's position and size less the target's, in µm.
var aresErrors = []string{"dx", "dsx", "dy", "dsy"}

const (
	// Lengths are in metres, strengths in 1/m², angles in mrad, and the rest in mm.
	aresQuadLength, aresStrength, aresAngle = 0.122, 30, 6
	// These bound the errors of the magnets' and the screen's positions, and the target's position and size.
	aresMisalignment, aresTarget = 0.4, 2
	// aresMaxStep is a share of a knob's greatest setting.
	aresMaxStep = 0.1
	// aresNoise, in µm, is about three pixels of the screen's camera.
	aresNoise = 10
	microns   = 1000
)

// aresPlane is one transverse plane: its incoming beam, and the offsets of the quadrupoles and the screen.
type aresPlane struct {
	vertical bool
	incoming plane
	offsets  [4]float64
}

func newAresPlane(random *rand.Rand, vertical bool) aresPlane {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	size, divergence := between(0.01, 0.5), between(0.001, 0.05)
	p := aresPlane{vertical: vertical, incoming: plane{x: between(-1, 1), angle: between(-0.1, 0.1), xx: size * size, aa: divergence * divergence}}
	for i := range p.offsets {
		p.offsets[i] = between(-aresMisalignment, aresMisalignment)
	}
	return p
}

// onScreen returns the beam's position and size. The knobs are in the order of the beam line.
func (p aresPlane) onScreen(x engine.Point) (position, size float64) {
	sign, firstKick, secondKick := 1.0, 0.0, x[4]
	if p.vertical {
		sign, firstKick, secondKick = -1, x[2], 0
	}
	beam := p.incoming
	focus := func(before, strength, offset float64) {
		beam = beam.through(drift(before))
		beam.x -= offset
		beam = beam.through(quadrupole(sign*strength, aresQuadLength))
		beam.x += offset
	}
	steer := func(before, angle float64) {
		beam = beam.through(drift(before))
		beam.angle += angle
	}
	focus(0.175, x[0], p.offsets[0])
	focus(0.428, x[1], p.offsets[1])
	steer(0.224, firstKick)
	focus(0.204, x[3], p.offsets[2])
	steer(0.199, secondKick)
	beam = beam.through(drift(0.45))
	return beam.x - p.offsets[3], math.Sqrt(beam.xx)
}

func (a ares) build(random *rand.Rand) *objectives.Definition {
	knob := func(name, unit string, most float64) engine.Variable {
		return engine.Variable{Name: name, Unit: unit, Low: -most, High: most, MaxStep: aresMaxStep * most}
	}
	space := engine.Space{
		knob("q1", "1/m²", aresStrength), knob("q2", "1/m²", aresStrength), knob("cv", "mrad", aresAngle),
		knob("q3", "1/m²", aresStrength), knob("ch", "mrad", aresAngle),
	}
	horizontal, vertical := newAresPlane(random, false), newAresPlane(random, true)
	beam := func(x engine.Point) (b [4]float64) {
		b[0], b[1] = horizontal.onScreen(x)
		b[2], b[3] = vertical.onScreen(x)
		return b
	}
	// The target is the beam of some setting, so the least error is known to be 0.
	var target [4]float64
	for onScreen := false; !onScreen; {
		target = beam(space.Decode(uniform(random, len(space))))
		onScreen = max(math.Abs(target[0]), target[1], math.Abs(target[2]), target[3]) < aresTarget
	}
	def := &objectives.Definition{
		Problem: engine.Problem{Space: space, Objective: engine.Objective{Name: "error"}, Start: engine.Point{10, -10, 0, 10, 0}},
		Budget:  150, Observables: aresErrors, Truth: &objectives.Truth{Noise: map[string]float64{}},
	}
	mean := mustDerive(def, "error", "mean(abs("+strings.Join(aresErrors, "), abs(")+"))")
	def.Truth.Readings = func(x engine.Point) map[string]float64 {
		readings := map[string]float64{}
		for k, value := range beam(x) {
			readings[aresErrors[k]] = microns * (value - target[k])
		}
		mean.Calculate(x, readings)
		return readings
	}
	if a.noisy {
		for _, name := range aresErrors {
			def.Truth.Noise[name] = aresNoise
		}
	}
	def.Problem.Derived = mean
	if a.meanOnly {
		hideParts(def)
	}
	return def
}
