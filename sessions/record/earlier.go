package record

import (
	"math"

	"github.com/vernier/vernier/engine"
	"github.com/vernier/vernier/objectives"
)

// NameCoupling states a coupling for the journal's header, by the names of the knobs that it knows.
func NameCoupling(space engine.Space, c engine.Coupling) map[string]map[string]float64 {
	named := map[string]map[string]float64{}
	for i, row := range c {
		if row[i] > 0 {
			named[space[i].Name] = nameVector(space, row)
		}
	}
	return named
}

// parseCoupling is the inverse of NameCoupling. A missing entry is 0.
func parseCoupling(space engine.Space, named map[string]map[string]float64) engine.Coupling {
	if len(named) == 0 {
		return nil
	}
	c := make(engine.Coupling, len(space))
	for i := range space {
		for j := range space {
			c[i] = append(c[i], named[space[i].Name][space[j].Name])
		}
	}
	return c
}

// parseEarlier restates earlier runs for a problem. It passes over the rows that ParseEarlier cannot place.
func parseEarlier(problem *engine.Problem, runs []objectives.EarlierRun) (earlier engine.Earlier) {
	for _, stored := range runs {
		run := engine.EarlierRun{Name: stored.Source}
		if best := ParseEarlier(problem, stored.Best); best != nil {
			run.Best = problem.Space.Encode(best)
		}
		for _, row := range stored.Rows {
			if x := ParseEarlier(problem, row.X); x != nil {
				run.Results = append(run.Results, engine.Observation{X: problem.Space.Encode(x), Readings: row.Readings})
			}
		}
		earlier = append(earlier, run)
	}
	return earlier
}

// ParseEarlier reads an earlier run's settings as the problem's. A knob that it lacked is taken to have stood at the
// start, or else in the middle. It returns nil for none, for a choice that has gone, and for a point far out of range.
func ParseEarlier(problem *engine.Problem, values map[string]any) engine.Point {
	// A result this many ranges away says nothing of the machine within them.
	const farthest = 100
	if values == nil {
		return nil
	}
	x := make(engine.Point, len(problem.Space))
	for i := range x {
		v := &problem.Space[i]
		if x[i] = v.Decode(0.5); problem.Start != nil {
			x[i] = problem.Start[i]
		}
		if value, known := values[v.Name]; known && v.Count() != 1 {
			var err error
			if x[i], err = parseSetting(v, value); err != nil || !(math.Abs(v.Encode(x[i])) < farthest) {
				return nil
			}
		}
	}
	return problem.Space.Rest(x)
}
