package engine

import "math"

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
