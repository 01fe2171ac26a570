package verdict

import "math"

// mostReturn is the most that a doubling of the run is expected to bring, as a share of what the last one did.
const mostReturn = 1.0 / 3

// outlook carries on the run's progress. The gap to the optimum tends to fall as a power of the run's length, so each
// doubling brings a fixed share of what the one before did. Progress goes by the model, not by lucky readings.
func (m *model) outlook() float64 {
	results := around(m.results, 4*modelResults)
	bestOf := [3]float64{math.Inf(1), math.Inf(1), math.Inf(1)} // the first quarter, the first half, and all
	for i, o := range results {
		if !o.Feasible() {
			continue
		}
		value := m.mean(o.X)
		for part := range bestOf {
			if i <= len(results)>>(2-part) {
				bestOf[part] = min(bestOf[part], value)
			}
		}
	}
	earlier, latest := bestOf[0]-bestOf[1], bestOf[1]-bestOf[2]
	if !(latest > 0) || math.IsInf(latest, 1) {
		return 0
	}
	return latest * min(latest/earlier, mostReturn)
}
