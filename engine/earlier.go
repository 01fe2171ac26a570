package engine

// Earlier is what earlier runs of the machine measured, oldest first. It may guide a search. It never vouches
// for a point, and is never recommended.
type Earlier []EarlierRun

// EarlierRun is one of those.
type EarlierRun struct {
	// Name says where it came from.
	Name string
	// Results hold only X, which may lie outside the box, and Readings.
	Results []Observation
	// Best is the point that it recommended, or nil.
	Best []float64
}

// Count is the number of results.
func (e Earlier) Count() (count int) {
	for _, run := range e {
		count += len(run.Results)
	}
	return count
}

// Map returns the runs with each point translated.
func (e Earlier) Map(translate func([]float64) []float64) (mapped Earlier) {
	for _, run := range e {
		results := make([]Observation, len(run.Results))
		for j, o := range run.Results {
			results[j] = Observation{X: translate(o.X), Readings: o.Readings}
		}
		mapped = append(mapped, EarlierRun{run.Name, results, translate(run.Best)})
	}
	return mapped
}

// Recall gives an earlier result the task's objective, limits and context.
func (t *Task) Recall(earlier Observation) Observation {
	o := Observation{X: earlier.X, Y: t.Objective.Orient(earlier.Reading(t.Objective.Name)), Readings: earlier.Readings}
	o.G, o.Context = t.excesses(o.Readings), t.ContextOf(o.Readings)
	return o
}
