package engine

import (
	"math"
	"slices"
)

// Task is all that a method is told before the first measurement.
type Task struct {
	Space Space
	Box   Box
	Rules Rules
	// Candidates is the table that one of the rules holds, or nil.
	Candidates *Candidates
	Objective  Objective
	Limits     []Limit
	// Noise is the objective's standard deviation: 0 if exact, NaN if unknown.
	Noise float64
	// Parts is nil unless the objective is among the Derived readings.
	Derived Derivations
	Parts   []Part
	// NoiseReadings is nil, or in the order of Observation.Deviations.
	NoiseReadings []NoiseReading
	// Context and Track are the problem's. NextContext is nil unless the next measurement's context has
	// been announced; NaN stands for a reading that was not.
	Context     []string
	NextContext []float64
	Track       bool
	// Safe implies at least one limit.
	Safe bool
	// Start is in the unit cube, or nil.
	Start  []float64
	Budget int
	Seed   uint64
	// Past is zero unless the run is so long that the method is told only some of its older results.
	Past Past
	// Inside is a point of the box that keeps the rules, for Snap to fall back on. FindInside sets it.
	Inside []float64
	// Earlier holds the results of earlier runs, and Coupling what one of them learnt of the knobs. Either may be nil.
	Earlier  Earlier
	Coupling Coupling
	// Parallel is how many measurements may be under way at once; 0 means 1.
	Parallel int

	// Others are the objectives after the first, and OtherNoise their deviations. With them, Reference
	// holds every objective's worst value of interest, as it is minimised; NaN where none is given.
	Others                []Objective
	OtherNoise, Reference []float64
}

// Past is what stands in for the results that a method is not told.
type Past struct {
	// Dropped counts them. They have used up that much of the Budget.
	Dropped int
	// The results up to the Index Settled are not judged again. Suspects gives, by Index, the reason for each
	// that is left out, and Changed is the first after the machine's last lasting change, or 0.
	Settled, Changed int
	Suspects         map[int]string
}

// Dim is the number of variables, fixed ones included.
func (t *Task) Dim() int { return len(t.Space) }

// Open reports whether a result's point may be recommended. An imported one may lie between the
// settings of a grid or break a rule, and its reading then holds for none of them.
func (t *Task) Open(o *Observation) bool {
	if o.Age > 0 || t.Candidates != nil && o.Imported && t.Candidates.At(o.X) < 0 {
		return false
	}
	return t.Contains(o.Sent()) && (!o.Imported || SamePoint(o.X, t.Snap(slices.Clone(o.X))))
}

// Observe converts the readings taken at x. A measurement without a finite objective has failed,
// whatever the flag says.
func (t *Task) Observe(x Point, readings map[string]float64, failed bool) Observation {
	o := Observation{X: t.Space.Encode(t.Space.Rest(x)), Y: t.Objective.Orient(lookup(readings, t.Objective.Name)), Readings: readings}
	if failed {
		o.Y = math.NaN()
	}
	t.observeOthers(&o, readings)
	if !failed && t.Partial(readings) {
		o.Partial = append([]float64{t.Objective.Orient(lookup(readings, t.Objective.Name))}, o.Others...)
	}
	o.Context, o.Deviations = t.ContextOf(readings), t.deviationsOf(readings)
	o.G = t.excesses(readings)
	for _, part := range t.Parts {
		o.Parts = append(o.Parts, lookup(readings, part.Name))
	}
	return o
}

func (t *Task) excesses(readings map[string]float64) []float64 {
	excesses := make([]float64, len(t.Limits))
	for i, limit := range t.Limits {
		excesses[i] = limit.Excess(lookup(readings, limit.Name))
		if extreme := limit.Excess(lookup(readings, Extreme(limit.Name, limit.Upper))); extreme > excesses[i] {
			excesses[i] = extreme // the reading of a list is its element nearest to either limit
		}
	}
	return excesses
}

// NoiseReading names the reading that holds another's deviation.
type NoiseReading struct {
	Name string
	// Divisor is the factor by which a measurement's repeats shrink that deviation.
	Divisor float64
}

// noiseReadings lists them as Observation.Deviations does; nil if the problem has none.
func (p *Problem) noiseReadings(limits []Limit) []NoiseReading {
	if len(p.NoiseReadings) == 0 {
		return nil
	}
	readings := []NoiseReading{p.NoiseReadings[p.Objective.Name]}
	for _, limit := range limits {
		readings = append(readings, p.NoiseReadings[limit.Name])
	}
	return readings
}

// ContextOf lists the context among some readings, with NaN for what is missing; nil if the task has none.
func (t *Task) ContextOf(readings map[string]float64) (values []float64) {
	for _, name := range t.Context {
		values = append(values, lookup(readings, name))
	}
	return values
}

// deviationsOf takes a negative deviation for a missing one.
func (t *Task) deviationsOf(readings map[string]float64) (deviations []float64) {
	for _, source := range t.NoiseReadings {
		deviation := lookup(readings, source.Name) / source.Divisor
		if deviation < 0 {
			deviation = math.NaN()
		}
		deviations = append(deviations, deviation)
	}
	return deviations
}
