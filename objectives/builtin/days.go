package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/vernier/vernier/objectives"
)

var dayName = regexp.MustCompile(`^days-(\d{1,9})(-first|-other|-steep)?(-unlimited)?(-cold)?$`)

// days are one machine on two days. With one seed, each of the second day's forms follows from the same first day.
var days = family{
	listed: []Entry{{"days-8", "the day after days-8-first, for --from; also days-20, -other, -steep and -unlimited"}},
	find: func(name string) (builder, error) {
		parts := dayName.FindStringSubmatch(name)
		if parts == nil {
			return nil, nil
		}
		knobs, _ := strconv.Atoi(parts[1])
		if knobs < 2 || knobs > 50 {
			return nil, fmt.Errorf("a machine of two days has 2 to 50 knobs, not %d: try days-20", knobs)
		}
		return func(random *rand.Rand) *objectives.Definition {
			def := newDay(knobs, parts[2], random)
			if parts[2] != "-first" && parts[4] == "" {
				def.Truth.Earlier = "days-" + parts[1] + "-first" + parts[3]
			}
			if parts[3] != "" {
				def.Problem.Safe, def.Problem.Constraints = false, nil
			}
			return def
		}, nil
	},
}

const (
	// Overnight the peak moves until its old place gives leftOvernight, and its height changes by up to heightChange.
	leftOvernight, heightChange = 0.45, 0.25
	// A second day has two or three measurements for each knob, or those of a whole run if nothing is left of the first.
	retuneBudget, retunePerKnob, otherBudget = 10, 2.5, 150
	// On a steep day, the losses' logarithms change so many times as fast as on the first.
	steepening = 4
)

// newDay builds the first day, or a second that starts at the first one's optimum. The limits move with the peak.
func newDay(knobs int, form string, random *rand.Rand) *objectives.Definition {
	d := shiftDesign
	d.knobs = knobs
	m, start := d.build(random)
	if form == "-first" {
		def := m.definition(start, peakOutput)
		def.Budget = 25 * knobs
		return def
	}
	start, budget := m.peak, retuneBudget+int(retunePerKnob*float64(knobs))
	if form == "-other" {
		m, _ = d.build(random)
		m.peak, budget = start, otherBudget
	}
	// Such a peak is drawn until the start has room to every limit.
	const mostLoss = 0.7
	for next := *m; ; {
		next.peak = m.pointAt(math.Sqrt(-math.Log(leftOvernight)/peakCurvature), random)
		z := next.coordinates(start)
		if !slices.ContainsFunc(m.monitors, func(l monitor) bool { return lossSteepness*(floats.Dot(l.normal, z)-l.edge) > math.Log(mostLoss) }) {
			m = &next
			break
		}
	}
	height := 1 + heightChange*(2*random.Float64()-1)
	m.profile = func(r2 float64) float64 { return height * gaussianPeak(r2) }
	for k := range m.monitors {
		if l := &m.monitors[k]; form == "-steep" {
			l.edge *= steepening
			floats.Scale(steepening, l.normal)
		}
	}
	def := m.definition(start, height*peakOutput)
	def.Budget = budget
	return def
}
