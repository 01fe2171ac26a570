package record

import "github.com/vernier/vernier/engine"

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
